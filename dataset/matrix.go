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
	if m.Sparse != nil {
		if err := cmp.Or(checkSparseOptions(opts), checkFinite(m.Sparse)); err != nil {
			return nil, err
		}
		return wholeMatrix(ctx, m, opts)
	}
	// Gaps are a table's business, be it only to describe them.
	if needsTable(opts, m.Cols) || max(number.FirstNonFinite(m.Double), number.FirstNonFinite(m.Single)) >= 0 {
		return matrixAsTable(ctx, m, opts)
	}
	return wholeMatrix(ctx, m, opts)
}

// needsTable reports whether a dense matrix must be taken apart column by column.
func needsTable(opts *Options, cols int) bool {
	s := opts.Schema
	if opts.columnOption() != "" || cmp.Or(opts.Missing, MissingError) != MissingError {
		return true
	}
	return s != nil && len(s.Columns) > 0 && (s.Impute || s.KeepGaps ||
		cols != s.Width || slices.ContainsFunc(s.Columns, func(c Column) bool { return len(c.Levels) > 0 }))
}

func checkFinite(x *linalg.Sparse) (err error) {
	x.DoNonZero(func(i, j int, v float64) {
		if err == nil && (math.IsNaN(v) || math.IsInf(v, 0)) {
			err = fmt.Errorf("row %d, column %d: the value is %v, and a sparse file must be finite", i+1, j+1, v)
		}
	})
	return err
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
	t.rowNoun, t.gapName = "row", "missing (NaN)"
	if t.wantsResponse() && opts.Schema == nil {
		return nil, errNoResponse
	}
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

var errNoResponse = errors.New("the file holds a matrix and no response: pass " + option.ResponseFile + ", or a column's number with " + option.Response)

// complete adds what goes with a matrix that was taken whole.
func (d *Data) complete(ctx context.Context, opts *Options) error {
	rows, _ := d.X.Dims()
	side, err := readSideFiles(ctx, opts, rows, nil, opts.predicting())
	if err != nil {
		return err
	}
	if side.y != nil {
		d.Y = side.y
	}
	if d.Y == nil && opts.Schema == nil && !opts.NoResponse {
		return errNoResponse
	}
	d.Weights, d.Names, d.Groups = side.weights, d.Schema.names(), d.Schema.groups()
	d.Notes = append(d.Notes, side.notes...)
	return nil
}
