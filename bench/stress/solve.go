package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// rawProblem draws a problem for pmm.Solve.
func (d *dice) rawProblem() (p verify.Problem, stored mat.Matrix) {
	stored, x := d.design(d.anyLayout())
	_, n := x.Dims()
	p = verify.Problem{X: x, B: d.response(x), Penalty: d.penalty(n)}
	norms := make([]float64, n)
	for j := range norms {
		norms[j] = orOne(floats.Norm(mat.Col(nil, j, x), 2))
	}
	if kind := d.IntN(4); kind == 0 && !p.Penalty.Sorted {
		d.note("random factors")
		p.Penalty.Weights = shareWithinGroups(vector(n, func() float64 { return d.between(0.1, 10) }), p.Penalty.Labels)
	} else if kind == 1 && p.Penalty.Labels == nil && !p.Penalty.Sorted {
		d.note("factors ‖xⱼ‖")
		p.Penalty.Weights = norms
	}
	p.Lambda = d.share() * orOne(p.LambdaMax())

	// The knee scale, σ and τ are drawn in the data's units, so that they matter.
	length, widest := orOne(floats.Norm(p.B, 2)), floats.Max(norms)
	if p.Penalty.Fold != "" && d.chance(0.7) {
		residual := d.between(1e-3, 1) * length
		d.note("knees for ‖r‖ = %.0e·‖b‖", residual/length)
		for _, norm := range norms {
			p.Penalty.Knees = append(p.Penalty.Knees, residual/(norm*norm))
		}
	}
	if d.chance(0.15) {
		ridge := d.between(1e-6, 10)
		d.note("σ %.0e", ridge)
		p.Sigma = ridge * widest * widest / length
	}
	if d.chance(0.08) {
		weight := d.between(1e-4, 10)
		d.note("τ %.0e", weight)
		p.Tau = weight / length
	}
	return p, stored
}

func orOne(x float64) float64 {
	if x == 0 {
		return 1
	}
	return x
}

// route draws the way to the problem: a cold start, or one of two warm ones.
func (d *dice) route(p verify.Problem) func(context.Context, pmm.Problem, *pmm.Settings) (*pmm.Result, error) {
	if d.chance(0.8) {
		return pmm.Solve
	}
	_, n := p.X.Dims()
	earlier, lambda, reuse := p.Penalty, p.Lambda*d.between(0.3, 10), d.chance(0.5)
	d.note("reused Solver %t, after %.2g·λ", reuse, lambda/p.Lambda)
	if d.chance(0.3) {
		d.note("under")
		earlier = d.penalty(n)
	}
	return func(ctx context.Context, problem pmm.Problem, settings *pmm.Settings) (*pmm.Result, error) {
		solver, err := pmm.NewSolver(problem, settings)
		if err != nil {
			return nil, err
		}
		first, err := solver.Solve(ctx, earlier.Build(), lambda)
		switch {
		case first == nil:
			return nil, err
		case reuse:
			return solver.Solve(ctx, problem.Penalty, problem.Lambda)
		}
		settings.Start = first.Beta()
		return pmm.Solve(ctx, problem, settings)
	}
}

// solveTrial draws a problem and returns its run through pmm.Solve.
func (d *dice) solveTrial() trial {
	p, stored := d.rawProblem()
	solve := d.route(p)
	return func(ctx context.Context, settings pmm.Settings) outcome {
		problem := p.Build()
		problem.X = stored
		result, err := solve(ctx, problem, &settings)
		if err != nil && !errors.Is(err, pmm.ErrStopped) {
			return outcome{verdict: refused, detail: err.Error()}
		}
		c := p.Certify(result.Beta(), result.Dual)
		o := judge(c, result.Objective, err)
		o.iterations, o.newtonSteps = result.Iterations, result.NewtonSteps
		if math.IsNaN(result.KKT+floats.Sum(result.Dual)) || math.IsNaN(result.Gap) == math.IsNaN(result.Stationarity) {
			o.verdict, o.detail = notFinite, fmt.Sprintf("gap %v, stationarity %v, KKT %v", result.Gap, result.Stationarity, result.KKT)
		}
		return o
	}
}
