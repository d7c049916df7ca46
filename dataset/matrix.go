package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func readMatrix(ctx context.Context, m *format.Matrix, opts *Options) (*Data, error) {
	if m.Sparse == nil && needsTable(opts, m.Cols) {
		return matrixAsTable(ctx, m, opts)
	}
	if err := cmp.Or(checkSparseOptions(opts), checkFinite(m)); err != nil {
		return nil, err
	}
	return wholeMatrix(ctx, m, opts)
}

// needsTable reports whether a dense matrix must be taken apart column by column.
func needsTable(opts *Options, cols int) bool {
	if opts.columnOption() != "" || opts.missing() != MissingError {
		return true
	}
	s := opts.Schema
	return s != nil && len(s.Columns) > 0 &&
		(cols != s.Width || slices.ContainsFunc(s.Columns, func(c Column) bool { return len(c.Levels) > 0 }))
}

func checkFinite(m *format.Matrix) (err error) {
	if m.Sparse != nil {
		m.Sparse.DoNonZero(func(i, j int, v float64) {
			if err == nil && (math.IsNaN(v) || math.IsInf(v, 0)) {
				err = fmt.Errorf("row %d, column %d: the value is %v, and a sparse file must be finite", i+1, j+1, v)
			}
		})
		return err
	}
	k := max(number.FirstNonFinite(m.Double), number.FirstNonFinite(m.Single))
	if k < 0 {
		return nil
	}
	i, j := k/m.Cols, k%m.Cols
	if m.Order == linalg.ColMajor {
		i, j = k%m.Rows, k/m.Rows
	}
	x, err := m.Wrap()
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

// wholeMatrix takes the whole matrix as X.
func wholeMatrix(ctx context.Context, m *format.Matrix, opts *Options) (*Data, error) {
	data := &Data{Schema: opts.Schema}
	if data.Schema == nil {
		data.Schema = &Schema{Width: m.Cols}
	} else if m.Cols != data.Schema.Width {
		return nil, fmt.Errorf("the matrix has %s, but the model needs %d", message.Count(m.Cols, "column"), data.Schema.Width)
	}
	var err error
	if data.X, err = m.Wrap(); err != nil {
		return nil, err
	}
	if err := data.complete(ctx, opts); err != nil {
		return nil, err
	}
	return data, nil
}

// matrixAsTable treats a dense matrix as a table without a header.
func matrixAsTable(ctx context.Context, m *format.Matrix, opts *Options) (*Data, error) {
	x, err := m.Wrap()
	if err != nil {
		return nil, err
	}
	t, err := newTable(m.Cols, nil, opts)
	if err != nil {
		return nil, err
	}
	t.rowNoun = "row"
	if err := t.start(); err != nil {
		return nil, err
	}
	t.reserve(m.Rows)
	for i := range m.Rows {
		row, step := t.addRow()
		for _, c := range t.stored {
			if row[c.slot*step], err = t.readNumber(c, x.At(i, c.field), i+1); err != nil {
				return nil, err
			}
		}
	}
	return t.encode(ctx)
}

// complete adds what goes with a matrix that was taken whole.
func (d *Data) complete(ctx context.Context, opts *Options) error {
	rows, _ := d.X.Dims()
	y, weights, err := readSideFiles(ctx, opts, rows, nil, false)
	if err != nil {
		return err
	}
	if y != nil {
		d.Y = y
	}
	if d.Y == nil && opts.Schema == nil && !opts.NoResponse {
		return errors.New("the file holds a matrix and no response: pass " + option.ResponseFile + ", or a column's number with " + option.Response)
	}
	d.Weights, d.Names, d.Groups = weights, d.Schema.names(), d.Schema.groups()
	return nil
}
