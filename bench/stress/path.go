package main

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// gridLayout is tall, wide or sparse, since a grid is walked in its own way for each.
func (d *dice) gridLayout() layout {
	switch p := d.Float64(); {
	case p < 0.15:
		return layout{rows: d.size(3, 20), cols: d.size(1, 20)}
	case p < 0.42:
		return layout{rows: d.size(30, 400), cols: d.size(2, 30)}
	case p < 0.47:
		return layout{rows: d.size(500, 3000), cols: d.size(5, 60)}
	case p < 0.74:
		return layout{rows: d.size(5, 50), cols: d.size(30, 300)}
	case p < 0.77:
		return layout{rows: d.size(50, 120), cols: d.size(50, 800)}
	case p < 0.98:
		return layout{rows: d.size(8, 120), cols: d.size(5, 200), sparse: true}
	}
	return layout{rows: d.size(200, 500), cols: d.size(150, 600), sparse: true}
}

// Beyond so many entries, a cold fit at each point takes minutes under SLOPE or groups.
const largeDesign = 40_000

// gridQuestion draws a problem with a grid. ℓ1, which has the most ways to go, gets
// more than its share.
func (d *dice) gridQuestion(l layout, spoil func(y []float64)) *question {
	stored, x := d.design(l)
	_, n := x.Dims()
	y := d.response(x)
	if largest := floats.Norm(y, math.Inf(1)); largest > 0 && d.chance(0.15) {
		d.note("y in few steps") // which makes correlations tie
		for i := range y {
			y[i] = math.Round(3 * y[i] / largest)
		}
	}
	spoil(y)
	var penalty verify.Penalty
	if d.chance(0.65) {
		penalty = d.penalty(n)
	}
	if len(y)*n > largeDesign && (penalty.Sorted || penalty.Labels != nil) {
		d.note("but ℓ1 at this size")
		penalty = verify.Penalty{}
	}
	q := d.question(stored, x, y, penalty, d.grid)
	if polynomial, ok := stored.(*linalg.Polynomial); ok {
		q.stored, q.options.Degree = polynomial.Base()
	}
	q.options.Refit = d.chance(0.1)
	if q.options.Refit {
		d.note("refit")
	}
	q.options.StopEarly = d.chance(0.3)
	if q.options.StopEarly {
		d.note("stopping early")
	}
	return q
}

func (d *dice) grid(o *sqrtreg.Options, lambdaMax float64) {
	switch d.IntN(8) {
	case 0:
		d.note("the default grid")
	case 1, 2:
		o.Lambdas = vector(d.size(1, 12), func() float64 { return lambdaMax * d.between(1e-3, 2) })
		o.Lambdas = append(o.Lambdas, o.Lambdas[0])
		d.note("%d scattered λ, one twice", len(o.Lambdas))
	default:
		o.NumLambdas, o.LambdaMinRatio = d.size(4, 40), d.between(1e-4, 0.2)
		d.note("%d λ down to %.2g", o.NumLambdas, o.LambdaMinRatio)
	}
}

// pathTrial draws a problem and returns its run through sqrtreg.Path.
func (d *dice) pathTrial() trial {
	return d.gridQuestion(d.checkable(d.gridLayout()), func([]float64) {}).path()
}

// largePathTrial has groups or SLOPE on supports of hundreds, as the proximal gradient method needs.
func (d *dice) largePathTrial() trial {
	stored, x := d.design(layout{rows: d.size(150, 400), cols: d.size(200, 500), sparse: d.chance(0.25)})
	_, n := x.Dims()
	penalty := d.penalty(n)
	for !penalty.Sorted && penalty.Labels == nil {
		d.note("or rather")
		penalty = d.penalty(n)
	}
	return d.question(stored, x, d.response(x), penalty, func(o *sqrtreg.Options, _ float64) {
		o.NumLambdas, o.LambdaMinRatio = d.size(4, 10), d.between(0.02, 0.3)
		d.note("%d λ down to %.2g", o.NumLambdas, o.LambdaMinRatio)
	}).path()
}

func (q *question) path() trial {
	return func(ctx context.Context, settings pmm.Settings) (o outcome) {
		options := q.with(settings)
		options.Refit = false
		path, err := sqrtreg.Path(ctx, q.stored, q.y, &options)
		if isRefusal(err) {
			return fault(refused, "%v", err)
		}
		for k, model := range path.Models {
			o.include(q.judge(ctx, model), "point %d, λ = %g", k, model.Lambda)
			o.include(q.againstFit(ctx, model), "point %d, λ = %g", k, model.Lambda)
		}

		options.Threads, options.Progress = otherThreads(options.Threads), nil
		if again, _ := sqrtreg.Path(ctx, q.stored, q.y, &options); again == nil || !slices.EqualFunc(path.Models, again.Models, sameModel) {
			o.include(fault(disagrees, "the path differs"), "on %d threads", options.Threads)
		}
		options.Refit = q.options.Refit
		if options.Refit {
			refits, err := sqrtreg.Path(ctx, q.stored, q.y, &options)
			if isRefusal(err) {
				return fault(refused, "%v", err)
			}
			for k := range min(len(path.Models), len(refits.Models)) {
				o.include(q.judgeRefit(path.Models[k], refits.Models[k]), "the refit of point %d", k)
			}
		}
		return o
	}
}

func otherThreads(threads int) int { return 1 + threads%2 }

func sameModel(a, b *sqrtreg.Model) bool {
	return a.Lambda == b.Lambda && a.Intercept == b.Intercept && slices.Equal(a.Coefficients, b.Coefficients)
}

// againstFit compares objectives, which are unique where the coefficients are not.
func (q *question) againstFit(ctx context.Context, model *sqrtreg.Model) outcome {
	if q.isSubset() { // a grid gives the search other starts
		return outcome{}
	}
	options := q.options
	options.Lambda, options.Refit, options.Threads = sqrtreg.Fixed(model.Lambda), false, 1
	alone, err := sqrtreg.Fit(ctx, q.stored, q.y, &options)
	switch {
	case isRefusal(err):
		return fault(refused, "Fit: %v", err)
	case err != nil || model.Status != sqrtreg.Converged:
		return outcome{}
	}
	_, noise := q.reduced.raw.Residual(append(model.Beta(), model.Intercept))
	if !(math.Abs(model.Objective-alone.Objective) <= 2*tolerance*alone.Objective+noise) {
		return fault(q.mismatch(false), "objective %.9g with %d columns, and Fit has %.9g with %d",
			model.Objective, len(model.Coefficients), alone.Objective, len(alone.Coefficients))
	}
	return outcome{}
}

// mismatch is a fault unless the answer may be open, as under any concave penalty.
func (q *question) mismatch(open bool) verdict {
	if q.penalty.Fold != "" || open {
		return elsewhere
	}
	return disagrees
}

// judgeRefit checks the normal equations on the selected columns. Under Positive, one
// that was set to zero may pull only downwards.
func (q *question) judgeRefit(selection, refit *sqrtreg.Model) outcome {
	const slack = 1e-5 // of ‖b‖: columns that all but depend on the others are left out
	r, noise := q.reduced.raw.Residual(append(refit.Beta(), refit.Intercept))
	selected, beta := selection.Beta(), refit.Beta()
	for j, column := range q.reduced.columns {
		if q.reduced.units[j] == 0 || selected[j] == 0 && beta[j] == 0 {
			continue
		}
		pull := -verify.Dot(column, r) / orOne(verify.Length(column))
		if !q.options.Positive || beta[j] != 0 {
			pull = math.Abs(pull)
		}
		if selected[j] == 0 || q.options.Positive && beta[j] < 0 || !(pull <= slack*verify.Length(q.reduced.b)+noise) {
			return fault(falseClaim, "column %d goes from %g to %g, and leaves %.3g of ‖b‖", j, selected[j], beta[j], pull/verify.Length(q.reduced.b))
		}
	}
	return outcome{}
}
