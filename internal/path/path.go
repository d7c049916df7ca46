package path

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
)

// Grid is a list of λ, or else says how to make one. Zero values are defaults.
type Grid struct {
	Lambdas  []float64
	Count    int
	MinRatio float64
}

const defaultCount, defaultMinRatio = 100, 1e-3

// on returns the values for a problem, decreasing.
func (g Grid) on(p *problem.Problem) []float64 {
	if len(g.Lambdas) > 0 {
		grid := slices.Sorted(slices.Values(g.Lambdas))
		slices.Reverse(grid)
		return grid
	}
	// With λmax = 0 the model is the same at every λ, and any grid will do.
	top, ratio := cmp.Or(p.LambdaMax, tuning.Formula(p.Spec.Columns)), cmp.Or(g.MinRatio, defaultMinRatio)
	grid := make([]float64, cmp.Or(g.Count, defaultCount))
	for k := range grid {
		grid[k] = top * math.Pow(ratio, float64(k)/float64(max(len(grid)-1, 1)))
	}
	return grid
}

// Walk is the points along a grid, with their scores under a criterion.
type Walk struct {
	Points []*Point
	Scores []float64
	// Selected is the position of the lowest finite score, or −1.
	Selected int
}

// Path walks a grid on all rows. A price that is not 0 is that of a coefficient
// under a criterion.
func (j *Job) Path(ctx context.Context, e *blas.Engine, g Grid, price func(rows, columns float64) float64) (*Walk, error) {
	w, err := j.walkAll(e)
	if err != nil {
		return nil, err
	}
	grid := g.on(w.problem)
	j.Progress.expect(len(grid))
	walk := &Walk{Selected: -1}
	var stops stops
	if err := w.walk(ctx, e, grid, &stops, func(p *Point) { walk.Points = append(walk.Points, p) }); err != nil {
		return nil, err
	}
	if price(2, 2) > 0 {
		walk.choose(price(w.problem.Rows, float64(j.Spec.Columns)))
	}
	return walk, stops.err()
}

// walk visits the point at each λ, and at least the first. Its error is bad input.
func (w *walker) walk(ctx context.Context, e *blas.Engine, grid []float64, stops *stops, visit func(*Point)) error {
	for k, lambda := range grid {
		point, err := w.fit(ctx, e, lambda)
		if err != nil {
			return err
		}
		visit(point)
		stops.add(point)
		if ctx.Err() != nil && k+1 < len(grid) {
			stops.merge(interruption(ctx, "the grid"))
			break
		}
	}
	return nil
}

// choose prefers the largest λ among equal scores.
func (w *Walk) choose(price float64) {
	best := math.Inf(1)
	for k, p := range w.Points {
		df := float64(len(p.Fit.Support))
		// Exact fits differ only in rounding error, and must not compete on that.
		sigma := max(max(p.Fit.Residual, problem.ExactBelow*w.Points[0].BNorm)/math.Sqrt(p.Rows), math.SmallestNonzeroFloat64)
		score := 2*p.Rows*math.Log(sigma) + df*price
		if df > p.Rows/2 { // else every criterion would pick the exact fit
			score = math.Inf(1)
		}
		if w.Scores = append(w.Scores, score); score < best {
			w.Selected, best = k, score
		}
	}
}
