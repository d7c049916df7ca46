package sqrtreg

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/path"
)

// PathResult holds the models along a grid of λ.
type PathResult struct {
	// Models has one model for each λ, by decreasing λ, each with its own status
	// and certificate. If the context or the time limit ends the call, it stops at
	// the fit that was under way.
	Models []*Model
	// Scores holds the value of Options.Select for each model, and is nil without
	// one. A model with more coefficients than half the rows scores +Inf.
	Scores []float64
	// Selected is the position of the lowest finite score, or −1.
	Selected int
	// End says why the models end where they do, and Planned is the length of the whole grid.
	End     GridEnd
	Planned int
}

// GridEnd says why a grid ended.
type GridEnd string

// All but the first two need Options.StopEarly or Options.MaxNonzeros.
const (
	WholeGrid GridEnd = path.WholeGrid
	// Interrupted means that the context or the time limit ended the call.
	Interrupted GridEnd = path.Interrupted
	// ExactFit means that the last model fits exactly, in every fold. Later ones would be the same.
	ExactFit GridEnd = path.ExactFit
	// SmallPenalty means that next to nothing is left of the penalty.
	SmallPenalty GridEnd = path.SmallPenalty
	// NoGain means that R² has stopped rising, and is no higher at the far end of the grid.
	NoGain GridEnd = path.NoGain
	// ErrorRises means that the held-out error is well past its least, and the rest of the grid is costly.
	ErrorRises GridEnd = path.ErrorRises
	// CriterionSettled means that the models have grown too large for Options.Select to pick.
	CriterionSettled GridEnd = path.CriterionSettled
	// TooManyNonzeros means that the next model has more than Options.MaxNonzeros coefficients.
	TooManyNonzeros GridEnd = path.TooManyNonzeros
)

// Path fits a decreasing grid of λ. Each fit starts from the one before, and
// agrees with [Fit] at its λ.
//
// If any fit stops early, it returns the result and an error that wraps [ErrStopped].
func Path(ctx context.Context, x mat.Matrix, y []float64, opts *Options) (*PathResult, error) {
	return run(ctx, inMemory(x, y), opts, walk)
}

func walk(ctx context.Context, c *call) (*PathResult, error) {
	walked, stopped := c.job.Path(ctx, c.e, c.options.grid(), c.options.Select.price)
	if walked == nil {
		return nil, stopped
	}
	result := &PathResult{Models: make([]*Model, len(walked.Points)), Scores: walked.Scores, Selected: walked.Selected}
	result.End, result.Planned = GridEnd(walked.End), walked.Planned
	for k, point := range walked.Points {
		result.Models[k] = c.model(point)
	}
	if k := result.Selected; k >= 0 {
		c.inspect(ctx, result.Models[k], walked.Points[k])
	}
	if stopped == nil && walked.StillFalls() {
		chosen := result.Models[walked.Selected]
		if note := c.explainFall("The criterion", result.Models[0].Lambda, chosen.Lambda, result.End); note != "" {
			chosen.Notes = append(chosen.Notes, note)
		}
	}
	return result, stopped
}

func (o *Options) grid() path.Grid {
	return path.Grid{Lambdas: o.Lambdas, Count: o.NumLambdas, MinRatio: o.LambdaMinRatio, StopEarly: o.StopEarly, MaxNonzeros: o.MaxNonzeros}
}
