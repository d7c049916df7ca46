package ssn

import (
	"cmp"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// dual is the function φ at a point u:
//
//	β(u) = Prox_{λp/σ}(z),  z = β̃ + (ṽ − Xᵀu)/σ
//	y(u) = c·w,  w = u/τ + r̃,  c = (1 − 1/(τ‖w‖))₊
//	φ(u) = ⟨u, b⟩ + (τ/2)·‖y‖² + ½·Σ σⱼβⱼ²
//	∇φ(u) = y − Xβ + b
type dual struct {
	*Subproblem
	e    *blas.Engine
	u, v []float64

	thresholds, z, beta []float64 // thresholds are λ/σ
	jacobian            sparsecore.Factor
	w, residual         []float64
	gradient            []float64
	c, wNorm            float64
	gradientNorm        float64

	// box is nil under the plain loss.
	box *boxed

	all, support []int
	values       []float64

	image, zStep, zTrial, betaTrial []float64 // of the line search
}

// The subproblem's own gap must fall below this share of the squared distance
// moved. Any share below ½ keeps the descent which the paper's accuracy condition ensures.
const gapShare = 0.4

// roundoff is a few units in the last place.
const roundoff = 4e-16

func (d *dual) start(e *blas.Engine, p *Subproblem, u, v []float64) {
	d.Subproblem, d.e, d.u, d.v = p, e, u, v
	for j := len(d.all); j < len(v); j++ {
		d.all = append(d.all, j)
	}
	d.all = d.all[:len(v)]
	for _, x := range [...]*[]float64{&d.thresholds, &d.z, &d.beta, &d.values, &d.image, &d.zStep, &d.zTrial, &d.betaTrial} {
		*x = linsolve.Resize(*x, len(v))
	}
	for _, x := range [...]*[]float64{&d.w, &d.residual, &d.gradient} {
		*x = linsolve.Resize(*x, len(u))
	}
	d.support = linsolve.Resize(d.support, len(v))
	if x, ok := p.X.(shifting); ok {
		d.box = cmp.Or(d.box, &boxed{})
		d.box.start(x, len(u))
	} else {
		d.box = nil
	}
	for j, sigma := range p.Sigma {
		d.thresholds[j] = p.Lambda[j] / sigma
		d.z[j] = p.Centre[j] + (p.Tilt[j]+v[j])/sigma
	}
}

// shrinkage returns c for a given ‖w‖.
func (d *dual) shrinkage(wNorm float64) float64 {
	if d.Tau*wNorm <= 1 {
		return 0
	}
	return 1 - 1/(d.Tau*wNorm)
}

// evaluate sets β, its Jacobian factor, the residual and ∇φ at u.
func (d *dual) evaluate() {
	d.jacobian.Reset()
	d.Prox(d.beta, d.z, d.thresholds, &d.jacobian)
	d.support, d.values = d.support[:0], d.values[:0]
	for j, b := range d.beta {
		if b != 0 {
			d.support, d.values = append(d.support, j), append(d.values, b)
		}
	}
	copy(d.residual, d.B)
	blas.Scale(-1, d.residual)
	d.X.AddColumns(d.e, d.support, d.values, d.residual)

	copy(d.w, d.Target)
	blas.Axpy(1/d.Tau, d.u, d.w)
	d.wNorm = linsolve.Norm(d.w)
	if d.box != nil {
		d.c = d.box.prox(d.gradient, d.w, d.Tau)
		blas.Axpy(-1, d.residual, d.gradient)
	} else {
		d.c = d.shrinkage(d.wNorm)
		copy(d.gradient, d.residual)
		blas.Scale(-1, d.gradient)
		blas.Axpy(d.c, d.w, d.gradient)
	}
	d.gradientNorm = linsolve.Norm(d.gradient)
}

// accurate reports whether β solves the subproblem well enough, or as well as
// rounding allows.
func (d *dual) accurate() bool {
	noise := 0.0
	for _, j := range d.support {
		noise += d.z[j] * d.ColumnNorms[j] * d.z[j] * d.ColumnNorms[j]
	}
	if d.c > 0 || d.box != nil && len(d.box.rows) > 0 {
		noise += d.wNorm * d.wNorm
	}
	if d.gradientNorm <= roundoff*math.Sqrt(noise+blas.Dot(d.B, d.B)) {
		return true
	}
	moved := d.Tau * squaredDistance(d.residual, 1, d.Previous)
	for j, b := range d.beta {
		moved += d.Sigma[j] * (b - d.Centre[j]) * (b - d.Centre[j])
	}
	return d.gap() <= gapShare*moved
}

// nearlyExact holds for data with next to no noise. φ is then almost flat, and u
// would wander far in pursuit of the last digits of r.
func (d *dual) nearlyExact() bool {
	return max(linsolve.Norm(d.residual), d.gradientNorm) <= d.Negligible
}

// gap is ‖r‖ − ⟨s, r⟩ + (τ/2)·‖r − y‖², with s = τ(1 − c)·w in the unit ball. Its
// first two terms are written as ‖r − ‖r‖·s‖²/(2‖r‖) + ‖r‖·(1 − ‖s‖²)/2, which
// does not cancel.
func (d *dual) gap() float64 {
	gap := d.Tau / 2 * d.gradientNorm * d.gradientNorm
	if d.box != nil {
		return gap + d.box.mismatch(d.residual)
	}
	r := linsolve.Norm(d.residual)
	if r == 0 {
		return gap
	}
	if d.c > 0 {
		return gap + squaredDistance(d.residual, r/d.wNorm, d.w)/(2*r)
	}
	s := d.Tau * d.wNorm
	return gap + squaredDistance(d.residual, r*d.Tau, d.w)/(2*r) + r*(1-s*s)/2
}

// squaredDistance returns ‖x − scale·y‖².
func squaredDistance(x []float64, scale float64, y []float64) float64 {
	sum := 0.0
	for i, xi := range x {
		sum += (xi - scale*y[i]) * (xi - scale*y[i])
	}
	return sum
}

func (d *dual) outcome(solved bool, steps int, work float64) Outcome {
	return Outcome{Beta: d.beta, Residual: d.residual, Exact: d.c == 0, Solved: solved, Steps: steps, Work: work}
}
