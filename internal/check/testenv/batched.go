package testenv

import (
	"context"
	"errors"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/linalg"
)

// Batched is a matrix of a user's own, which records its calls and can be made to fail.
type Batched struct {
	mat.Matrix
	Calls     []string
	Entrywise bool
	// FailAt is the call, counted from 1, that gives ErrBroken. It is 0 for none.
	FailAt int

	recording sync.Mutex
}

// ErrBroken is the error of a Batched that fails.
var ErrBroken = errors.New("the disk is gone")

var _ linalg.Batched = (*Batched)(nil)

func (b *Batched) call(name string) error {
	b.recording.Lock()
	defer b.recording.Unlock()
	b.Calls = append(b.Calls, name)
	if len(b.Calls) == b.FailAt {
		return ErrBroken
	}
	return nil
}

// At records its call, which the solver should never make.
func (b *Batched) At(i, j int) float64 {
	b.recording.Lock()
	defer b.recording.Unlock()
	b.Entrywise = true
	return b.Matrix.At(i, j)
}

// Moments is that of linalg.Batched.
func (b *Batched) Moments(_ context.Context, w, u, sums, squares, dots []float64) error {
	for j := range sums {
		x := mat.Col(nil, j, b.Matrix)
		weighted := floats.MulTo(make([]float64, len(x)), x, w)
		sums[j], squares[j], dots[j] = floats.Sum(weighted), floats.Dot(weighted, x), floats.Dot(u, x)
	}
	return b.call("Moments")
}

// MulTrans is that of linalg.Batched.
func (b *Batched) MulTrans(_ context.Context, u, out *mat.Dense) error {
	out.Mul(u, b.Matrix)
	return b.call("MulTrans")
}

// Columns is that of linalg.Batched.
func (b *Batched) Columns(_ context.Context, columns []int, first int, dst *mat.Dense) error {
	dst.Apply(func(k, i int, _ float64) float64 { return b.Matrix.At(first+i, columns[k]) }, dst)
	return b.call("Columns")
}
