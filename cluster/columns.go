package cluster

import (
	"context"
	"errors"
	"math"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// ShareColumns is for wide data. Each process passes some columns of X with all their rows,
// as any matrix that sqrtreg takes, or nil for none. X has them in order of rank.
//
// Process 0 calls solve with X, a linalg.Batched that can be passed to any function of
// sqrtreg until solve returns. Products are computed where the columns are, and a column
// travels only when the solver works on it. Every process returns the error of solve.
//
// If ctx ends in any process, so does the context of solve. X stays readable, so a
// fit still returns its best iterate.
func (w *World) ShareColumns(ctx context.Context, share mat.Matrix, solve func(ctx context.Context, x mat.Matrix) error) error {
	var mine message
	var h *holder
	err := w.checkCall(ctx, solve != nil)
	if err == nil {
		h, err = newHolder(ctx, share, w.Threads)
	}
	if err == nil {
		h.describe(&mine)
	}
	all, err := w.exchangeMessages(mine, err)
	if err != nil {
		return err
	}
	x, err := newMatrix(all)
	if err != nil {
		return err
	}
	h.first = x.starts[w.Rank()]
	return w.share(ctx, h.answer, func(ctx context.Context, s *session) error {
		x.session = s
		return solve(ctx, x)
	})
}

func (w *World) checkCall(ctx context.Context, hasSolve bool) error {
	switch {
	case ctx == nil:
		return fault.Input("the context is nil")
	case !hasSolve && w.Rank() == 0:
		return fault.Input("process 0 has no function to solve with")
	}
	return nil
}

func (h *holder) describe(m *message) {
	m.putNumber(h.count)
	if h.count > 0 {
		layout := h.x.Layout()
		m.putNumber(h.rows)
		m.putFlag(layout.Sparse)
		put(m, layout.Entries, layout.PickCost)
	}
}

// matrix is X as process 0 sees it.
type matrix struct {
	*session
	rows int
	// Process r has the columns from starts[r] to starts[r+1] − 1.
	starts []int
	sparse []bool // by process
	layout design.Layout
	cache  *cache
}

var _ design.Remote = (*matrix)(nil)

// leastPickCost allows for sending the number of each chosen column.
const leastPickCost = 2

// newMatrix takes the descriptions of the shares.
func newMatrix(shares []message) (*matrix, error) {
	x := &matrix{starts: []int{0}, sparse: make([]bool, len(shares)), layout: design.Layout{Sparse: true, PickCost: leastPickCost}}
	firstHolder := -1
	for rank, m := range shares {
		count := m.number()
		x.starts = append(x.starts, x.starts[rank]+count)
		if count == 0 {
			continue
		}
		rows := m.number()
		if firstHolder < 0 {
			firstHolder, x.rows = rank, rows
		}
		switch {
		case rows != x.rows:
			return nil, fault.Input("the share of process %d has %d rows, and that of process %d has %d", rank, rows, firstHolder, x.rows)
		case rows > math.MaxInt32 || count > math.MaxInt32-x.starts[rank]:
			return nil, fault.Input("a shared matrix can have at most %d rows or columns", math.MaxInt32)
		}
		x.sparse[rank] = m.flag()
		costs := take[float64](&m)
		x.layout = design.Layout{Sparse: x.layout.Sparse && x.sparse[rank], Entries: x.layout.Entries + costs[0], PickCost: max(x.layout.PickCost, costs[1])}
	}
	if firstHolder < 0 {
		return nil, fault.Input("no process has a column")
	}
	x.cache = newCache(x.bytes() / float64(len(shares)))
	return x, nil
}

func (x *matrix) Dims() (rows, cols int) { return x.rows, x.starts[len(x.starts)-1] }
func (x *matrix) T() mat.Matrix          { return mat.Transpose{Matrix: x} }
func (x *matrix) Layout() design.Layout  { return x.layout }

// At fetches the whole column. Having no error to return, it panics.
func (x *matrix) At(i, j int) float64 {
	entry := mat.NewDense(1, 1, nil)
	if err := x.Columns(context.Background(), []int{j}, i, entry); err != nil {
		panic(err)
	}
	return entry.At(0, 0)
}

// owner returns the process that has column j.
func (x *matrix) owner(j int) int { return sort.SearchInts(x.starts, j+1) - 1 }

// errShape keeps a request that does not fit X from reaching the other processes.
var errShape = errors.New("the arguments do not fit the shape of the shared matrix")

// pass makes a round in which each process gives some rows of values for its columns.
func (x *matrix) pass(kind request, ask func(*message), out ...[]float64) error {
	for _, row := range out {
		if _, cols := x.Dims(); len(row) != cols {
			return errShape
		}
	}
	return x.round(kind, ask, func(rank int, reply *message) {
		if from, to := x.starts[rank], x.starts[rank+1]; from < to {
			values := takeMatrix(reply, to-from)
			for k, row := range out {
				copy(row[from:to], values.Row(k))
			}
		}
	})
}

func (x *matrix) Moments(_ context.Context, w, u, sums, squares, dots []float64) error {
	if len(w) != x.rows || len(u) != x.rows {
		return errShape
	}
	return x.pass(askMoments, func(m *message) {
		put(m, w...)
		put(m, u...)
	}, sums, squares, dots)
}

func (x *matrix) MulTrans(_ context.Context, u, out *mat.Dense) error {
	vectors, length := u.Dims()
	if length != x.rows || out.RawMatrix().Rows != vectors {
		return errShape
	}
	products := make([][]float64, vectors)
	for k := range products {
		products[k] = out.RawRowView(k)
	}
	return x.pass(askProducts, func(m *message) {
		sent := reserveMatrix(m, vectors, length)
		for k := range vectors {
			copy(sent.Row(k), u.RawRowView(k))
		}
	}, products...)
}

func (x *matrix) ScoreNorms(u []float64, group []int, groups int, out []float64) error {
	return x.pass(askScores, func(m *message) {
		put(m, u...)
		m.putIndices(group)
		m.putNumber(groups)
	}, out)
}

// places returns, for each process, where its columns stand in a list.
func (x *matrix) places(columns []int) [][]int {
	places := make([][]int, len(x.sparse))
	for k, j := range columns {
		rank := x.owner(j)
		places[rank] = append(places[rank], k)
	}
	return places
}

func (x *matrix) Dots(columns []int, u, out []float64) error {
	places := x.places(columns)
	return x.round(askDots, func(m *message) {
		m.putIndices(columns)
		put(m, u...)
	}, func(rank int, reply *message) {
		if len(places[rank]) > 0 {
			for k, product := range take[float64](reply) {
				out[places[rank][k]] = product
			}
		}
	})
}

// AddColumns takes a few columns from the cache, since they are a model's support and
// so have been fetched. Many are added up where they are.
func (x *matrix) AddColumns(columns []int, coef, y []float64) error {
	if _, all := x.Dims(); len(columns) < all && x.worthKeeping(len(columns)) {
		return x.eachColumn(columns, func(k int, c column) { c.addTo(coef[k], y) })
	}
	return x.round(askCombination, func(m *message) {
		m.putIndices(columns)
		put(m, coef...)
	}, func(_ int, reply *message) {
		if len(reply.bytes) > 0 {
			blas.Axpy(1, take[float64](reply), y)
		}
	})
}
