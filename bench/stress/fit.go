package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// fitTrial draws a problem and returns its run through sqrtreg.Fit.
func (d *dice) fitTrial() trial {
	stored, x := d.design()
	m, n := x.Dims()
	y, penalty := d.response(x), d.penalty(n)
	options := d.preparation(m)
	reduced := reduce(x, y, options)
	if d.chance(0.75) {
		options.Lambda = sqrtreg.Fixed(d.share() * orOne(reduced.problem(penalty).LambdaMax()))
	}
	knee := 0.0
	if penalty.Fold != "" && d.chance(0.25) {
		d.note("knee scale 1")
		knee = 1
	}
	options.Penalty, options.Positive = publicPenalty(penalty, knee), penalty.Positive
	if d.chance(0.25) {
		options.PenaltyFactors = d.factors(&penalty, reduced)
	}

	return func(ctx context.Context, settings pmm.Settings) outcome {
		options.Threads = settings.Threads
		options.Progress = func(p sqrtreg.Progress) {
			if p.Step != nil && settings.Progress != nil {
				settings.Progress(*p.Step)
			}
		}
		model, err := sqrtreg.Fit(ctx, stored, y, options)
		if err != nil && !errors.Is(err, sqrtreg.ErrStopped) {
			return outcome{verdict: refused, detail: err.Error()}
		}
		p := reduced.problem(penalty)
		p.Lambda, p.Sigma = model.Lambda, options.Ridge/orOne(verify.Length(p.B))
		p.Penalty.Knees = slices.Repeat([]float64{model.KneeScale}, n)
		for j, column := range reduced.columns {
			if squares := verify.Dot(column, column); options.NoStandardize && knee == 0 && squares > 0 {
				p.Penalty.Knees[j] *= float64(len(column)) / squares
			}
		}
		return judgeModel(ctx, p, reduced, model, err)
	}
}

func (d *dice) preparation(rows int) *sqrtreg.Options {
	o := &sqrtreg.Options{NoIntercept: d.chance(0.2), NoStandardize: d.chance(0.2)}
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
	lengths, bLength, free := make([]float64, n), verify.Length(r.b), 0
	for j, column := range r.columns {
		lengths[j] = verify.Length(column)
	}
	for k, j := range d.Perm(n)[:d.IntN(n/2+2)%(n+1)] {
		if k < 3 && r.free(j, lengths[j], bLength) {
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
