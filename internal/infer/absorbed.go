package infer

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// absorbed is X less its fixed effects, which is never stored: a linalg.Batched for the fits.
// A sparse X stays sparse, since a product takes the effects out of the other vector.
type absorbed struct {
	*space
	e     *blas.Engine // serial
	norms []float64
	// fitted has the effects' coefficients in the columns that were read lately.
	fitted map[int][]float64
	vector []float64
}

// newAbsorbed measures the columns of a space, and masks there those that the effects absorb.
func newAbsorbed(ctx context.Context, e *blas.Engine, p *space) *absorbed {
	rows, columns := p.x.Dims()
	a := &absorbed{space: p, e: blas.New(1), norms: make([]float64, columns), fitted: map[int][]float64{}, vector: make([]float64, rows)}
	vectors := make([]blas.Matrix, e.Threads())
	e.Run(columns, func(e *blas.Engine, thread, j int) {
		if p.x.Norms[j] > 0 && ctx.Err() == nil {
			x := linsolve.Reshape(&vectors[thread], 1, rows)
			p.x.Gather(e, x, []int{j}, 0)
			a.norms[j] = p.effects.purge(x.Data)
		}
	})
	var gone []int
	for j, norm := range a.norms {
		if norm == 0 {
			gone = append(gone, j)
		}
	}
	p.x = p.x.Without(gone...)
	return a
}

func (a *absorbed) Dims() (rows, cols int) { return a.x.Dims() }
func (a *absorbed) T() mat.Matrix          { return mat.Transpose{Matrix: a} }

func (a *absorbed) At(i, j int) float64 {
	entry := make([]float64, 1)
	a.read(entry, j, i)
	return entry[0]
}

// Moments takes equal weights, as a StandIn has.
func (a *absorbed) Moments(_ context.Context, w, u, sums, squares, dots []float64) error {
	a.multiply(w, sums)
	a.multiply(u, dots)
	blas.Mul(squares, a.norms, a.norms)
	blas.Scale(w[0], squares)
	return nil
}

func (a *absorbed) MulTrans(_ context.Context, u, out *mat.Dense) error {
	for k := range u.RawMatrix().Rows {
		a.multiply(u.RawRowView(k), out.RawRowView(k))
	}
	return nil
}

func (a *absorbed) multiply(u, out []float64) {
	copy(a.vector, u)
	a.effects.project(a.vector)
	a.x.MulTrans(a.e, a.vector, out)
}

func (a *absorbed) Columns(_ context.Context, columns []int, first int, dst *mat.Dense) error {
	for k, j := range columns {
		a.read(dst.RawRowView(k), j, first)
	}
	return nil
}

// read sets x to the part of column j from row first on.
func (a *absorbed) read(x []float64, j, first int) {
	const mostEntries, fewestColumns = 1 << 23, 128
	if a.fitted[j] == nil {
		if len(a.fitted) >= max(mostEntries/len(a.effects.inverse), fewestColumns) {
			clear(a.fitted)
		}
		a.x.Gather(a.e, asRow(a.vector), []int{j}, 0)
		a.fitted[j] = a.effects.project(a.vector)
	}
	a.x.Gather(a.e, asRow(x), []int{j}, first)
	for k := range a.effects.groupings {
		a.effects.subtract(k, a.fitted[j], x, first)
	}
}

func asRow(x []float64) blas.Matrix {
	return blas.Matrix{Rows: 1, Cols: len(x), Stride: len(x), Data: x}
}
