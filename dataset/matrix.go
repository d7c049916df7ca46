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
	if needsTable(opts, m.Cols) || hasGaps(m) {
		return matrixAsTable(ctx, m, opts)
	}
	return wholeMatrix(ctx, m, opts)
}

// hasGaps also finds infinities. Both are a table's business, be it only to describe them.
func hasGaps(m *format.Matrix) bool {
	return max(number.FirstNonFinite(m.Double), number.FirstNonFinite(m.Single)) >= 0
}

// needsTable reports whether a dense matrix must be taken apart column by column.
func needsTable(opts *Options, cols int) bool {
	s := opts.Schema
	if opts.columnOption() != "" || len(opts.gapMarks()) > 0 || cmp.Or(opts.Missing, MissingError) != MissingError {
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
	schema, err := matrixSchema(m.Cols, opts)
	if err != nil {
		return nil, err
	}
	data := &Data{Schema: schema}
	data.X, err = m.Wrap()
	if err != nil {
		return nil, err
	}
	if err := data.complete(ctx, opts); err != nil {
		return nil, err
	}
	return data, nil
}

func matrixSchema(cols int, opts *Options) (*Schema, error) {
	if opts.Schema != nil && cols != opts.Schema.Width {
		return nil, fmt.Errorf("the matrix has %s, but the model needs %d", message.Count(cols, "column"), opts.Schema.Width)
	}
	return cmp.Or(opts.Schema, &Schema{Width: cols}), nil
}

// matrixAsTable treats a dense matrix as a table without a header.
func matrixAsTable(ctx context.Context, m *format.Matrix, opts *Options) (*Data, error) {
	t, err := matrixTable(m.Cols, opts, nil)
	if err != nil {
		return nil, err
	}
	if err := t.checkRoom(m.Rows); err != nil {
		return nil, err
	}
	t.reserve(m.Rows)
	if err := t.addMatrix(m); err != nil {
		return nil, err
	}
	return t.encode(ctx)
}

func matrixTable(cols int, opts *Options, p *pass) (*table, error) {
	t, err := newTable(cols, nil, opts)
	if err != nil {
		return nil, err
	}
	t.rowNoun, t.gapName = "row", "missing (NaN)"
	if t.wantsResponse() && opts.Schema == nil {
		return nil, errNoResponse
	}
	return t, t.start(p)
}

func (t *table) addMatrix(m *format.Matrix) error {
	if m.Single != nil {
		return addValues(t, m, m.Single)
	}
	return addValues(t, m, m.Double)
}

func addValues[T float32 | float64](t *table, m *format.Matrix, values []T) (err error) {
	down, across := m.Cols, 1
	if m.Order == linalg.ColMajor {
		down, across = 1, m.Rows
	}
	for i := range m.Rows {
		if err := t.makeRoom(); err != nil {
			return err
		}
		row, step := t.addRow()
		for _, c := range t.stored {
			v := float64(values[i*down+c.field*across])
			if !c.plain || !(math.Abs(v) <= math.MaxFloat64) {
				v, err = t.readNumber(c, v, t.rowsAbove()+t.rows)
				if err != nil {
					return err
				}
			}
			row[c.slot*step] = v
		}
	}
	return nil
}

var errNoResponse = errors.New("the file holds a matrix and no response: pass " + option.ResponseFile + ", or a column's number with " + option.Response)

// complete adds what goes with a matrix that was taken whole.
func (d *Data) complete(ctx context.Context, opts *Options) error {
	rows, _ := d.X.Dims()
	side, err := readSideFiles(ctx, opts, rows, nil, opts.predicting())
	if err != nil {
		return err
	}
	return d.adopt(side, opts)
}

func (d *Data) adopt(side sideValues, opts *Options) error {
	if side.y != nil {
		d.Y = side.y
	}
	if d.Y == nil && opts.Schema == nil && !opts.NoResponse {
		return errNoResponse
	}
	d.Weights, d.Labels, d.Names, d.Groups = side.weights, side.labels, d.Schema.names(), d.Schema.groups()
	d.Notes = append(d.Notes, side.notes...)
	return nil
}
