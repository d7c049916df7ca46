package peers

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

const (
	// A peer has finished when its objective is this close to the optimum, relatively.
	finishLine = 1e-6
	// The optimum is certified to this gap.
	referenceGap = 1e-9
	// A peer is stopped once it takes this many times as long as the best one so far,
	// but not before shortestCap seconds.
	hopeless, shortestCap = 1.5, 1.0
	// Half a decade of tolerance brings a peer less than this many times closer.
	halfDecadeGain = 30
	// LeadInSteps is the number of geometric steps in which a lead-in reaches λ from λmax.
	LeadInSteps = 10
)

func (f *Field) describeRace(page cell.Page) {
	page.Paragraph("A peer's time is that of its loosest tolerance, in half decades, that comes within %g of the optimum; "+
		"it need not certify that, as sqrtreg does. Compiling and loading are left out. "+
		"glmnet solves the equivalent Lasso and is told the optimal residual. "+
		"A run is stopped after %v, or after %g s once it takes %g times as long as the best peer so far.",
		finishLine, f.Cap, shortestCap, hopeless)
}

// A Course is a sequence of λ for a peer to fit. The last len(optima) of them count.
type Course struct{ lambdas, residuals, optima []float64 }

// NewCourse finds the optima of the ℓ1 problems on d.
func NewCourse(ctx context.Context, d instance.Data, lambdas ...float64) (Course, error) {
	c := Course{lambdas: lambdas}
	solver, err := pmm.NewSolver(pmm.Problem{X: d.X, B: d.Y}, &pmm.Settings{Tolerance: referenceGap})
	if err != nil {
		return c, err
	}
	for _, lambda := range lambdas {
		r, err := solver.Solve(ctx, nil, lambda)
		if r == nil || r.Gap > referenceGap {
			return c, fmt.Errorf("the reference solution: %w", err)
		}
		c.residuals, c.optima = append(c.residuals, r.ResidualNorm), append(c.optima, r.Objective)
	}
	return c, nil
}

// WithLeadIn puts steps down from λmax before a course of one λ.
func (c Course) WithLeadIn(d instance.Data) Course {
	down := func(from, to float64) []float64 {
		return append(floats.LogSpan(make([]float64, LeadInSteps+1), from, to)[1:LeadInSteps], to)
	}
	return Course{down(d.LambdaMax(sparsecore.L1(nil)), c.lambdas[0]), down(floats.Norm(d.Y, 2), c.residuals[0]), c.optima}
}

// distance is the largest relative excess over an optimum, and +Inf for no answer.
func (c Course) distance(o outcome) float64 {
	if len(o.objectives) != len(c.lambdas) {
		return math.Inf(1)
	}
	largest := 0.0
	for k, reached := range o.objectives[len(c.lambdas)-len(c.optima):] {
		largest = max(largest, reached/c.optima[k]-1)
	}
	return largest
}

func (c Course) finishedBy(o outcome) bool { return c.distance(o) <= finishLine }

// A finish is a peer's time on a course. With finished unset, seconds is the cap that
// stopped it, or 0 if no tolerance was tight enough.
type finish struct {
	seconds  float64
	finished bool
}

func (f finish) String() string {
	if f.seconds == 0 {
		return "not reached"
	}
	return cell.AtLeast(!f.finished, cell.Duration(f.seconds))
}

// search tightens the peer's tolerance by decades until a run finishes or is capped.
// It returns that run, its exponent, and the distance of the run before it.
func (p *peer) search(c Course, limit float64) (o outcome, exponent, before float64, err error) {
	before = math.Inf(1)
	probed := false
	for exponent = p.loosest; exponent >= p.tightest; exponent-- {
		o, err = p.fit(c, exponent, limit, 1)
		if err != nil || o.capped || c.finishedBy(o) {
			break
		}
		if exponent < p.loosest && c.distance(o) >= before && !probed {
			// It came no closer, and may stop for another reason. The tightest tolerance tells.
			probed = true
			if tightest, err := p.fit(c, p.tightest, limit, 1); err != nil || !tightest.capped && !c.finishedBy(tightest) {
				return tightest, p.tightest, before, err
			}
		}
		before = c.distance(o)
	}
	return o, exponent, before, err
}

// run times the peer at the loosest tolerance, in half decades, at which it finishes.
func (p *peer) run(f *Field, c Course, limit float64) (finish, error) {
	o, exponent, before, err := p.search(c, limit)
	if err == nil && (c.finishedBy(o) || o.capped && before < halfDecadeGain*finishLine) {
		var looser outcome
		looser, err = p.fit(c, exponent+0.5, limit, 1)
		if c.finishedBy(looser) {
			o, exponent = looser, exponent+0.5
		}
	}
	switch {
	case err != nil || o.capped:
		return finish{seconds: limit}, err
	case !c.finishedBy(o):
		return finish{}, nil
	case f.Repeats == 1 || o.seconds >= measure.RepeatBudget.Seconds():
		return finish{o.seconds, true}, nil
	}
	again, err := p.fit(c, exponent, limit, f.Repeats)
	if c.finishedBy(again) {
		o = again
	}
	return finish{o.seconds, true}, err
}

// Race returns each peer's cell, and the best time, which is +Inf if none finished.
// A peer that likes paths may take whichever of the courses is faster for it.
func (f *Field) Race(courses ...Course) (cells []string, best float64, err error) {
	best = math.Inf(1)
	for _, p := range f.running {
		var own finish
		for k, c := range courses {
			if k > 0 && !p.likesPaths {
				break
			}
			end, err := p.run(f, c, min(f.Cap.Seconds(), max(hopeless*best, shortestCap)))
			if err != nil {
				return nil, 0, err
			}
			if end.finished {
				best = min(best, end.seconds)
			}
			if own.seconds == 0 || end.finished && (!own.finished || end.seconds < own.seconds) {
				own = end
			}
		}
		cells = append(cells, own.String())
	}
	return cells, best, nil
}
