package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// huberTrial draws a problem with some wild rows, and returns its run under the Huber loss through
// sqrtreg.Fit, or for one in five along a short grid.
func (d *dice) huberTrial() trial {
	stored, x := d.design(d.anyLayout())
	_, n := x.Dims()
	y := d.response(x)
	if d.chance(0.6) {
		share, size := d.between(0.005, 0.3), d.between(1, 1e4)
		d.note("%.0f%% of rows off by %.0e", 100*share, size)
		size *= orOne(verify.Length(y)) / math.Sqrt(float64(len(y)))
		for i := range y {
			if d.chance(share) {
				y[i] += size * d.NormFloat64()
			}
		}
	}
	q := d.oneLevel(stored, x, y, d.penalty(n))
	q.options.Loss = sqrtreg.HuberLoss
	if d.chance(0.3) {
		q.options.HuberK = d.between(1.05, 5)
		d.note("k %.2f", q.options.HuberK)
	}
	grid := d.chance(0.2)
	if grid {
		d.note("8 values of λ")
		q.options.NumLambdas = 8
	}
	return func(ctx context.Context, settings pmm.Settings) (o outcome) {
		models, err := q.huberModels(ctx, q.with(settings), grid)
		if isRefusal(err) {
			return outcome{verdict: refused, detail: err.Error()}
		}
		for _, model := range models {
			o.include(q.judgeHuber(ctx, model), "at λ = %.4g", model.Lambda)
		}
		return o
	}
}

func (q *question) huberModels(ctx context.Context, options sqrtreg.Options, grid bool) ([]*sqrtreg.Model, error) {
	if !grid {
		model, err := sqrtreg.Fit(ctx, q.stored, q.y, &options)
		return []*sqrtreg.Model{model}, err
	}
	path, err := sqrtreg.Path(ctx, q.stored, q.y, &options)
	if path == nil {
		return nil, err
	}
	return path.Models, err
}

func (q *question) judgeHuber(ctx context.Context, model *sqrtreg.Model) outcome {
	if q.options.Ridge == 0 {
		return q.judgeHuberAt(ctx, model, 0)
	}
	var outcomes []outcome
	for _, unit := range q.huberUnits(ctx) {
		outcomes = append(outcomes, q.judgeHuberAt(ctx, model, q.options.Ridge/orOne(unit)))
	}
	return slices.MinFunc(outcomes, func(a, b outcome) int { return int(a.verdict - b.verdict) })
}

func (q *question) judgeHuberAt(ctx context.Context, model *sqrtreg.Model, ridge float64) outcome {
	p, raw := verify.Huber{Problem: q.problemAt(model)}, q.reduced.raw
	rows, cols := raw.X.Dims()
	p.Limits = mat.Col(nil, cols-1, raw.X) // the roots of the weights
	floats.Scale(model.HuberK/math.Sqrt(float64(rows)), p.Limits)
	p.Free, p.Sigma = q.freeBasis(), ridge
	beta := model.Beta()
	floats.Mul(beta, q.reduced.units)
	residual, noise := raw.Residual(append(model.Beta(), model.Intercept))
	c, refuted := p.Certify(ctx, beta, residual, noise, tolerance)
	var err error
	if model.Status != sqrtreg.Converged {
		err = fmt.Errorf("%s after %d iterations", model.Status, model.Iterations)
	}
	o := judge(c, model.Objective, err)
	if o.verdict == falseClaim && !refuted && !differs(model.Objective, c.Objective, c) {
		o.verdict = unproved
	}
	o.iterations, o.newtonSteps = model.Iterations, model.NewtonSteps
	return o
}

// freeBasis returns orthonormal vectors that span the intercept and the unpenalised columns.
func (q *question) freeBasis() (basis [][]float64) {
	raw := q.reduced.raw.X
	_, cols := raw.Dims()
	var free []int
	if !q.options.NoIntercept {
		free = append(free, cols-1)
	}
	for j, factor := range q.options.PenaltyFactors {
		if factor == 0 {
			free = append(free, j)
		}
	}
	for _, j := range free {
		column := mat.Col(nil, j, raw)
		for _, earlier := range slices.Concat(basis, basis) {
			floats.AddScaled(column, -verify.Dot(earlier, column), earlier)
		}
		floats.Scale(1/verify.Length(column), column)
		basis = append(basis, column)
	}
	return basis
}

// huberUnits returns what stands for ‖b‖ in the ridge: σ̂·√m of the model with no penalised column,
// or where that is zero its loss. Within that model's tolerance of zero it may be either.
func (q *question) huberUnits(ctx context.Context) []float64 {
	options := q.options
	options.Lambda = sqrtreg.Fixed(1e50)
	null, _ := sqrtreg.Fit(ctx, q.stored, q.y, &options)
	switch unit := null.Sigma * math.Sqrt(float64(null.Rows)); {
	case unit > 1e-9*null.Objective:
		return []float64{unit}
	case unit > 0:
		return []float64{null.Objective, unit}
	}
	return []float64{null.Objective}
}
