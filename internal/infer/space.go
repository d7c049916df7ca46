package infer

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/memory"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// space is where least squares is done. It has the given columns and the response, less the
// intercept and the effects, as vectors with the right products.
//
// A vector has a value for each row, unless there is a frame: the Q of [X y] = Q·R. The
// vectors are then the short columns of R, and only a variance needs the rows.
type space struct {
	x *design.View
	b []float64
	// effects, if not nil, are still to be projected out of the columns of x.
	effects *effects
	// frame has the orthonormal vectors, one a row.
	frame blas.Matrix
}

// gather sets row k of dst to a column.
func (p *space) gather(e *blas.Engine, dst blas.Matrix, columns []int) {
	p.x.Gather(e, dst, columns, 0)
	if p.effects != nil {
		e.Run(len(columns), func(_ *blas.Engine, _, k int) { p.effects.purge(dst.Row(k)) })
	}
}

// combine sets dst to the sum of some columns, times their coefficients.
func (p *space) combine(e *blas.Engine, columns []int, coefficients, dst []float64) {
	p.x.Mul(e, columns, coefficients, dst)
	if p.effects != nil {
		p.effects.project(dst)
	}
}

// arrange chooses the space, and the form in which the fits see the data.
func (s *study) arrange(ctx context.Context, e *blas.Engine) error {
	s.space = &space{x: s.Given.View, b: s.Given.B, effects: s.effects}
	s.Data, s.x = s.Given, s.Given.View
	if s.effects != nil {
		s.space.b = slices.Clone(s.Given.B)
		s.effects.purge(s.space.b)
	}
	varying := varyingColumns(s.Given.View)
	switch {
	case s.isTall(len(varying)) && (s.Controls != Selected || s.effects != nil) && s.affordsFrame(len(varying)):
		return s.frame(ctx, e, varying)
	case s.affordsCopy():
		return s.copyColumns(e)
	case s.effects != nil:
		x := newAbsorbed(ctx, e, s.space)
		return s.standIn(e, x, s.space.b)
	}
	return nil
}

// varyingColumns lists those that are neither constant nor left out.
func varyingColumns(x *design.View) []int {
	return slices.DeleteFunc(linsolve.Positions(len(x.Norms)), func(j int) bool { return x.Norms[j] == 0 })
}

// affordsFrame allows some gigabytes and some seconds, and never makes a sparse X dense.
func (s *study) affordsFrame(varying int) bool {
	const mostEntries, mostProducts, leastDensity = 1 << 28, 1 << 37, 0.125
	rows, columns := s.Given.Dims()
	entries := float64(max(rows, columns)) * float64(varying)
	return entries <= mostEntries && entries*float64(varying) <= mostProducts && leastDensity*entries <= s.Given.Entries() &&
		memory.Check(8*entries, "", "") == nil
}

func (s *study) frame(ctx context.Context, e *blas.Engine, varying []int) error {
	rows, columns := s.Given.Dims()
	order := len(varying) + 1
	q := zeros(order, rows)
	s.space.gather(e, q.Slice(0, len(varying), 0, rows), varying)
	copy(q.Row(len(varying)), s.space.b)
	r := orthonormalise(ctx, e, q)
	short, b := zeros(columns, order), make([]float64, order)
	for i := range order {
		for k, j := range varying {
			short.Row(j)[i] = r.Row(i)[k]
		}
		b[i] = r.Row(i)[len(varying)]
	}
	x, err := s.moveTo(e, short, b)
	if err != nil {
		return err
	}
	s.space.frame = q
	return s.standIn(e, x, b)
}

// affordsCopy reports that the estimates are many and X is small. Each estimate picks columns,
// which is slow unless they lie one after another.
func (s *study) affordsCopy() bool {
	const manyEstimates, mostEntries = 8, 1 << 24
	rows, columns := s.Given.Dims()
	return !s.Given.Sparse() && len(s.Of) >= manyEstimates && rows <= mostEntries/columns
}

func (s *study) copyColumns(e *blas.Engine) error {
	rows, columns := s.Given.Dims()
	entries := zeros(columns, rows)
	s.space.gather(e, entries, linsolve.Positions(columns))
	x, err := s.moveTo(e, entries, s.space.b)
	if err != nil {
		return err
	}
	if s.effects != nil {
		return s.standIn(e, x, s.space.b)
	}
	s.x = s.space.x
	return nil
}

// moveTo makes the space that of some columns, one a row, and returns them as a matrix.
func (s *study) moveTo(e *blas.Engine, columns blas.Matrix, b []float64) (mat.Matrix, error) {
	x, err := linalg.NewDense(columns.Cols, columns.Rows, linalg.ColMajor, columns.Data)
	if err != nil {
		return nil, err
	}
	plain, err := regression(e, x, b, design.Transform{})
	if err != nil {
		return nil, err
	}
	s.space = &space{x: plain.View, b: b}
	return x, nil
}

// StandIn has the products that the data have once the intercept and the effects are out.
// Its equal weights are counts, which add up to the rows of the data. Counting only the rows that
// the effects leave would raise the pivotal level, and short panels would lose their controls.
type StandIn struct {
	X          mat.Matrix
	Y, Weights []float64
}

// standIn lets the fits see x and b in place of the given data.
func (s *study) standIn(e *blas.Engine, x mat.Matrix, b []float64) (err error) {
	weights := slices.Repeat([]float64{s.Given.Total / float64(len(b))}, len(b))
	s.Data, err = regression(e, x, b, design.Transform{Weights: weights, Counts: true, Standardize: true})
	if err != nil {
		return err
	}
	s.Data.Count = s.freedom() // its rank is that of the data, whatever its own rows
	s.x = s.Data.View
	if s.effects != nil {
		s.selectOn = &StandIn{x, b, weights}
	}
	return nil
}

func regression(e *blas.Engine, x mat.Matrix, y []float64, t design.Transform) (*design.Regression, error) {
	source, err := new(design.Reader).Open(x)
	if err != nil {
		return nil, err
	}
	return design.Prepare(e, source, y, t)
}

// lift sets each row of dst to the values on the rows of the data of that row of vectors, which
// are in the frame. Of any further vectors, it adds the squared values to leverage.
func (p *space) lift(ctx context.Context, e *blas.Engine, vectors, dst blas.Matrix, leverage []float64) {
	scratch := zeros(e.Threads(), panelRows)
	inPanels(ctx, e, p.frame.Cols, func(e *blas.Engine, thread, from, to int) {
		panel := p.frame.Slice(0, p.frame.Rows, from, to)
		for k := range dst.Rows {
			e.Gemv(true, 1, panel, vectors.Row(k), 0, dst.Row(k)[from:to])
		}
		for k := dst.Rows; k < vectors.Rows; k++ {
			values := scratch.Row(thread)[:to-from]
			e.Gemv(true, 1, panel, vectors.Row(k), 0, values)
			blas.Mul(values, values, values)
			blas.Axpy(1, values, leverage[from:to])
		}
	})
}
