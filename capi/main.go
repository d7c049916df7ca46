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
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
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

// gridReport says where a grid ended, and how long it would have been.
type gridReport struct {
	End     sqrtreg.GridEnd `json:"end"`
	Planned int             `json:"planned"`
}

//export sqrtregPath
func sqrtregPath(p *C.sqrtreg_problem) *C.sqrtreg_result {
	return solve(p, func(ctx context.Context, x mat.Matrix, y []float64, s *settings) (*answer, error) {
		path, err := sqrtreg.Path(ctx, x, y, &s.options)
		if path == nil {
			return nil, err
		}
		var selected *int
		if path.Selected >= 0 {
			selected = &path.Selected
		}
		return reporting(&answer{models: path.Models}, err, struct {
			Scores   []*float64 `json:"scores"`
			Selected *int       `json:"selected"`
			gridReport
		}{orNulls(path.Scores), selected, gridReport{path.End, path.Planned}})
	})
}

//export sqrtregCrossValidate
func sqrtregCrossValidate(p *C.sqrtreg_problem) *C.sqrtreg_result {
	return solve(p, func(ctx context.Context, x mat.Matrix, y []float64, s *settings) (*answer, error) {
		cv, err := sqrtreg.CrossValidate(ctx, x, y, &s.options)
		if cv == nil {
			return nil, err
		}
		return reporting(&answer{models: []*sqrtreg.Model{cv.Model}}, err, struct {
			Lambdas   []float64      `json:"lambdas"`
			MSE       []*float64     `json:"mse"`
			SE        []*float64     `json:"se"`
			LambdaMin float64        `json:"lambda_min"`
			Lambda1SE float64        `json:"lambda_1se"`
			Status    sqrtreg.Status `json:"status"`
			Folds     int            `json:"folds"`
			gridReport
		}{cv.Lambdas, orNulls(cv.MSE), orNulls(cv.SE), cv.LambdaMin, cv.Lambda1SE, cv.Status, cv.Folds, gridReport{cv.End, cv.Planned}})
	})
}

// orNulls prepares numbers for JSON, which has only the finite ones.
func orNulls(values []float64) (finite []*float64) {
	for k, value := range values {
		finite = append(finite, nil)
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			finite[k] = &values[k]
		}
	}
	return finite
}

//export sqrtregInfer
func sqrtregInfer(p *C.sqrtreg_problem) *C.sqrtreg_result {
	return solve(p, func(ctx context.Context, x mat.Matrix, y []float64, s *settings) (*answer, error) {
		inference, err := sqrtreg.Infer(ctx, x, y, &s.options, &s.question)
		if inference == nil {
			return nil, err
		}
		return reporting(&answer{}, err, inference)
	})
}
