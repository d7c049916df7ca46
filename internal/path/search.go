package path

import (
	"context"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/subset"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
)

// prepareSearch has the driver find the starts for the best subset, if that is the penalty.
// They serve every λ. On all rows it also finds λmax.
func (w *walker) prepareSearch(ctx context.Context, e *blas.Engine) error {
	if !w.problem.Spec.Shape.Subset || w.search != nil {
		return nil
	}
	level := tuning.Formula(w.problem.Spec.Columns)
	starts, err := subset.Starts(w.problem, func(share float64) (*objective.Answer, error) {
		return w.preliminary(ctx, e, w.problem.Spec.Norm, share*level, "the starts")
	})
	if err != nil {
		return err
	}
	w.driver = nil // its working set is no longer needed
	w.search, err = subset.New(e, w.problem, starts, w.limits)
	if err != nil || w.fold > 0 {
		return err
	}
	w.problem.LambdaMax, err = w.search.LambdaMax(ctx, e, level)
	w.cutShort.merge(interruption(ctx, "the search for λmax"))
	return err
}

// bestSubset returns the point of the search at one λ.
func (w *walker) bestSubset(ctx context.Context, e *blas.Engine, lambda float64) (*Point, error) {
	if w.start != nil {
		w.search.Previous, w.start = w.start.Support, nil
	}
	answer, err := w.search.Minimise(ctx, e, lambda)
	if err != nil {
		return nil, err
	}
	point, err := w.point(ctx, e, lambda, answer)
	if err == nil {
		point.Full = w.search.Full(lambda)
	}
	return point, err
}

// allowance is that of the problem. A subset is certified by residuals alone, as least squares is.
func (w *walker) allowance(e *blas.Engine, p *Point) float64 {
	if p.Route != objective.Search {
		return w.problem.Allowance(e, w.job.Data.Original, p.Lambda, &p.Answer, p.Fit)
	}
	var fit objective.Answer
	fit.Objective = max(p.ResidualNorm, problem.ExactBelow*p.BNorm)
	return w.problem.Allowance(e, w.job.Data.Original, 0, &fit, p.Fit)
}
