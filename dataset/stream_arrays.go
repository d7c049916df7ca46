package dataset

import (
	"context"
	"fmt"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
	"github.com/sqrtreg/sqrtreg/internal/pages"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// arrays is the shape of an .npy file, or of the parts of a folder one below the other.
type arrays struct {
	rows, cols int
	lone       *npy.Header // of a file, whose stream stands at the first value
	starts     []int       // the first row of each part, and then the number of rows
	places     places
}

func (s *source) measureArrays(ctx context.Context) (*arrays, error) {
	a := &arrays{places: places{rowNoun: "row"}}
	err := s.eachPart(ctx, new(Options), nil, func(int) error {
		h, err := npy.ReadHeader(s.stream.Reader, s.stream.Size)
		if err == nil && a.cols > 0 && int(h.Cols) != a.cols {
			err = fmt.Errorf("the array has %s, but the first part has %d: a folder must hold one table", message.Count(h.Cols, "column"), a.cols)
		}
		if err != nil {
			return inPart(s.partName, err)
		}
		if s.parts == nil {
			a.lone = h
		}
		a.places.startPart(s.partName, a.rows)
		a.starts = append(a.starts, a.rows)
		a.rows += int(h.Rows)
		a.cols = int(h.Cols)
		return nil
	})
	a.starts = append(a.starts, a.rows)
	return a, err
}

// eachBlock gives use a range of the rows, some megabytes at a time. It uses the memory of a
// block again, unless use replaces the block by an empty one.
func (s *source) eachBlock(ctx context.Context, opts *Options, a *arrays, from, to int, use func(*format.Matrix) error) error {
	var block format.Matrix
	wanted := func(k int) bool { return max(from, a.starts[k]) < min(to, a.starts[k+1]) }
	return s.eachPart(ctx, opts, wanted, func(k int) (err error) {
		b := &npy.Blocks{Header: a.lone, Values: s.stream.Reader}
		if a.lone == nil {
			b.Header, err = npy.ReadHeader(b.Values, s.stream.Size)
		}
		if err == nil && (int(b.Rows) != a.starts[k+1]-a.starts[k] || int(b.Cols) != a.cols) {
			err = errChanged
		}
		if err == nil {
			b.File, err = s.stream.At()
		}
		for first, end := max(from, a.starts[k]), min(to, a.starts[k+1]); err == nil && first < end; {
			rows := min(end-first, batchRows(a.cols))
			err = b.Read(int64(first-a.starts[k]), rows, &block)
			if err == nil {
				if err := use(&block); err != nil {
					return err
				}
			}
			first += rows
		}
		return inPart(s.partName, err)
	})
}

// stackArrays reads the parts of a folder into one matrix.
func (s *source) stackArrays(ctx context.Context) (*format.Matrix, error) {
	a, err := s.measureArrays(ctx)
	if err != nil {
		return nil, err
	}
	if err := limit.CheckDense(int64(a.rows), int64(a.cols)); err != nil {
		return nil, err
	}
	var values []float64 // compressed parts may claim more than they hold, so it grows as they are read
	err = s.eachBlock(ctx, new(Options), a, 0, a.rows, func(m *format.Matrix) error {
		x, err := m.Wrap()
		if err != nil {
			return err
		}
		values = pages.Grow(values, m.Rows*m.Cols)
		for i := range m.Rows {
			for j := range m.Cols {
				values = append(values, x.At(i, j))
			}
		}
		return nil
	})
	return &format.Matrix{Rows: a.rows, Cols: a.cols, Order: linalg.RowMajor, Double: values}, err
}

// scanArrays delivers blocks as they are, until it needs a table.
func (p *pass) scanArrays(src *source) (*Data, error) {
	a, err := src.measureArrays(p.ctx)
	if err != nil {
		return nil, err
	}
	from, to := p.bounds(int64(a.rows))
	p.total = a.rows
	if p.isShare() {
		if err := p.skipTo(int(from)); err != nil {
			return nil, err
		}
	}
	var t *table
	startTable := func() (err error) {
		t, err = matrixTable(a.cols, p.opts, p)
		if err == nil {
			t.places = a.places
		}
		return err
	}
	var whole *Schema
	if needsTable(p.opts, a.cols) || p.plan != nil && len(p.plan.Columns) > 0 {
		err = startTable()
	} else {
		whole, err = matrixSchema(a.cols, p.opts)
		if err == nil {
			err = p.checkWidth(a.cols)
		}
	}
	if err != nil {
		return nil, err
	}
	err = src.eachBlock(p.ctx, p.opts, a, int(from), int(to), func(m *format.Matrix) (err error) {
		if t == nil && hasGaps(m) {
			p.schema = nil
			if err := startTable(); err != nil {
				return err
			}
			for _, c := range t.stored {
				if p.next > int(from) { // the rows above had values
					c.kind = numeric
				}
			}
		}
		if t != nil {
			return t.addMatrix(m)
		}
		batch, rows := &Data{Schema: whole}, m.Rows
		batch.X, err = m.Wrap()
		if err != nil {
			return err
		}
		*m = format.Matrix{}
		return p.deliverMatrix(batch, rows)
	})
	switch {
	case err != nil:
		return nil, err
	case t != nil:
		return t.endPass()
	}
	if err := p.endSideLists(); err != nil {
		return nil, err
	}
	if err := p.conclude(whole, ""); err != nil {
		return nil, err
	}
	return outline(whole, nil), nil
}
