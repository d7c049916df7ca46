package path

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
)

// Grid is a list of λ, or else says how to make one, and where to end. Zero values are defaults.
type Grid struct {
	Lambdas  []float64
	Count    int
	MinRatio float64

	StopEarly   bool
	MaxNonzeros int
}

const defaultCount, defaultMinRatio = 100, 1e-3

func (g *Grid) len() int { return cmp.Or(len(g.Lambdas), g.Count, defaultCount) }

// on returns the values for a problem, decreasing.
func (g *Grid) on(p *problem.Problem) []float64 {
	if len(g.Lambdas) > 0 {
		grid := slices.Sorted(slices.Values(g.Lambdas))
		slices.Reverse(grid)
		return grid
	}
	// With λmax = 0 the model is the same at every λ, and any grid will do.
	top, ratio := cmp.Or(p.LambdaMax, tuning.Formula(p.Spec.Columns)), cmp.Or(g.MinRatio, defaultMinRatio)
	grid := make([]float64, g.len())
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
	End      End
	Planned  int
}

// Path walks a grid on all rows. A price that is not 0 is that of a coefficient
// under a criterion.
func (j *Job) Path(ctx context.Context, e *blas.Engine, g Grid, price func(rows, columns float64) float64) (*Walk, error) {
	j.Progress.expect(g.len(), g.StopEarly || g.MaxNonzeros > 0)
	w, err := j.share(e, nil, g.len()).walkAll(ctx, e)
	if err != nil {
		return nil, err
	}
	return w.path(ctx, e, g, price)
}

func (w *walker) path(ctx context.Context, e *blas.Engine, g Grid, price func(rows, columns float64) float64) (*Walk, error) {
	grid, columns, scored := g.on(w.problem), float64(w.problem.Spec.Columns), price != nil && price(2, 2) > 0
	walk := &Walk{Selected: -1, End: WholeGrid, Planned: len(grid)}
	var stops stops
	var tooMany error
	interrupted, err := w.walk(ctx, e, grid, func(p *Point) bool {
		if count := len(p.Fit.Support); g.MaxNonzeros > 0 && count > g.MaxNonzeros {
			if walk.End = TooManyNonzeros; walk.Points == nil {
				tooMany = fault.Input("the first model, at λ = %.4g, has %d coefficients, and at most %d are allowed", p.Lambda, count, g.MaxNonzeros)
			}
		} else {
			walk.Points = append(walk.Points, p)
			if stops.add(p); g.StopEarly && len(walk.Points) < len(grid) && p.stopped == nil {
				walk.End = pathEnd(walk.Points, columns, scored)
			}
		}
		if walk.End != WholeGrid {
			w.job.Progress.oneMore()
		}
		return walk.End == WholeGrid
	})
	if err = cmp.Or(err, tooMany); err != nil {
		return nil, err
	}
	if interrupted {
		walk.End = Interrupted
		stops.merge(interruption(ctx, "the grid"))
	}
	if scored {
		walk.choose(price(w.problem.Rows, columns))
	}
	return walk, stops.err()
}

// choose prefers the largest λ among equal scores.
func (w *Walk) choose(price float64) {
	best := math.Inf(1)
	for k, p := range w.Points {
		// Exact fits differ only in rounding error, and must not compete on that.
		sigma := max(max(p.Fit.Residual, problem.ExactBelow*w.Points[0].BNorm)/math.Sqrt(p.Rows), math.SmallestNonzeroFloat64)
		score := 2*p.Rows*math.Log(sigma) + float64(len(p.Fit.Support))*price
		if p.tooLargeToScore() {
			score = math.Inf(1)
		}
		if w.Scores = append(w.Scores, score); score < best {
			w.Selected, best = k, score
		}
	}
}

// tooLargeToScore keeps every criterion from picking the exact fit.
func (p *Point) tooLargeToScore() bool { return float64(len(p.Fit.Support)) > p.Rows/2 }
