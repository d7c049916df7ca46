package infer

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// factor overwrites the upper triangle of the products of some vectors with its Cholesky
// factor. It passes over a vector whose squared pivot is at most its floor: its column still
// has its coordinates in the earlier vectors, but its row is that of the identity.
func factor(a blas.Matrix, floors []float64) (passedOver []int) {
	for k := range a.Rows {
		row := a.Row(k)
		clear(row[:k])
		if !(row[k] > floors[k]) {
			clear(row)
			row[k] = 1
			passedOver = append(passedOver, k)
			continue
		}
		blas.Scale(1/math.Sqrt(row[k]), row[k:])
		for i := k + 1; i < a.Rows; i++ {
			blas.Axpy(-row[i], row[i:], a.Row(i)[i:])
		}
	}
	return passedOver
}

// solveFactored overwrites b with the solution of RᵀR·x = b that is 0 where factor passed over.
func solveFactored(r blas.Matrix, passedOver []int, b []float64) {
	for k := range b {
		b[k] /= r.Row(k)[k]
		blas.Axpy(-b[k], r.Row(k)[k+1:], b[k+1:])
	}
	for _, k := range passedOver {
		b[k] = 0
	}
	for k := len(b) - 1; k >= 0; k-- {
		b[k] = (b[k] - blas.Dot(r.Row(k)[k+1:], b[k+1:])) / r.Row(k)[k]
	}
}

// panelRows is the number of rows of X that are worked on at once, so that they stay in the cache.
const panelRows = 512

// inPanels shares the rows from 0 to count among the threads, until the context ends.
func inPanels(ctx context.Context, e *blas.Engine, count int, work func(e *blas.Engine, thread, from, to int)) {
	e.Run((count+panelRows-1)/panelRows, func(e *blas.Engine, thread, panel int) {
		if ctx.Err() == nil {
			work(e, thread, panel*panelRows, min((panel+1)*panelRows, count))
		}
	})
}

// orthonormalise overwrites some long vectors, the rows of x, with the Q of their QR
// factorisation, and returns R. A vector that depends on the earlier ones leaves a row of zeros
// in both.
//
// A round divides by the Cholesky factor of the vectors' products, which takes two passes and
// no room. Products lose twice the digits that the vectors do, so a vector that the earlier ones
// nearly cancel is only reduced by them, and waits for the next round.
func orthonormalise(ctx context.Context, e *blas.Engine, x blas.Matrix) (r blas.Matrix) {
	// Of a vector's squared norm, a pivot below waitBelow has too few digits to divide by, and
	// one below repeatBelow leaves Q short of orthogonal.
	const waitBelow, repeatBelow, mostRounds = 1e-10, 1e-3, 8
	n := x.Rows
	r, step := zeros(n, n), zeros(n, n)
	waiting, first := linsolve.Positions(n), make([]float64, n)
	for k := range n {
		r.Row(k)[k] = 1
	}
	for round, settled := 0, false; !settled && round < mostRounds && ctx.Err() == nil; round++ {
		e.Syrk(false, 1, x, 0, step)
		squares, floors := make([]float64, n), make([]float64, n)
		for k := range n {
			squares[k] = step.Row(k)[k]
			floors[k] = waitBelow * squares[k]
		}
		if round == 0 {
			copy(first, squares)
		}
		for _, k := range waiting {
			if squares[k] <= linsolve.Dependent*linsolve.Dependent*first[k] {
				clear(x.Row(k))
				clear(r.Row(k))
				squares[k], floors[k] = 0, math.Inf(1)
				for i := range k {
					step.Row(i)[k] = 0
				}
			}
		}
		waiting = factor(step, floors)
		inPanels(ctx, e, x.Cols, func(e *blas.Engine, _, from, to int) { e.Trsm(step, x.Slice(0, n, from, to)) })
		product := zeros(n, n)
		e.Gemm(false, false, 1, step, r, 0, product)
		r = product
		settled = !slices.ContainsFunc(waiting, func(k int) bool { return squares[k] > 0 })
		for k := range n {
			pivot := step.Row(k)[k]
			settled = settled && pivot*pivot >= repeatBelow*squares[k]
		}
	}
	return r
}

// conjugateGradients returns a solution of A·x = b, and reports whether its residual came
// within the tolerance before the steps ran out or the context ended.
func conjugateGradients(ctx context.Context, a linsolve.Operator, b []float64, tolerance float64, steps int) (x []float64, settled bool) {
	// The residual that the iteration carries drifts from the true one.
	const drift = 1000
	x = make([]float64, len(b))
	if linsolve.Norm(b) <= tolerance {
		return x, true
	}
	new(linsolve.CG).Solve(stoppable{ctx, a}, x, b, slices.Repeat([]float64{1}, len(b)), tolerance, steps)
	image := make([]float64, len(b))
	a.Apply(image, x)
	return x, floats.Distance(image, b, 2) <= drift*tolerance
}

// stoppable becomes the zero matrix when its context ends, which ends conjugate gradients.
type stoppable struct {
	ctx context.Context
	linsolve.Operator
}

func (s stoppable) Apply(dst, x []float64) {
	if s.ctx.Err() != nil {
		clear(dst)
		return
	}
	s.Operator.Apply(dst, x)
}

func zeros(rows, columns int) blas.Matrix {
	return blas.Matrix{Rows: rows, Cols: columns, Stride: columns, Data: make([]float64, rows*columns)}
}
