package sparsecore

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/ability"
	"github.com/sqrtreg/sqrtreg/internal/ramp"
)

// SCAD returns the penalty Σ s·P(|βⱼ|/s), where P′(t) is λ up to t = λ and then
// (γλ − t)₊/(γ − 1), with γ > 2. The norm p is an [L1], whose weights multiply
// λ inside P, or a [Group] with no ℓ1 part, which puts ‖β_g‖ in place of |βⱼ|.
//
// The knee scale s is 1 by default, as in the paper. Give one value for all
// columns, or one a column; a group takes the mean over its columns.
//
// The result's Norm methods are those of p: the solver finds q behind them. So
// pass it on as it is: a type that wraps it stands for p alone.
func SCAD(p Norm, gamma float64, kneeScale ...float64) Norm {
	return bend(p, "SCAD", gamma, 1, kneeScale)
}

// MCP is like [SCAD], with P′(t) = (λ − t/γ)₊ and γ > 1.
func MCP(p Norm, gamma float64, kneeScale ...float64) Norm {
	return bend(p, "MCP", gamma, 0, kneeScale)
}

// blockwise is a norm of the form Σ weight_g·‖β_g‖₂.
type blockwise interface {
	Screener
	ability.Checker
	ability.Blockwise[Factor]
	ability.Smooth
	eachBlock(n int, visit func(members []int, weight float64))
	magnitude(z float64) float64
	size(beta float64) float64
	shrink(z, t float64) float64
}

// concave is λp − q, whose slope in each block stays level up to flat·s·λ and
// then falls in a straight line to zero at γ·s·λ.
type concave struct {
	blockwise
	flat, gamma float64
	knees       []float64
}

func bend(p Norm, name string, gamma, flat float64, knees []float64) Norm {
	if r, ok := p.(refused); ok {
		return r
	}
	if !(gamma > flat+1) || math.IsInf(gamma, 1) {
		return refused{p, fmt.Errorf("%s needs a finite gamma above %v, not %v", name, flat+1, gamma)}
	}
	if len(knees) == 0 {
		knees = []float64{1}
	}
	if err := checkPositive("knee scale", knees, len(knees)); err != nil {
		return refused{p, err}
	}
	switch base := p.(type) {
	case *l1:
		return &concave{base, flat, gamma, knees}
	case *group:
		if !slices.ContainsFunc(base.blocks, func(b block) bool { return b.l1 > 0 }) {
			if len(knees) == len(base.blockOf) { // now, so that a part of a group keeps the mean of the whole
				knees = slices.Clone(knees)
				base.Equalise(knees)
			}
			return &concave{base, flat, gamma, knees}
		}
	}
	return refused{p, errors.New(name + " can be built only on the ℓ1 norm or the group norm with no ℓ1 part")}
}

func (p *concave) nonNegative() Norm {
	return &concave{NonNegative(p.blockwise).(blockwise), p.flat, p.gamma, p.knees}
}

func (p *concave) Check(n int) error {
	if err := p.blockwise.Check(n); err != nil {
		return err
	}
	if len(p.knees) == 1 {
		n = 1
	}
	return checkPositive("knee scale", p.knees, n)
}

func (p *concave) Restrict(columns []int) Norm {
	knees := p.knees
	if len(knees) > 1 {
		knees = pick(knees, columns)
	}
	return &concave{p.blockwise.Restrict(columns).(blockwise), p.flat, p.gamma, knees}
}

// Convex returns the norm p alone.
func (p *concave) Convex() Norm { return p.blockwise }

// eachRamp visits every block with its profile at λ.
func (p *concave) eachRamp(n int, lambda float64, visit func(members []int, r ramp.Ramp)) {
	p.eachBlock(n, func(members []int, weight float64) {
		visit(members, p.Ramp(members[0], lambda*weight))
	})
}

// Ramp returns the profile of the block of a column, given its slope at zero.
func (p *concave) Ramp(column int, top float64) ramp.Ramp {
	knee := p.knees[0]
	if len(p.knees) > 1 {
		knee = p.knees[column]
	}
	return ramp.Ramp{Top: top, Start: p.flat * knee * top, End: p.gamma * knee * top}
}

// Total returns λp(β) − q(β), without the cancellation of that difference.
func (p *concave) Total(beta []float64, lambda float64) float64 {
	if slices.ContainsFunc(beta, func(b float64) bool { return math.IsInf(p.size(b), 1) }) {
		return math.Inf(1)
	}
	sum := 0.0
	p.eachRamp(len(beta), lambda, func(members []int, r ramp.Ramp) { sum += r.Value(blockNorm(beta, members)) })
	return sum
}

// Tilt sets dst to ∇q(β).
func (p *concave) Tilt(dst, beta []float64, lambda float64) {
	p.eachRamp(len(beta), lambda, func(members []int, r ramp.Ramp) {
		radialDerivatives(dst, beta, members, r.Top-r.Slope(blockNorm(beta, members)), 0, nil)
	})
}

// Majorise replaces q by its tangent at β, as the paper does. In a group of several
// columns it takes the tangent of the ramp, as a function of ‖β_g‖, instead. The
// paper's bound rises when β_g changes direction at the same length, which the
// penalty does not, and so allows only small turns at each step.
func (p *concave) Majorise(levels, tilt, beta []float64, lambda float64) {
	p.eachRamp(len(beta), lambda, func(members []int, r ramp.Ramp) {
		slope := r.Slope(blockNorm(beta, members))
		for _, j := range members {
			levels[j], tilt[j] = lambda*slope/r.Top, 0
			if len(members) == 1 {
				levels[j], tilt[j] = lambda, math.Copysign(r.Top-slope, beta[j])
			}
		}
	})
}

// Derivatives gives the gradient and the Hessian of λp − q on the support of β.
func (p *concave) Derivatives(gradient, beta []float64, lambda float64, addHessian func(i, j int, h float64)) {
	p.eachRamp(len(beta), lambda, func(members []int, r ramp.Ramp) {
		t := blockNorm(beta, members)
		radialDerivatives(gradient, beta, members, r.Slope(t), r.Curvature(t), addHessian)
	})
}

// Stationarity returns the largest distance, over the blocks, from v + ∇q(β) to
// λ∂p(β), in units of the block's slope.
func (p *concave) Stationarity(beta, v []float64, lambda float64) float64 {
	largest := 0.0
	p.eachRamp(len(beta), lambda, func(members []int, r ramp.Ramp) {
		t, squares := blockNorm(beta, members), 0.0
		for _, j := range members {
			d := p.magnitude(v[j])
			if beta[j] != 0 && t > 0 { // t is 0 too if the squares underflow
				d = v[j] - r.Slope(t)*beta[j]/t
			}
			squares += d * d
		}
		distance := math.Sqrt(squares) / r.Top
		if t == 0 {
			distance--
		}
		largest = max(largest, distance)
	})
	return largest
}

// WholeProx sets dst to a minimiser of t·(λp − q)(x) + ½‖x − z‖².
func (p *concave) WholeProx(dst, z []float64, t, lambda float64) {
	p.eachRamp(len(z), lambda, func(members []int, r ramp.Ramp) {
		for _, j := range members {
			dst[j] = p.shrink(z[j], 0)
		}
		if norm := blockNorm(dst, members); norm > 0 {
			kept := r.Prox(norm, t) / norm
			for _, j := range members {
				dst[j] *= kept
			}
		}
	})
}

// ContinuousProx reports whether q curves by less than 1, so that WholeProx at t = 1
// is continuous and its fixed points are exactly the stationary points.
func (p *concave) ContinuousProx() bool {
	return len(p.knees) == 0 || slices.Min(p.knees)*(p.gamma-p.flat) > 1
}
