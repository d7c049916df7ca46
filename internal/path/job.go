// Package path fits problems at one λ, along a grid, and along a grid in each fold.
//
// Its calls return a result and a nil error, a result and an error that wraps
// objective.ErrStopped, or no result and an error about the input.
package path

import (
	"cmp"
	"context"
	"time"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
)

// Job is what one call is to do. Nothing changes it.
type Job struct {
	Data    problem.Data
	Spec    *problem.Spec
	Pivotal tuning.Pivotal
	// Robust asks for penalty loadings: by the Clusters, or for nil row by row.
	Robust   bool
	Clusters []int
	Limits   objective.Limits
	// PaperOnly leaves every point to SSN-PMM.
	PaperOnly bool
	// Baseline, if not nil, takes the place of the driver, except in the search for a knee scale.
	Baseline func(*design.Regression, objective.Limits) objective.Baseline
	Progress *Progress // may be nil
	Started  time.Time

	// response is nil unless the job is one of many on the same X.
	response *response
}

// Point is the model at one λ. Its Work and Took include any preparation that no
// earlier point has counted.
type Point struct {
	*problem.Facts
	objective.Answer
	Lambda, Knee float64
	Fit          *problem.Fit
	// Spread is that of the problem.
	Spread func(column int) float64
	Took   time.Duration
	// Full reports a best subset that has as many columns as one may have, and lacks some.
	Full bool
	// stopped is nil if the point converged.
	stopped error
}

// Fit fits one λ, or that multiple of the pivotal level.
func (j *Job) Fit(ctx context.Context, e *blas.Engine, lambda float64, timesPivotal bool) (*Point, error) {
	j.Progress.expect(1, false)
	w, err := j.single(ctx, e, j.Spec)
	if err == nil && timesPivotal && lambda > 0 {
		var level float64
		level, err = w.pivotalLevel(ctx, e)
		lambda *= level
	}
	if err == nil && lambda > 0 {
		w, err = w.loaded(ctx, e, lambda, func(spec *problem.Spec) (*walker, error) { return j.single(ctx, e, spec) })
	}
	if err != nil {
		return nil, err
	}
	point, err := w.fit(ctx, e, lambda)
	if err != nil {
		return nil, err
	}
	return point, point.stopped
}

// PivotalLevel returns the pivotal level of all rows.
func (j *Job) PivotalLevel(ctx context.Context, e *blas.Engine) (float64, error) {
	w, err := j.single(ctx, e, j.Spec)
	if err != nil {
		return 0, err
	}
	level, err := w.pivotalLevel(ctx, e)
	return level, cmp.Or(err, w.cutShort.err())
}

// LambdaMax returns the least λ at which every penalised coefficient is zero.
func (j *Job) LambdaMax(ctx context.Context, e *blas.Engine) (float64, error) {
	w, err := j.share(e, nil, 1).walkAll(ctx, e)
	if err != nil {
		return 0, err
	}
	return w.problem.LambdaMax, w.cutShort.err()
}

// single returns the walker of all rows, for one λ.
func (j *Job) single(ctx context.Context, e *blas.Engine, spec *problem.Spec) (*walker, error) {
	p, err := j.allRows(ctx, e, spec)
	if err != nil {
		return nil, err
	}
	return j.newWalker(p, 0, 0), nil
}
