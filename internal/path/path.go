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

const (
	defaultCount, defaultMinRatio = 100, 1e-3
	// A default grid goes on by furtherPoints at a time, which halve λ, and to at most longestGrid.
	// That is λmax/10⁹, near where rounding error keeps a fit from being certified.
	furtherPoints, longestGrid = 10, 300
)

func (g *Grid) len() int { return cmp.Or(len(g.Lambdas), g.Count, defaultCount) }

func (g *Grid) mayEndEarly() bool { return g.StopEarly || g.MaxNonzeros > 0 }

// mayGoOn reports that neither the length of the grid nor its end was asked for.
func (g *Grid) mayGoOn() bool {
	return g.StopEarly && len(g.Lambdas) == 0 && g.Count == 0 && g.MinRatio == 0
}

// share returns the λ of a point over that of the first.
func (g *Grid) share(point int) float64 {
	return math.Pow(cmp.Or(g.MinRatio, defaultMinRatio), float64(point)/float64(max(g.len()-1, 1)))
}

// checkSize refuses a model with too many coefficients. Its words are for the first of a grid.
func (g *Grid) checkSize(p *Point) error {
	count := len(p.Fit.Support)
	if g.MaxNonzeros > 0 && count > g.MaxNonzeros {
		return fault.Input("the first model, at λ = %.4g, has %d coefficients, and at most %d are allowed", p.Lambda, count, g.MaxNonzeros)
	}
	return nil
}

// on returns the values for a problem, decreasing.
func (g *Grid) on(p *problem.Problem) []float64 {
	if len(g.Lambdas) > 0 {
		grid := slices.Sorted(slices.Values(g.Lambdas))
		slices.Reverse(grid)
		return grid
	}
	// With λmax = 0 the model is the same at every λ, and any grid will do.
	top := cmp.Or(p.LambdaMax, tuning.Formula(p.Spec.Columns))
	grid := make([]float64, g.len())
	for k := range grid {
		grid[k] = top * g.share(k)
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

	lambdas []float64 // the whole grid
}

// Path walks a grid on all rows. A price that is not 0 is that of a coefficient
// under a criterion.
func (j *Job) Path(ctx context.Context, e *blas.Engine, g Grid, price func(rows, columns float64) float64) (*Walk, error) {
	j.Progress.expect(g.len(), g.mayEndEarly())
	w, err := j.share(e, nil, g.len()).walkAll(ctx, e)
	if err != nil {
		return nil, err
	}
	grid, least := g.on(w.problem), leastThreshold(j.Data, w.problem.Rows)
	scored := price != nil && price(2, 2) > 0
	walk := &Walk{Selected: -1, End: WholeGrid, Planned: len(grid), lambdas: grid}
	var stops stops
	var tooMany error
	interrupted, err := w.walk(ctx, e, grid, func(p *Point) bool {
		tooMany = g.checkSize(p)
		if tooMany != nil {
			walk.End = TooManyNonzeros
		} else {
			walk.Points = append(walk.Points, p)
			stops.add(p)
			if g.StopEarly && len(walk.Points) < len(grid) && p.stopped == nil {
				walk.End = pathEnd(walk.Points, least, scored)
			}
		}
		if walk.End != WholeGrid {
			j.Progress.oneMore()
		}
		return walk.End == WholeGrid
	})
	switch {
	case err != nil:
		return nil, err
	case walk.Points == nil:
		return nil, tooMany
	case interrupted:
		walk.End = Interrupted
		stops.merge(interruption(ctx, "the grid"))
	case g.StopEarly && !scored && tooMany == nil && stops.cause == nil:
		useful := withoutFlatTail(walk.Points, grid)
		if len(useful) < len(walk.Points) {
			walk.Points, walk.End = useful, NoGain
		}
	}
	if scored {
		walk.choose(price(w.problem.Rows, float64(j.Spec.Columns)))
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
		if !p.competes() {
			score = math.Inf(1)
		}
		w.Scores = append(w.Scores, score)
		if score < best {
			w.Selected, best = k, score
		}
	}
}

// competes keeps every criterion from picking the exact fit.
func (p *Point) competes() bool { return float64(len(p.Fit.Support)) <= p.Rows/2 }
