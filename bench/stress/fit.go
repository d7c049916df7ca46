package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// A question is data and options for package sqrtreg, with the checker's form of them.
type question struct {
	stored  mat.Matrix
	x       *mat.Dense
	y       []float64
	options sqrtreg.Options

	penalty verify.Penalty
	knee    float64 // 0 if it is to be estimated
	reduced *reduction
}

// question draws the options for some data and a penalty. Level draws those about λ.
func (d *dice) question(stored mat.Matrix, x *mat.Dense, y []float64, penalty verify.Penalty, level func(*sqrtreg.Options, float64)) *question {
	q := &question{stored: stored, x: x, y: y, penalty: penalty, options: *d.preparation(len(y))}
	o := &q.options
	q.reduced = reduce(x, y, o)
	if d.subset {
		return d.subsetQuestion(q, level)
	}
	if penalty.Fold != "" && o.Solver == sqrtreg.DualADMM { // which is for convex penalties
		d.note("or rather %s", sqrtreg.PrimalADMM)
		o.Solver = sqrtreg.PrimalADMM
	}
	level(o, orOne(q.reduced.problem(penalty).LambdaMax()))
	if penalty.Fold != "" && d.chance(0.25) {
		d.note("knee scale 1")
		q.knee = 1
	}
	o.Penalty, o.Positive = publicPenalty(penalty, q.knee), penalty.Positive
	if d.chance(0.25) {
		o.PenaltyFactors = d.factors(&q.penalty, q.reduced)
	}
	return q
}

// oneLevel draws a question about one λ.
func (d *dice) oneLevel(stored mat.Matrix, x *mat.Dense, y []float64, penalty verify.Penalty) *question {
	return d.question(stored, x, y, penalty, func(o *sqrtreg.Options, lambdaMax float64) {
		if d.chance(0.75) {
			o.Lambda = sqrtreg.Fixed(d.share() * lambdaMax)
		}
	})
}

// with returns the options of one run.
func (q *question) with(settings pmm.Settings) sqrtreg.Options {
	o := q.options
	o.Threads = settings.Threads
	o.Progress = func(p sqrtreg.Progress) {
		if p.Step != nil && settings.Progress != nil {
			settings.Progress(*p.Step)
		}
	}
	return o
}

// problemAt returns the problem at a model's own λ and knee scale.
func (q *question) problemAt(model *sqrtreg.Model) verify.Problem {
	p := q.reduced.problem(q.penalty)
	p.Lambda, p.Sigma = model.Lambda, q.options.Ridge/orOne(verify.Length(p.B))
	p.Penalty.Knees = slices.Repeat([]float64{model.KneeScale}, len(q.reduced.columns))
	for j, column := range q.reduced.columns {
		if squares := verify.Dot(column, column); q.options.NoStandardize && q.knee == 0 && squares > 0 {
			p.Penalty.Knees[j] *= float64(len(column)) / squares
		}
	}
	return p
}

// judge certifies a model.
func (q *question) judge(ctx context.Context, model *sqrtreg.Model) (o outcome) {
	p := q.problemAt(model)
	var err error
	if model.Status != sqrtreg.Converged {
		err = fmt.Errorf("%s after %d iterations", model.Status, model.Iterations)
	}
	if q.isSubset() {
		o = q.judgeSubset(model, err)
	} else {
		o = judgeModel(ctx, p, q.reduced, model, err)
	}
	o.routes = []string{model.Route}
	return o
}

// fitTrial draws a problem and returns its run through sqrtreg.Fit.
func (d *dice) fitTrial() trial {
	stored, x := d.design(d.anyLayout())
	_, n := x.Dims()
	q := d.oneLevel(stored, x, d.response(x), d.penalty(n))
	return func(ctx context.Context, settings pmm.Settings) outcome {
		options := q.with(settings)
		model, err := sqrtreg.Fit(ctx, q.stored, q.y, &options)
		if isRefusal(err) {
			return outcome{verdict: refused, detail: err.Error()}
		}
		return q.judge(ctx, model)
	}
}

func isRefusal(err error) bool { return err != nil && !errors.Is(err, sqrtreg.ErrStopped) }

func (d *dice) preparation(rows int) *sqrtreg.Options {
	o := &sqrtreg.Options{NoIntercept: d.chance(0.2), NoStandardize: d.chance(0.2), Solver: d.solver}
	if o.NoIntercept {
		d.note("no intercept")
	}
	if o.NoStandardize {
		d.note("not standardised")
	}
	switch d.IntN(8) {
	case 0:
		d.note("row weights 0 to 4")
		o.Weights = vector(rows, func() float64 { return float64(d.IntN(5)) })
		o.Weights[d.IntN(rows)] = 1
	case 1:
		d.note("row weights 1e-3 to 1e3")
		o.Weights = vector(rows, func() float64 { return d.between(1e-3, 1e3) })
	}
	if d.chance(0.15) {
		o.Ridge = d.between(1e-4, 100)
		d.note("ridge %.0e", o.Ridge)
	}
	return o
}

// factors draws penalty factors, 0 and +Inf included, and applies them to the
// checker's penalty and columns.
func (d *dice) factors(p *verify.Penalty, r *reduction) []float64 {
	n := len(r.columns)
	factors := slices.Repeat([]float64{1}, n)
	if !p.Sorted {
		factors = shareWithinGroups(vector(n, func() float64 { return d.between(0.1, 10) }), p.Labels)
		p.Weights, p.Labels = slices.Clone(factors), slices.Clone(p.Labels)
	}
	bLength, free := verify.Length(r.b), 0
	for k, j := range d.Perm(n)[:d.IntN(n/2+2)%(n+1)] {
		if k < 3 && r.free(j, bLength) {
			factors[j] = 0
			free++
		} else {
			factors[j] = math.Inf(1)
			r.exclude(j)
		}
		if p.Labels != nil {
			p.Labels[j] = -1 - j // it does not count in its group's size
		}
	}
	d.note("factors with %d unpenalised", free)
	return factors
}

func publicPenalty(p verify.Penalty, knee float64) sqrtreg.Penalty {
	switch grouped := p.Labels != nil; {
	case p.Sorted:
		return sqrtreg.SLOPE{Weights: p.Weights}
	case grouped && p.Fold == verify.SCAD:
		return sqrtreg.GroupSCAD{Labels: p.Labels, Gamma: p.Gamma, KneeScale: knee}
	case grouped && p.Fold == verify.MCP:
		return sqrtreg.GroupMCP{Labels: p.Labels, Gamma: p.Gamma, KneeScale: knee}
	case grouped && p.L1Ratio > 0:
		return sqrtreg.SparseGroup{Labels: p.Labels, L1Ratio: p.L1Ratio}
	case grouped:
		return sqrtreg.Group{Labels: p.Labels}
	case p.Fold == verify.SCAD:
		return sqrtreg.SCAD{Gamma: p.Gamma, KneeScale: knee}
	case p.Fold == verify.MCP:
		return sqrtreg.MCP{Gamma: p.Gamma, KneeScale: knee}
	}
	return sqrtreg.L1{}
}

// judgeModel certifies the penalised coefficients on the reduced problem. The
// intercept and the others are right if they give the same residual on the raw data.
func judgeModel(ctx context.Context, p verify.Problem, r *reduction, model *sqrtreg.Model, err error) outcome {
	beta := model.Beta()
	floats.Mul(beta, r.units)
	c, refuted := p.CertifyAlone(ctx, beta, tolerance)
	residual, noise := r.raw.Residual(append(model.Beta(), model.Intercept))
	c.Noise = max(c.Noise, noise)
	o := judge(c, model.Objective, err)
	if o.verdict == falseClaim && !refuted && !differs(model.Objective, c.Objective, c) {
		o.verdict = unproved
	}
	o.iterations, o.newtonSteps = model.Iterations, model.NewtonSteps
	for _, norm := range []float64{verify.Length(residual), model.Sigma * math.Sqrt(float64(len(residual)))} {
		if differs(norm, c.ResidualNorm, c) {
			o.verdict, o.detail = falseClaim, fmt.Sprintf("the residual has norm %.12g, and the model gives %.12g", c.ResidualNorm, norm)
		}
	}
	return o
}
