package path

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/subset"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
)

// pivotalLevel is found once, from the problem's own rows.
func (w *walker) pivotalLevel(ctx context.Context, e *blas.Engine) (float64, error) {
	known := w.sharedLevel()
	w.pivotal = cmp.Or(w.pivotal, math.Float64frombits(known.Load()))
	if w.pivotal == 0 && w.job.Pivotal.Simulate {
		data, err := w.problem.Regression(e)
		if err != nil {
			return 0, err
		}
		level, passes, whole := tuning.Simulate(ctx, e, data.View, w.problem.Spec.Norm, w.job.Pivotal.Seed)
		w.pivotal = level
		if w.problem.Spec.Shape.Subset {
			w.pivotal = subset.Entry(w.problem, level/tuning.Margin)
		}
		w.spent.Passes += passes
		if whole {
			known.Store(math.Float64bits(level))
		} else {
			w.cutShort.merge(interruption(ctx, "the simulation of the pivotal level"))
		}
	}
	if w.pivotal == 0 { // also when X is all zero, and any level will do
		w.pivotal = tuning.Formula(w.problem.Spec.Columns)
	}
	return w.pivotal, nil
}

// preliminary solves at one λ on the way to a parameter, and never by a baseline. An
// answer that stopped early still has a residual and a support.
func (w *walker) preliminary(ctx context.Context, e *blas.Engine, norm penalty.Norm, lambda float64, purpose string) (*objective.Answer, error) {
	g, err := w.problem.Function(norm, lambda)
	if err != nil {
		return nil, err
	}
	answers, err := w.driver.Minimise(ctx, e, []objective.Function{g})
	if err != nil {
		return nil, err
	}
	w.spent.Add(answers[0].Work)
	w.cutShort.merge(interruption(ctx, "the search for "+purpose))
	return answers[0], nil
}

func (w *walker) completePenalty(ctx context.Context, e *blas.Engine) (err error) {
	if w.penalty.Norm != nil {
		return nil
	}
	w.penalty, w.knee = tuning.Complete(w.problem, func(norm penalty.Norm) (float64, bool) {
		var a *objective.Answer
		var level float64
		level, err = w.pivotalLevel(ctx, e)
		if err == nil {
			a, err = w.preliminary(ctx, e, norm, level, "the knee scale")
		}
		if err != nil {
			return w.problem.BNorm, false
		}
		return a.ResidualNorm, w.cutShort.cause == nil
	})
	return err
}

// loaded returns the walker of the same rows with the penalty loadings for uneven or
// clustered noise. They are found at a λ, or for 0 at the pivotal level. The pivotal level
// stays that without loadings, since a simulation would undo them.
func (w *walker) loaded(ctx context.Context, e *blas.Engine, lambda float64, remake func(*problem.Spec) (*walker, error)) (*walker, error) {
	if !w.job.Robust {
		return w, nil
	}
	level, err := w.pivotalLevel(ctx, e)
	if err != nil {
		return nil, err
	}
	data, err := w.problem.Regression(e)
	if err != nil {
		return nil, err
	}
	last := w
	with := func(loadings []float64) error {
		spec, err := w.problem.Spec.Times(loadings)
		if err != nil {
			return err
		}
		next, err := remake(spec)
		if err == nil {
			next.spent.Add(last.spent)
			next.pivotal, next.cutShort, last = level, last.cutShort, next
		}
		return err
	}
	loadings, err := tuning.Loadings(e, data, w.job.Clusters, func(loadings []float64) ([]int, error) {
		if err := with(loadings); err != nil {
			return nil, err
		}
		if err := last.completePenalty(ctx, e); err != nil {
			return nil, err
		}
		a, err := last.preliminary(ctx, e, last.penalty, cmp.Or(lambda, level), "the penalty loadings")
		if err != nil {
			return nil, err
		}
		return a.Support, nil
	})
	if err == nil {
		err = with(loadings)
	}
	return last, err
}

// withoutFaintFactors gives a second chance to a point that is stuck. A column whose λ times
// its factor is lost in the rounding error of xᵀu can never be certified as it is. Left
// unpenalised it can, and the penalty that it escapes is added to the error.
func (w *walker) withoutFaintFactors(ctx context.Context, e *blas.Engine, g objective.Function, stalled *Point) *Point {
	tolerance, spec := w.job.Limits.Tolerance, w.problem.Spec
	stuck := stalled.Status == objective.Stalled || stalled.Status == objective.IterationLimit
	if !stuck || spec.Ridge > 0 || spec.Refit || spec.Huber > 0 || g.Norm.Separable == nil || spec.Shape.Custom != nil {
		return stalled
	}
	const lostBelow = 100 * design.ProductError
	times, faint := slices.Repeat([]float64{1}, spec.Columns), false
	for j, factor := range spec.Factors {
		if factor > 0 && g.Lambda*factor*tolerance < lostBelow*w.problem.Norms[j] {
			times[j], faint = 0, true
		}
	}
	relaxed, err := spec.Times(times)
	if !faint || err != nil {
		return stalled
	}
	other, a, err := w.aside(ctx, e, relaxed, g.Lambda, false)
	if err != nil {
		return stalled
	}
	p, err := other.point(ctx, e, g.Lambda, a)
	if err != nil || p.stopped != nil {
		return stalled
	}
	escaped := 0.0
	for k, j := range p.Fit.Support {
		if times[j] == 0 {
			if spec.Positive && p.Fit.Values[k] < 0 {
				return stalled
			}
			escaped += g.Lambda * spec.Factors[j] * math.Abs(p.Fit.Values[k]/w.problem.Scale(j))
		}
	}
	p.Objective += escaped
	p.Error += escaped / p.Objective
	if !(p.Error <= tolerance) {
		return stalled
	}
	p.Add(stalled.Work)
	p.Facts, p.Took = stalled.Facts, p.Took+stalled.Took
	return p
}
