package linsolve

import "github.com/sqrtreg/sqrtreg/blas"

// Operator is a symmetric matrix A, known by its products.
type Operator interface {
	// Apply sets dst to A·x.
	Apply(dst, x []float64)
}

// Preconditioner is a positive definite matrix M near A⁻¹.
type Preconditioner interface {
	// Precondition sets dst to M·x.
	Precondition(dst, x []float64)
}

type diagonal []float64

func (d *diagonal) Precondition(dst, x []float64) { blas.Mul(dst, x, *d) }

// CG is the work space of preconditioned conjugate gradients.
type CG struct {
	// Direction is that of the last step. If A does not curve upwards along it, Energy is
	// the slope ⟨b − Ax, Direction⟩ of the step that was not taken.
	Direction []float64
	Energy    float64

	residual, scaled, image []float64
	diagonal                diagonal
}

// Stop says when conjugate gradients end: at the first of these.
type Stop struct {
	// Norm bounds ‖b − Ax‖. Share bounds that residual in the norm of M, over b in that norm.
	Norm, Share float64
	Steps       int
}

// Solve is Iterate with a diagonal M, until ‖b − Ax‖ ≤ tolerance or a limit of steps.
func (c *CG) Solve(a Operator, x, b, inverseDiagonal []float64, tolerance float64, limit int) (steps int) {
	c.diagonal = inverseDiagonal
	steps, _ = c.Iterate(a, &c.diagonal, x, b, Stop{Norm: tolerance, Steps: limit})
	return steps
}

// Iterate sets x to an approximation of A⁻¹b, and returns the steps taken. Every iterate has
// ⟨x, b⟩ > 0. It reports false if it met a direction in which A does not curve upwards.
func (c *CG) Iterate(a Operator, m Preconditioner, x, b []float64, stop Stop) (steps int, curved bool) {
	for _, vector := range [...]*[]float64{&c.residual, &c.scaled, &c.Direction, &c.image} {
		*vector = Resize(*vector, len(b))
	}
	clear(x)
	copy(c.residual, b)
	m.Precondition(c.Direction, b)
	c.Energy = blas.Dot(b, c.Direction)
	enough := stop.Share * stop.Share * c.Energy
	for ; steps < stop.Steps && c.Energy > enough; steps++ {
		a.Apply(c.image, c.Direction)
		curvature := blas.Dot(c.Direction, c.image)
		if !(curvature > 0) {
			return steps, false
		}
		blas.Axpy(c.Energy/curvature, c.Direction, x)
		blas.Axpy(-c.Energy/curvature, c.image, c.residual)
		if Norm(c.residual) <= stop.Norm {
			return steps + 1, true
		}
		m.Precondition(c.scaled, c.residual)
		previous := c.Energy
		c.Energy = blas.Dot(c.residual, c.scaled)
		blas.Scale(c.Energy/previous, c.Direction)
		blas.Axpy(1, c.scaled, c.Direction)
	}
	return steps, true
}
