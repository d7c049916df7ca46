package cluster

import (
	"context"
	"runtime"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// holder answers for one process's columns, with the solver's own kernels.
type holder struct {
	reader  design.Reader
	x       design.Share
	threads int
	rows    int
	// It has the columns from first to first + count − 1.
	first, count int
}

// newHolder takes nil for a share without columns.
func newHolder(ctx context.Context, share mat.Matrix, threads int) (h *holder, err error) {
	h = &holder{threads: min(threads, runtime.GOMAXPROCS(0))}
	if !fault.IsNil(share) {
		h.rows, h.count = share.Dims()
	}
	if h.count > 0 {
		h.reader.Begin(context.WithoutCancel(ctx))
		h.x.Source, err = h.reader.Open(share)
		if failure := h.reader.End(); failure != nil {
			err = failure
		}
	}
	return h, err
}

// answer leaves the reply empty if the share is.
func (h *holder) answer(kind request, asked, reply *message) error {
	if h.count == 0 {
		return nil
	}
	// An engine that stayed open would keep the solver's threads from polling.
	e := blas.New(h.threads)
	defer e.Close()
	h.reader.Begin(context.Background())
	switch kind {
	case askMoments:
		w, u := take[float64](asked), take[float64](asked)
		out := reserveMatrix(reply, 3, h.count)
		h.x.Moments(e, w, u, out.Row(0), out.Row(1), out.Row(2))
	case askProducts:
		u := takeMatrix(asked, h.rows)
		h.x.MulTrans(e, u, reserveMatrix(reply, u.Rows, h.count))
	case askDots:
		columns, _ := h.own(asked.indices())
		if out := reserve[float64](reply, len(columns)); len(out) > 0 {
			h.x.Dots(e, columns, take[float64](asked), out)
		}
	case askCombination:
		h.combine(e, asked, reply)
	case askScores:
		u, group, groups := take[float64](asked), asked.indices(), asked.number()
		put(reply, h.x.ScoreNorms(e, u, group, groups)...)
	case askColumns:
		h.copyColumns(asked, reply)
	}
	return h.reader.End()
}

// own returns those of some columns that are in the share, numbered within it, and their places in the list.
func (h *holder) own(all []int) (columns, places []int) {
	for k, j := range all {
		if j >= h.first && j < h.first+h.count {
			columns, places = append(columns, j-h.first), append(places, k)
		}
	}
	return columns, places
}

func (h *holder) combine(e *blas.Engine, asked, reply *message) {
	columns, places := h.own(asked.indices())
	if len(columns) == 0 {
		return
	}
	all, coef := take[float64](asked), make([]float64, len(places))
	for k, place := range places {
		coef[k] = all[place]
	}
	sum := reserve[float64](reply, h.rows)
	clear(sum)
	design.AddColumns(e, h.x.Source, columns, coef, sum)
}

// copyColumns sends sparse columns whole, and of dense ones the rows that were asked for.
func (h *holder) copyColumns(asked, reply *message) {
	columns, _ := h.own(asked.indices())
	first, height := asked.number(), asked.number()
	if !h.x.Layout().Sparse {
		if len(columns) > 0 {
			h.x.Fill(reserveMatrix(reply, len(columns), height), columns, first)
		}
		return
	}
	for _, j := range columns {
		c := h.x.SparseColumn(j)
		put(reply, c.Rows...)
		put(reply, c.Values...)
	}
}

func reserveMatrix(m *message, rows, cols int) blas.Matrix {
	return blas.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: reserve[float64](m, rows*cols)}
}

func takeMatrix(m *message, cols int) blas.Matrix {
	data := take[float64](m)
	return blas.Matrix{Rows: len(data) / cols, Cols: cols, Stride: cols, Data: data}
}
