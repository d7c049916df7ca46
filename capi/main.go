// Command capi is the C library of sqrtreg.h:
//
//	go build -buildmode=c-shared -o libsqrtreg.so ./capi
//
// It turns C's data into Go's and back, and leaves all else to package sqrtreg.
// Every file needs cgo, so a build without it skips the package. Go's tests cannot
// use cgo: the library's are in python/tests.
package main

// #include "sqrtreg.h"
import "C"

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

func main() {}

//export sqrtregFit
func sqrtregFit(p *C.sqrtreg_problem) *C.sqrtreg_result {
	return solve(p, func(ctx context.Context, x mat.Matrix, y []float64, s *settings) (*answer, error) {
		model, err := sqrtreg.Fit(ctx, x, y, &s.options)
		if model == nil {
			return nil, err
		}
		return &answer{models: []*sqrtreg.Model{model}}, err
	})
}

//export sqrtregPath
func sqrtregPath(p *C.sqrtreg_problem) *C.sqrtreg_result {
	return solve(p, func(ctx context.Context, x mat.Matrix, y []float64, s *settings) (*answer, error) {
		path, err := sqrtreg.Path(ctx, x, y, &s.options)
		if path == nil {
			return nil, err
		}
		return reporting(&answer{models: path.Models}, err, frontend.ReportPath(path, &s.options))
	})
}

//export sqrtregCrossValidate
func sqrtregCrossValidate(p *C.sqrtreg_problem) *C.sqrtreg_result {
	return solve(p, func(ctx context.Context, x mat.Matrix, y []float64, s *settings) (*answer, error) {
		cv, err := sqrtreg.CrossValidate(ctx, x, y, &s.options)
		if cv == nil {
			return nil, err
		}
		return reporting(&answer{models: []*sqrtreg.Model{cv.Model}}, err, frontend.ReportCV(cv, &s.options))
	})
}
