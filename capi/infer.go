package main

// #include "sqrtreg.h"
import "C"

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
)

// questionFlags are the keys of the options that only sqrtreg_infer reads.
type questionFlags struct {
	Of     []int              `json:"of"`
	Keep   []int              `json:"keep"`
	Method sqrtreg.Method     `json:"method"`
	Level  float64            `json:"level"`
	Adjust sqrtreg.Adjustment `json:"adjust"`
}

//export sqrtregInfer
func sqrtregInfer(p *C.sqrtreg_problem) *C.sqrtreg_result {
	return solve(p, func(ctx context.Context, x mat.Matrix, y []float64, s *settings) (*answer, error) {
		question := sqrtreg.Question{Of: s.Of, Keep: s.Keep, Method: s.Method, Level: s.Level, Adjust: s.Adjust}
		inference, err := sqrtreg.Infer(ctx, x, y, &s.options, &question)
		if inference == nil {
			return nil, err
		}
		return reporting(&answer{}, err, inference)
	})
}
