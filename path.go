package sqrtreg

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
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
	return withSample(ctx, x, y, opts, func(s *sample) (*PathResult, error) {
		grid := s.grid()
		s.total = len(grid)
		path := &PathResult{Selected: -1}
		var stops stops
		if err := s.walk(grid, &stops, func(m *Model) { path.Models = append(path.Models, m) }); err != nil {
			return nil, err
		}
		if s.Select != "" {
			path.Scores, path.Selected = s.Select.choose(path.Models, s.bNorm)
		}
		return path, stops.err()
	})
}

const defaultNumLambdas, defaultLambdaMinRatio = 100, 1e-3

func (s *sample) grid() []float64 {
	if len(s.Lambdas) > 0 {
		grid := slices.Sorted(slices.Values(s.Lambdas))
		slices.Reverse(grid)
		return grid
	}
	// With λmax = 0 the model is the same at every λ, and any grid will do.
	top, ratio := cmp.Or(s.lambdaMax, s.formulaLevel()), cmp.Or(s.LambdaMinRatio, defaultLambdaMinRatio)
	grid := make([]float64, cmp.Or(s.NumLambdas, defaultNumLambdas))
	for k := range grid {
		grid[k] = top * math.Pow(ratio, float64(k)/float64(max(len(grid)-1, 1)))
	}
	return grid
}

// walk visits the model at each λ, and at least the first. Its error is bad input.
func (s *sample) walk(grid []float64, stops *stops, visit func(*Model)) error {
	for k, lambda := range grid {
		model, err := s.fit(lambda)
		if model == nil {
			return err
		}
		visit(model)
		stops.add(model, err)
		if s.ctx.Err() != nil && k+1 < len(grid) {
			stops.merge(interruption(s.ctx, "the grid"))
			break
		}
	}
	return nil
}
