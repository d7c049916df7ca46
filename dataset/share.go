package dataset

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
	"github.com/sqrtreg/sqrtreg/internal/memory"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// ReadShare is [ReadFile] for one of several processes that divide the columns among them, as in
// package cluster. X is share number index, from 0, of so many, or nil if that has no column. The
// shares stand side by side in order, and have about as many entries each. All else in Data is
// that of the whole.
//
// Of an uncompressed .npy file only the share is read. A sparse file is gone through twice, and
// only the share is held. Any other is read whole for a moment, which a note tells.
func ReadShare(ctx context.Context, path string, index, shares int, opts Options) (*Data, error) {
	if index < 0 || index >= shares {
		return nil, fmt.Errorf("there is no share %d among %d, counted from 0", index, shares)
	}
	if opts.Schema != nil {
		return nil, errors.New("a share cannot be read with a Schema")
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil, fmt.Errorf("%s: a pipe or a device cannot be read in shares", path)
	}
	s := share{index, shares}
	data, err := withFile(path, &opts, func(f *os.File) (*Data, error) { return s.ofArray(ctx, f, &opts) })
	if data != nil || err != nil {
		return data, err
	}
	if shares == 1 {
		return ReadFile(ctx, path, opts)
	}
	counted := new(format.Sieve)
	opts.sieve = counted
	data, err = ReadFile(ctx, path, opts)
	if err != nil {
		return nil, err
	}
	if counted.Dropped() > 0 {
		return s.ofSparse(ctx, path, opts, counted, data.Schema)
	}
	data.notef("every process has read all columns before keeping its own; only .npy and sparse files are spared that")
	first, end := s.even(data.Schema.Width)
	data.X, err = keepColumns(data.X, first, end)
	return data, err
}

type share struct{ index, of int }

func (s share) even(columns int) (first, end int) {
	cut := func(k int) int { return int(int64(columns) * int64(k) / int64(s.of)) }
	return cut(s.index), cut(s.index + 1)
}

// ofArray returns nil unless the file is an .npy matrix that is taken as it is.
func (s share) ofArray(ctx context.Context, f *os.File, opts *Options) (*Data, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	src, err := openSource(ctx, f, opts)
	if err != nil {
		return nil, err
	}
	defer src.close()
	if src.format != NPY {
		return nil, nil
	}
	h, err := npy.ReadHeader(src.stream.Reader, src.stream.Size)
	if err != nil || needsTable(opts, int(h.Cols)) {
		return nil, err
	}
	// The response comes first: its length vouches for the rows of a compressed file.
	data := &Data{Schema: &Schema{Width: int(h.Cols)}, X: shape{rows: int(h.Rows), cols: int(h.Cols)}}
	if err := data.complete(ctx, opts); err != nil {
		return nil, err
	}
	first, end := s.even(int(h.Cols))
	data.X = nil
	if first == end {
		return data, nil
	}
	if err := checkRoom(h, end-first); err != nil {
		return nil, err
	}
	values := &npy.Blocks{Header: h, Values: src.stream.Reader}
	// Skipping pays only if it is by more than the system reads anyway.
	const pageBytes = 4096
	if src.stream.Size >= 0 && (h.Order == linalg.ColMajor || h.Cols*h.ItemBytes > pageBytes) {
		values.File = f
	}
	m, err := values.ReadColumns(ctx, first, end)
	if err != nil {
		return nil, err
	}
	data.X, err = m.Wrap()
	return data, err
}

// shape stands for a matrix of which only the size is asked.
type shape struct {
	mat.Matrix
	rows, cols int
}

func (s shape) Dims() (rows, cols int) { return s.rows, s.cols }

func checkRoom(h *npy.Header, columns int) error {
	entries := h.Rows * int64(columns)
	bytes := entries * heldBytes(h)
	if err := limit.CheckEntries(entries); err != nil {
		return fmt.Errorf("in one share, %w: start more processes", err)
	}
	if available := memory.Available(); bytes > available {
		return fmt.Errorf("a share takes %d MB, and %d MB are available: use more machines", bytes/1e6, available/1e6)
	}
	return nil
}

// ofSparse reads a file again, once its entries have been counted.
func (s share) ofSparse(ctx context.Context, path string, opts Options, counted *format.Sieve, schema *Schema) (*Data, error) {
	base := 0
	if schema.IndexBase != nil {
		base = *schema.IndexBase
	}
	cut := func(k int) int {
		if k == s.of {
			return schema.Width
		}
		return min(max(counted.Cut(k, s.of)-base, 0), schema.Width)
	}
	first, end := cut(s.index), cut(s.index+1)
	opts.sieve = &format.Sieve{From: first + base, To: end + base}
	data, err := ReadFile(ctx, path, opts)
	if err != nil {
		return nil, err
	}
	if data.Schema.Width != schema.Width {
		return nil, fmt.Errorf("%s: the file changed while it was read", path)
	}
	data.X, err = keepColumns(data.X, first, end)
	return data, err
}

// keepColumns lets go of the other columns.
func keepColumns(x mat.Matrix, first, end int) (mat.Matrix, error) {
	if first == end {
		return nil, nil
	}
	rows, cols := x.Dims()
	if sparse, ok := x.(*linalg.Sparse); ok {
		starts, rowIndex, values := sparse.Raw()
		from, to := starts[first], starts[end]
		starts = slices.Clone(starts[first : end+1])
		if to-from < len(values) {
			rowIndex, values = slices.Clone(rowIndex[from:to]), slices.Clone(values[from:to])
		}
		for j := range starts {
			starts[j] -= from
		}
		return linalg.NewSparse(rows, end-first, starts, rowIndex, values)
	}
	if end-first == cols {
		return x, nil
	}
	values := make([]float64, 0, rows*(end-first))
	for j := first; j < end; j++ {
		for i := range rows {
			values = append(values, x.At(i, j))
		}
	}
	return linalg.NewDense(rows, end-first, linalg.ColMajor, values)
}
