package linsolve

import "github.com/sqrtreg/sqrtreg/blas"

// Operator is a symmetric positive definite matrix A known by its products.
type Operator interface {
	// Apply sets dst to A·x.
	Apply(dst, x []float64)
}

// CG is the work space of preconditioned conjugate gradients.
type CG struct{ residual, scaled, direction, image []float64 }

// Solve sets x to an approximation of A⁻¹b, preconditioned by the diagonal whose
// inverse is given. It stops once ‖b − Ax‖ ≤ tolerance or after limit steps,
// and returns the steps taken. Every iterate has ⟨x, b⟩ > 0.
func (c *CG) Solve(a Operator, x, b, inverseDiagonal []float64, tolerance float64, limit int) int {
	n := len(b)
	c.residual, c.scaled = Resize(c.residual, n), Resize(c.scaled, n)
	c.direction, c.image = Resize(c.direction, n), Resize(c.image, n)
	clear(x)
	copy(c.residual, b)
	blas.Mul(c.direction, b, inverseDiagonal)
	energy := blas.Dot(b, c.direction)
	for step := range limit {
		a.Apply(c.image, c.direction)
		curvature := blas.Dot(c.direction, c.image)
		if !(curvature > 0) {
			return step
		}
		blas.Axpy(energy/curvature, c.direction, x)
		blas.Axpy(-energy/curvature, c.image, c.residual)
		if Norm(c.residual) <= tolerance {
			return step + 1
		}
		blas.Mul(c.scaled, c.residual, inverseDiagonal)
		previous := energy
		energy = blas.Dot(c.residual, c.scaled)
		blas.Scale(energy/previous, c.direction)
		blas.Axpy(1, c.scaled, c.direction)
	}
	return limit
}
