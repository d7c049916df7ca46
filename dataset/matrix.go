package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/linalg"
)

// A matrix is the content of an .npy or Matrix Market file. One of double,
// single and sparse is set.
type matrix struct {
	rows, cols int
	order      linalg.Order
	double     []float64
	single     []float32
	sparse     *linalg.Sparse
}

func (s *source) matrix() (*matrix, error) {
	if s.format == NPY {
		return readNPY(s)
	}
	return readMarket(s)
}

func (m *matrix) wrap() (mat.Matrix, error) {
	switch {
	case m.sparse != nil:
		return m.sparse, nil
	case m.single != nil:
		return linalg.NewDense32(m.rows, m.cols, m.order, m.single)
	}
	return linalg.NewDense(m.rows, m.cols, m.order, m.double)
}

func readMatrix(ctx context.Context, src *source, opts *Options) (*Data, error) {
	m, err := src.matrix()
	if err != nil {
		return nil, err
	}
	if m.sparse == nil && needsTable(opts, m.cols) {
		return m.asTable(ctx, opts)
	}
	if err := cmp.Or(checkSparseOptions(opts), m.checkFinite()); err != nil {
		return nil, err
	}
	return m.data(ctx, opts)
}

// needsTable reports whether a dense matrix must be taken apart column by column.
func needsTable(opts *Options, cols int) bool {
	if opts.columnFlag() != "" || opts.missing() != MissingError {
		return true
	}
	s := opts.Schema
	return s != nil && len(s.Columns) > 0 &&
		(cols != s.Width || slices.ContainsFunc(s.Columns, func(c Column) bool { return len(c.Levels) > 0 }))
}

func (m *matrix) checkFinite() (err error) {
	if m.sparse != nil {
		m.sparse.DoNonZero(func(i, j int, v float64) {
			if err == nil && (math.IsNaN(v) || math.IsInf(v, 0)) {
				err = fmt.Errorf("row %d, column %d: the value is %v, and a sparse file must be finite", i+1, j+1, v)
			}
		})
		return err
	}
	k := max(firstNonFinite(m.double), firstNonFinite(m.single))
	if k < 0 {
		return nil
	}
	i, j := k/m.cols, k%m.cols
	if m.order == linalg.ColMajor {
		i, j = k%m.rows, k/m.rows
	}
	x, err := m.wrap()
	if err != nil {
		return err
	}
	return nonFinite(i, j, x.At(i, j))
}

func nonFinite(i, j int, v float64) error {
	if math.IsNaN(v) {
		return fmt.Errorf("row %d, column %d: the value is NaN; %s", i+1, j+1, missingAdvice)
	}
	return fmt.Errorf("row %d, column %d: the value is infinite", i+1, j+1)
}

// data takes the whole matrix as X.
func (m *matrix) data(ctx context.Context, opts *Options) (*Data, error) {
	data := &Data{Schema: opts.Schema}
	if data.Schema == nil {
		data.Schema = &Schema{Width: m.cols}
	} else if m.cols != data.Schema.Width {
		return nil, fmt.Errorf("the matrix has %s, but the model needs %d", count(m.cols, "column"), data.Schema.Width)
	}
	var err error
	if data.X, err = m.wrap(); err != nil {
		return nil, err
	}
	if err := data.complete(ctx, opts); err != nil {
		return nil, err
	}
	return data, nil
}

// asTable treats a dense matrix as a table without a header.
func (m *matrix) asTable(ctx context.Context, opts *Options) (*Data, error) {
	x, err := m.wrap()
	if err != nil {
		return nil, err
	}
	t, err := newTable(m.cols, nil, opts)
	if err != nil {
		return nil, err
	}
	t.rowNoun = "row"
	for i := range m.rows {
		for _, c := range t.stored {
			v := x.At(i, c.field)
			if math.IsInf(v, 0) {
				return nil, nonFinite(i, c.field, v)
			}
			if err := t.addNumber(c, v, i+1); err != nil {
				return nil, err
			}
		}
		t.rows++
	}
	return t.encode(ctx)
}

// complete adds what goes with a matrix that was taken whole.
func (d *Data) complete(ctx context.Context, opts *Options) error {
	rows, _ := d.X.Dims()
	y, weights, err := readSideFiles(ctx, opts, rows, false)
	if err != nil {
		return err
	}
	if y != nil {
		d.Y = y
	}
	if d.Y == nil && opts.Schema == nil && !opts.NoResponse {
		return errors.New("the file holds a matrix and no response: pass --response-file, or a column's number with --response")
	}
	d.Weights, d.Names, d.Groups = weights, d.Schema.names(), d.Schema.groups()
	return nil
}
