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
}

// Path fits a decreasing grid of λ. Each fit starts from the one before, and
// agrees with [Fit] at its λ.
//
// If any fit stops early, it returns the result and an error that wraps [ErrStopped].
func Path(ctx context.Context, x mat.Matrix, y []float64, opts *Options) (*PathResult, error) {
	return run(ctx, x, y, opts, func(ctx context.Context, c *call) (*PathResult, error) {
		walked, stopped := c.job.Path(ctx, c.e, c.options.grid(), c.options.Select.price)
		if walked == nil {
			return nil, stopped
		}
		result := &PathResult{Models: make([]*Model, len(walked.Points)), Scores: walked.Scores, Selected: walked.Selected}
		for k, point := range walked.Points {
			result.Models[k] = c.model(point)
		}
		return result, stopped
	})
}

func (o *Options) grid() path.Grid {
	return path.Grid{Lambdas: o.Lambdas, Count: o.NumLambdas, MinRatio: o.LambdaMinRatio}
}
