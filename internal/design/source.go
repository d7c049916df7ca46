// Package design is the solver's access to X.
//
// A [Source] reads the caller's matrix where it lies. A [View] adds weights,
// centring and scaling to it on the fly, and knows no response: a [Regression] pairs
// it with one. A [Subset] is a compact copy of a few columns of a view: the only
// matrix that a Newton step touches.
package design

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/pages"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// Source is one kind of matrix. It is never changed, so views may share it.
type Source interface {
	Dims() (rows, cols int)
	// moments sets, for each column x, sums = Σw·x, squares = Σw·x² and
	// dots = Σu·x, in one pass. Nil weights are ones. Nil sums are not wanted.
	moments(e *blas.Engine, w, u, sums, squares, dots []float64)
	// mulTrans sets each row of out to Xᵀ times that row of u.
	mulTrans(e *blas.Engine, u, out blas.Matrix)
	// fill sets row k of dst to column cols[k] of X, from row first on.
	fill(dst blas.Matrix, cols []int, first int)
	// pickCost is the cost of reading a column alone over its share of a pass.
	pickCost() float64
	// scattered reports that the entries of a column lie far apart, in this process.
	scattered() bool
}

// picker is a Source with products on chosen columns that beat those by fill.
type picker interface {
	// dots sets out[k] to the product of column cols[k] with u.
	dots(e *blas.Engine, cols []int, u, out []float64)
	// addTo adds coef[k] times column cols[k] to y.
	addTo(e *blas.Engine, cols []int, coef, y []float64)
}

// Open picks the Source for x. This is the one place that knows matrix types.
func (r *Reader) Open(x mat.Matrix) (Source, error) {
	if err := CheckMatrix(x); err != nil {
		return nil, err
	}
	rows, cols := x.Dims()
	switch x := x.(type) {
	case *linalg.Dense:
		order, data := x.Raw()
		if order == linalg.ColMajor {
			return colMajor{blas.Matrix{Rows: cols, Cols: rows, Stride: rows, Data: data}}, nil
		}
		return rowMajor{blas.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}}, nil
	case *linalg.Dense32:
		return newSingle(x), nil
	case *linalg.Sparse:
		return newSparse(x), nil
	case *linalg.Polynomial:
		return newPolynomial(r, x)
	case Remote:
		return newRemote(r, x), nil
	case linalg.Batched:
		return &batched{x, r}, nil
	case mat.RawMatrixer:
		return rowMajor{general(x)}, nil
	case mat.NonZeroDoer:
		return collect(x, rows, cols, false)
	case mat.Untransposer:
		switch t := x.Untranspose().(type) {
		case mat.RawMatrixer:
			return colMajor{general(t)}, nil
		case mat.NonZeroDoer:
			return collect(t, rows, cols, true)
		}
	}
	return entrywise(x), nil
}

// CheckMatrix refuses a matrix that is nil or empty.
func CheckMatrix(x mat.Matrix) error {
	if fault.IsNil(x) {
		return fault.Input("the matrix is nil")
	}
	if rows, cols := x.Dims(); rows < 1 || cols < 1 {
		return fault.Input("the matrix is %d × %d; it needs a row and a column", rows, cols)
	}
	return nil
}

func general(x mat.RawMatrixer) blas.Matrix {
	g := x.RawMatrix()
	return blas.Matrix{Rows: g.Rows, Cols: g.Cols, Stride: g.Stride, Data: g.Data}
}

// collect copies a foreign sparse matrix into compressed columns.
func collect(x mat.NonZeroDoer, rows, cols int, transposed bool) (Source, error) {
	var rowIndex, colIndex []int32
	var values []float64
	x.DoNonZero(func(i, j int, v float64) {
		rowIndex, colIndex, values = append(rowIndex, int32(i)), append(colIndex, int32(j)), append(values, v)
	})
	if transposed {
		rowIndex, colIndex = colIndex, rowIndex
	}
	s, err := linalg.SparseFromTriplets(rows, cols, rowIndex, colIndex, values)
	if err != nil {
		return nil, err
	}
	return newSparse(s), nil
}

// CopyColumns sets row k of dst to column cols[k] of x.
func CopyColumns(x Source, dst blas.Matrix, cols []int) { x.fill(dst, cols, 0) }

// CheckFinite sums the rows in one pass, and looks closer where a sum is not finite.
func CheckFinite(e *blas.Engine, x Source) error {
	rows, cols := x.Dims()
	sums, all := make([]float64, rows), linsolve.Positions(cols)
	// With this factor, finite entries cannot add up to an overflow.
	AddColumns(e, x, all, filled(cols, 0.5/float64(cols)), sums)
	if i := slices.IndexFunc(sums, notFinite); i >= 0 {
		row := blas.Matrix{Rows: cols, Cols: 1, Stride: 1, Data: make([]float64, cols)}
		x.fill(row, all, i)
		if j := slices.IndexFunc(row.Data, notFinite); j >= 0 {
			return badEntry(i, j, row.Data[j])
		}
	}
	return nil
}

// AddColumns adds coef[k] times column cols[k] of x to y.
func AddColumns(e *blas.Engine, x Source, cols []int, coef, y []float64) {
	pickerOf(x).addTo(e, cols, coef, y)
}

func pickerOf(x Source) picker {
	if p, ok := x.(picker); ok {
		return p
	}
	return byTiles(x)
}

func byTiles(x Source) byFill {
	return byFill{func(_ *blas.Engine, dst blas.Matrix, cols []int, first int) { x.fill(dst, cols, first) }, tileHeight(x)}
}

// A tile of 256 × 128 entries stays in a core's own cache.
const tileRows, tileCols = 256, 128

// tileHeight is larger for a user's matrix, whose calls must be few.
func tileHeight(x Source) int {
	switch x.(type) {
	case *batched, remote, remoteSparse:
		return 128 * tileRows
	}
	return tileRows
}

func tiles(length, size int) int { return (length + size - 1) / size }

// tile returns the bounds of piece k when length is cut into pieces of a size.
func tile(k, length, size int) (from, to int) { return k * size, min(length, (k+1)*size) }

// byFill multiplies by chosen columns a tile at a time.
type byFill struct {
	fill   func(e *blas.Engine, dst blas.Matrix, cols []int, first int)
	height int
}

func (b byFill) dots(e *blas.Engine, cols []int, u, out []float64) {
	clear(out)
	e.Run(tiles(len(cols), tileCols), func(w *blas.Engine, _, part int) {
		space := borrow()
		defer spaces.Put(space)
		j0, j1 := tile(part, len(cols), tileCols)
		for k := range tiles(len(u), b.height) {
			i0, i1 := tile(k, len(u), b.height)
			block := linsolve.Reshape(space, j1-j0, i1-i0)
			b.fill(w, block, cols[j0:j1], i0)
			w.Gemv(false, 1, block, u[i0:i1], 1, out[j0:j1])
		}
	})
}

func (b byFill) addTo(e *blas.Engine, cols []int, coef, y []float64) {
	e.Run(tiles(len(y), b.height), func(w *blas.Engine, _, part int) {
		space := borrow()
		defer spaces.Put(space)
		i0, i1 := tile(part, len(y), b.height)
		for k := range tiles(len(cols), tileCols) {
			j0, j1 := tile(k, len(cols), tileCols)
			block := linsolve.Reshape(space, j1-j0, i1-i0)
			b.fill(w, block, cols[j0:j1], i0)
			w.Gemv(true, 1, block, coef[j0:j1], 1, y[i0:i1])
		}
	})
}

// spaces lends work space, since sources and views are shared and hold none.
var spaces = sync.Pool{New: func() any { return new(blas.Matrix) }}

func borrow() *blas.Matrix { return spaces.Get().(*blas.Matrix) }

func asRow(x []float64) blas.Matrix {
	return blas.Matrix{Rows: 1, Cols: len(x), Stride: len(x), Data: x}
}

func filled(n int, value float64) []float64 {
	x := pages.Floats(n)
	for i := range x {
		x[i] = value
	}
	return x
}
