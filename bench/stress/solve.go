package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// rawProblem draws a problem for pmm.Solve.
func (d *dice) rawProblem() (p verify.Problem, stored mat.Matrix) {
	stored, x := d.design()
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

// solveTrial draws a problem and returns its run through pmm.Solve.
func (d *dice) solveTrial() trial {
	d.note("Solve")
	p, stored := d.rawProblem()
	return func(ctx context.Context, settings pmm.Settings) outcome {
		problem := p.Build()
		problem.X = stored
		result, err := pmm.Solve(ctx, problem, &settings)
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
