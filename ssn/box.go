package ssn

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/huber"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// shifting is a Matrix whose rows may take shifts, which puts Huber's loss in the place of ‖r‖.
// Only package pmm has one.
type shifting interface {
	Matrix
	Box() *huber.Box
	// Weigh makes some rows count with a weight in the Gram matrices that follow.
	Weigh(rows []int, weight float64)
}

// boxed is the part of φ that Huber's loss changes. With s the projection of τw on the ball and
// the box, y(u) = w − s/τ, and 1 − c is the multiplier of that projection.
type boxed struct {
	shifting
	// rows are those where s lies on the box, and inner is s with zeros there.
	rows            []int
	s, inner, trial []float64

	// In those rows the diagonal of H is not a but 1/τ. Multiplying them by root makes it a, so that every
	// way to solve the Newton system applies. As a Matrix, this is X with its rows so multiplied.
	root  float64
	saved []float64
}

func (b *boxed) start(x shifting, rows int) {
	b.shifting = x
	for _, v := range [...]*[]float64{&b.s, &b.inner, &b.trial} {
		*v = linsolve.Resize(*v, rows)
	}
}

// prox sets y, and returns c.
func (b *boxed) prox(y, w []float64, tau float64) (c float64) {
	copy(b.s, w)
	blas.Scale(tau, b.s)
	c = 1 - b.Box().Project(b.s, b.s)
	b.rows = b.Box().Face(b.rows[:0], b.inner, b.s)
	copy(y, w)
	blas.Scale(c, y)
	for _, i := range b.rows {
		y[i] = w[i] - b.s[i]/tau
	}
	return c
}

// rise returns ⟨y(u + α·Δu) − y(u), Δu⟩.
func (b *boxed) rise(r *ray, alpha float64) float64 {
	copy(b.trial, r.w)
	blas.Scale(r.Tau, b.trial)
	blas.Axpy(alpha, r.direction, b.trial)
	b.Box().Project(b.trial, b.trial)
	blas.Axpy(-1, b.s, b.trial)
	return (alpha*r.length2 - blas.Dot(b.trial, r.direction)) / r.Tau
}

// mismatch returns H(r) − ⟨s, r⟩.
func (b *boxed) mismatch(r []float64) float64 {
	return b.Box().Mismatch(r, b.s, b.Box().Norm(r), math.Inf(1))
}

// solve is that of a method, with the rows scaled before and after. Any damping in a goes to all rows.
func (b *boxed) solve(m method, h *hessian, dst, g []float64) bool {
	b.root = math.Sqrt(h.a / (h.a + (1-h.c)/h.Tau))
	b.Weigh(b.rows, b.root*b.root)
	copy(b.trial, g)
	b.scale(b.trial, b.root)
	ok := m.solve(h, dst, b.trial)
	b.scale(dst, b.root)
	return ok
}

func (b *boxed) scale(x []float64, factor float64) {
	for _, i := range b.rows {
		x[i] *= factor
	}
}

func (b *boxed) Dots(e *blas.Engine, cols []int, u, out []float64) {
	b.save(u)
	b.scale(u, b.root)
	b.shifting.Dots(e, cols, u, out)
	for k, i := range b.rows {
		u[i] = b.saved[k]
	}
}

func (b *boxed) AddColumns(e *blas.Engine, cols []int, coef, y []float64) {
	b.save(y)
	b.scale(y, 0)
	b.shifting.AddColumns(e, cols, coef, y)
	for k, i := range b.rows {
		y[i] = b.saved[k] + b.root*y[i]
	}
}

func (b *boxed) save(x []float64) {
	b.saved = b.saved[:0]
	for _, i := range b.rows {
		b.saved = append(b.saved, x[i])
	}
}
