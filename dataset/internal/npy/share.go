package npy

import (
	"context"
	"fmt"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/internal/pages"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// ReadColumns returns all rows of the columns from first to end − 1, which must be finite.
func (b *Blocks) ReadColumns(ctx context.Context, first, end int) (*format.Matrix, error) {
	m := &format.Matrix{Rows: int(b.Rows), Cols: end - first, Order: b.Order}
	if b.Dtype == "f4" {
		m.Single = pages.Make[float32](m.Rows*m.Cols, m.Rows*m.Cols)
		return m, readColumns(ctx, b, int64(first), m.Single)
	}
	m.Double = pages.Floats(m.Rows * m.Cols)
	return m, readColumns(ctx, b, int64(first), m.Double)
}

// runValues are checked while they are still in the core's cache.
const runValues = 1 << 15

func readColumns[T float32 | float64](ctx context.Context, b *Blocks, first int64, values []T) error {
	// The share is one stretch of the file in Fortran order, and one in each row in C order.
	start, length := first*b.Rows, len(values)
	if b.Order == linalg.RowMajor {
		start, length = first, len(values)/int(b.Rows)
	}
	for ; len(values) > 0; start, values = start+b.Cols, values[length:] {
		for at := 0; at < length; at += runValues {
			if err := ctx.Err(); err != nil {
				return err
			}
			run := values[at:min(at+runValues, length)]
			if err := readRun(b, start+int64(at), run); err != nil {
				return err
			}
			if k := number.FirstNonFinite(run); k >= 0 {
				return b.notFinite(start+int64(at+k), float64(run[k]))
			}
		}
	}
	return nil
}

func (h *Header) notFinite(place int64, value float64) error {
	i, j := place/h.Cols, place%h.Cols
	if h.Order == linalg.ColMajor {
		i, j = place%h.Rows, place/h.Rows
	}
	return fmt.Errorf("row %d, column %d: the value is %v, and must be finite", i+1, j+1, value)
}
