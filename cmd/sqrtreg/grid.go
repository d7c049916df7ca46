package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sqrtreg/sqrtreg"
)

// defineGrid is for path and cv.
func (j *job) defineGrid(s section) {
	o := &j.opts
	define(s, &o.Lambdas, "lambdas A,B,C", func(text string) ([]float64, error) {
		lambdas := o.Lambdas // the flag may be repeated
		for item := range strings.SplitSeq(text, ",") {
			lambda, err := nonNegative(item)
			if err != nil {
				return nil, errors.New("it must be numbers that are 0 or more, with commas between")
			}
			lambdas = append(lambdas, lambda)
		}
		return lambdas, nil
	}, "the grid of λ itself, in any order")
	define(s, &o.NumLambdas, "n-lambda N", wholeFrom(1), "the number of points, which fall geometrically from λmax (default 100)")
	define(s, &o.LambdaMinRatio, "lambda-min-ratio R", fraction, "the last point, as a share of λmax (default 0.001)")
	s.toggle(&o.StopEarly, "stop-early", "end the grid where it stops being of use, or with =false fit just its points (default: on, but off under --json or --lambdas)")
	define(s, &o.MaxNonzeros, "max-nonzeros N", wholeFrom(1), "end the grid before the first model with more coefficients")
}

// settleGrid keeps the whole grid for those who may count on every point.
func (j *job) settleGrid() {
	if !j.cmd.Flags().Changed("stop-early") {
		j.opts.StopEarly = !j.json && j.opts.Lambdas == nil
	}
}

// reportEnd says where and why a grid ended, unless it was fitted whole.
func (j *job) reportEnd(end sqrtreg.GridEnd, points, planned int, lambda float64) {
	if end == sqrtreg.WholeGrid {
		return
	}
	j.field("Grid", "ended at λ = %s, point %d of %d: %s", rounded(lambda, 4), points, planned, j.describeEnd(end))
	if end != sqrtreg.Interrupted && end != sqrtreg.TooManyNonzeros {
		j.field("", "--stop-early=false fits all %d", planned)
	}
}

func (j *job) describeEnd(end sqrtreg.GridEnd) string {
	switch end {
	case sqrtreg.ExactFit:
		return "the fit is exact, and stays so below"
	case sqrtreg.SmallPenalty:
		return "next to nothing is left of the penalty"
	case sqrtreg.NoGain:
		return "R² has stopped rising"
	case sqrtreg.ErrorRises:
		return "the held-out error is well past its least"
	case sqrtreg.CriterionSettled:
		return "the models have grown too large for " + strings.ToUpper(string(j.opts.Select)) + " to pick"
	case sqrtreg.TooManyNonzeros:
		return fmt.Sprintf("the next model has more than %s", count(j.opts.MaxNonzeros, "coefficient"))
	}
	return string(end)
}
