package main

// #include "sqrtreg.h"
import "C"

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

// responses cuts y into those of each model.
func responses(x mat.Matrix, y []float64) ([][]float64, error) {
	rows, _ := x.Dims()
	if len(y) == 0 || len(y)%rows != 0 {
		return nil, badInput("y has %d values for %d rows; it must have so many for each response", len(y), rows)
	}
	return slices.Collect(slices.Chunk(y, rows)), nil
}

//export sqrtregFitEach
func sqrtregFitEach(p *C.sqrtreg_problem) *C.sqrtreg_result {
	return solve(p, func(ctx context.Context, x mat.Matrix, y []float64, s *settings) (*answer, error) {
		ys, err := responses(x, y)
		if err != nil {
			return nil, err
		}
		models, err := sqrtreg.FitEach(ctx, x, ys, &s.options)
		if models == nil {
			return nil, err
		}
		return &answer{models: models}, err
	})
}

//export sqrtregCrossValidateEach
func sqrtregCrossValidateEach(p *C.sqrtreg_problem) *C.sqrtreg_result {
	return solve(p, func(ctx context.Context, x mat.Matrix, y []float64, s *settings) (*answer, error) {
		ys, err := responses(x, y)
		if err != nil {
			return nil, err
		}
		results, err := sqrtreg.CrossValidateEach(ctx, x, ys, &s.options)
		if results == nil {
			return nil, err
		}
		var models []*sqrtreg.Model
		var reports []frontend.CVReport
		for _, cv := range results {
			models = append(models, cv.Model)
			reports = append(reports, frontend.ReportCV(cv, &s.options))
		}
		return reporting(&answer{models: models}, err, reports)
	})
}
