package design

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// tiled is a matrix that the kernels cannot read in place. It is converted to
// float64 a tile at a time, in the order in which it is stored.
type tiled struct {
	rows, cols int
	byRows     bool
	// read converts part of a row if byRows, else of a column.
	read func(dst []float64, line, first int)
}

func entrywise(x mat.Matrix) tiled {
	rows, cols := x.Dims()
	return tiled{rows, cols, true, func(dst []float64, row, first int) {
		for k := range dst {
			dst[k] = x.At(row, first+k)
		}
	}}
}

func (x tiled) Dims() (rows, cols int) { return x.rows, x.cols }

// sweep visits every tile once. The tiles of one range of columns come in
// order, on one worker.
func (x tiled) sweep(e *blas.Engine, visit func(w *blas.Engine, worker int, block blas.Matrix, i0, i1, j0, j1 int)) {
	const lines, run = 16, 2048 // long runs suit the prefetcher and the page cache
	height, width := run, lines
	if x.byRows {
		height, width = lines, run
	}
	perWorker := make([]blas.Matrix, e.Threads())
	e.Run(tiles(x.cols, width), func(w *blas.Engine, worker, part int) {
		j0, j1 := tile(part, x.cols, width)
		for k := range tiles(x.rows, height) {
			i0, i1 := tile(k, x.rows, height)
			line, count, first, length := j0, j1-j0, i0, i1-i0
			if x.byRows {
				line, count, first, length = first, length, line, count
			}
			block := linsolve.Reshape(&perWorker[worker], count, length)
			for l := range count {
				x.read(block.Row(l), line+l, first)
			}
			visit(w, worker, block, i0, i1, j0, j1)
		}
	})
}

func (x tiled) moments(e *blas.Engine, w, u, sums, squares, dots []float64) {
	if w == nil {
		w = filled(x.rows, 1)
	}
	totals := [][]float64{orScratch(sums, x.cols), squares, dots}
	for _, total := range totals {
		clear(total)
	}
	perWorker := make([]blas.Matrix, e.Threads())
	x.sweep(e, func(serial *blas.Engine, worker int, block blas.Matrix, i0, i1, j0, j1 int) {
		part := linsolve.Reshape(&perWorker[worker], len(totals), j1-j0)
		serial.Moments(x.byRows, block, w[i0:i1], u[i0:i1], part.Row(0), part.Row(1), part.Row(2))
		for k, total := range totals {
			blas.Axpy(1, part.Row(k), total[j0:j1])
		}
	})
}

func (x tiled) mulTrans(e *blas.Engine, u, out blas.Matrix) {
	x.sweep(e, func(w *blas.Engine, _ int, block blas.Matrix, i0, i1, j0, j1 int) {
		earlier := float64(min(i0, 1))
		product(w, 1, u.Slice(0, u.Rows, i0, i1), block, !x.byRows, earlier, out.Slice(0, u.Rows, j0, j1))
	})
}

func (x tiled) fill(dst blas.Matrix, cols []int, first int) {
	if !x.byRows {
		for k, j := range cols {
			x.read(dst.Row(k), j, first)
		}
		return
	}
	for i := range dst.Cols {
		for k, j := range cols {
			x.read(dst.Row(k)[i:i+1], first+i, j)
		}
	}
}

func (x tiled) scattered() bool { return x.byRows }

func (x tiled) pickCost() float64 {
	if x.byRows {
		return stridedCost
	}
	return 1.5
}
