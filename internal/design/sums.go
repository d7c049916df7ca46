package design

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Rows are data to be summed.
type Rows struct {
	X Source
	Y []float64
	// Weights may be nil.
	Weights []float64
	// Centre asks for a shift near the middle of each column.
	Centre bool
}

const (
	// A part's rows are multiplied sumDepth at a time, which is enough for full speed.
	sumDepth = 256
	// The rows that wait for their product hold at most about this many entries.
	waitingEntries = 1 << 22
	// The shift is the median of so many rows.
	shiftSample = 31
)

// Sum returns the sums of each part of the rows, in one pass and for the cost of one
// XᵀX. With one part, partOf may be nil. The weights are taken over the largest.
func (r Rows) Sum(e *blas.Engine, partOf []int32, parts int) []*gram.Sums {
	rows, cols := r.X.Dims()
	s := summing{Rows: r, shift: r.middle(), largest: 1}
	if r.Weights != nil {
		s.largest = slices.Max(r.Weights)
	}
	products, counts := make([]blas.Matrix, parts), make([]int, parts)
	for k := range products {
		linsolve.Reshape(&products[k], cols+2, cols+2)
	}
	for i := range rows {
		if r.Weights == nil || r.Weights[i] > 0 {
			if parts == 1 {
				counts[0]++
			} else {
				counts[partOf[i]]++
			}
		}
	}
	var depth int
	if parts == 1 {
		depth = s.whole(e, products[0])
	} else {
		depth = s.byPart(e, partOf, products)
	}
	sums := make([]*gram.Sums, parts)
	for k := range sums {
		sums[k] = gram.NewSums(s.shift, products[k], counts[k], min(depth, rows))
	}
	return sums
}

// middle returns the shift of each column, and then of y. A median is not moved by an
// outlier, and leaves a mostly constant column mostly zero.
func (r Rows) middle() []float64 {
	rows, cols := r.X.Dims()
	shift := make([]float64, cols+1)
	if !r.Centre {
		return shift
	}
	var sample blas.Matrix
	linsolve.Reshape(&sample, cols+1, shiftSample)
	all, taken := linsolve.Positions(cols), 0
	for k := range shiftSample {
		from, to := share(k, shiftSample, rows)
		for from < to && r.Weights != nil && r.Weights[from] == 0 {
			from++
		}
		if from < to {
			r.X.fill(sample.Slice(0, cols, taken, taken+1), all, from)
			sample.Row(cols)[taken] = r.Y[from]
			taken++
		}
	}
	for j := range shift {
		slices.Sort(sample.Row(j)[:taken])
		shift[j] = sample.Row(j)[taken/2]
	}
	return shift
}

type summing struct {
	Rows
	shift   []float64
	largest float64
}

// whole sums all rows, and returns the most additions that a term goes through.
func (s *summing) whole(e *blas.Engine, products blas.Matrix) (depth int) {
	sumOverPanels(e, len(s.Y), products.Rows, products, func(w *blas.Engine, i0, i1 int, sum blas.Matrix) {
		space := borrow()
		defer spaces.Put(space)
		panel := paddedRows(space, i1-i0, sum.Rows)
		s.copyRows(i0, i1, func(i int) []float64 { return panel.Row(i - i0) })
		w.Syrk(true, 1, panel, 1, sum)
	})
	height := max(panelEntries/products.Rows, minPanelRows)
	return height + tiles(len(s.Y), height) + maxBands
}

// byPart sorts one band of rows after another by part, and multiplies each part's rows.
func (s *summing) byPart(e *blas.Engine, partOf []int32, products []blas.Matrix) (depth int) {
	rows, width, parts := len(s.Y), products[0].Rows, len(products)
	bands := tiles(rows, max(min(parts*sumDepth, waitingEntries/width), sumDepth))
	space := borrow()
	defer spaces.Put(space)
	ends, place := make([]int, parts+1), make([]int, tiles(rows, bands))
	for band := range bands {
		from, to := share(band, bands, rows)
		sorted := paddedRows(space, to-from, width)
		clear(ends)
		for _, part := range partOf[from:to] {
			ends[part+1]++
		}
		for part := range parts {
			depth = max(depth, ends[part+1])
			ends[part+1] += ends[part]
		}
		for i, part := range partOf[from:to] { // this moves each start to its end
			place[i] = ends[part]
			ends[part]++
		}
		e.Run(tiles(to-from, sumDepth), func(_ *blas.Engine, _, k int) {
			i0, i1 := tile(k, to-from, sumDepth)
			s.copyRows(from+i0, from+i1, func(i int) []float64 { return sorted.Row(place[i-from]) })
		})
		e.Run(parts, func(w *blas.Engine, _, part int) {
			start := 0
			if part > 0 {
				start = ends[part-1]
			}
			w.Syrk(true, 1, sorted.Slice(start, ends[part], 0, width), 1, products[part])
		})
	}
	return depth + bands
}

// paddedRows reshapes space so that its rows are whole cache lines.
func paddedRows(space *blas.Matrix, rows, cols int) blas.Matrix {
	return linsolve.Reshape(space, rows, (cols+7)&^7).Slice(0, rows, 0, cols)
}

// copyRows writes rows i0 to i1 − 1, shifted and weighted, where dst says. A row of weight
// 0 is multiplied too, so that a NaN in it shows.
func (s *summing) copyRows(i0, i1 int, dst func(i int) []float64) {
	n := len(s.shift) - 1
	space := borrow()
	defer spaces.Put(space)
	block := RowBlock(s.X, space, i0, i1)
	for i := i0; i < i1; i++ {
		row := dst(i)
		copy(row, block.Row(i-i0))
		row[n], row[n+1] = s.Y[i], 1
		blas.Axpy(-1, s.shift, row)
		if s.Weights != nil {
			blas.Scale(math.Sqrt(s.Weights[i]/s.largest), row)
		}
	}
}

// RowBlock returns some rows of x, in place if they lie that way and otherwise in space.
func RowBlock(x Source, space *blas.Matrix, i0, i1 int) blas.Matrix {
	var columns blas.Matrix
	_, cols := x.Dims()
	switch x := x.(type) {
	case rowMajor:
		return x.a.Slice(i0, i1, 0, x.a.Cols)
	case colMajor:
		columns = x.t.Slice(0, x.t.Rows, i0, i1)
	default:
		copied := borrow()
		defer spaces.Put(copied)
		columns = linsolve.Reshape(copied, cols, i1-i0)
		x.fill(columns, linsolve.Positions(cols), i0)
	}
	block := paddedRows(space, i1-i0, cols)
	blas.PickColumns(block, columns, linsolve.Positions(i1-i0))
	return block
}

// Constant reports whether a column has one value on all rows that count, and that value is
// zero unless the rows are centred.
func (r Rows) Constant(column int, counts func(row int) bool) bool {
	space := borrow()
	defer spaces.Put(space)
	x := linsolve.Reshape(space, 1, len(r.Y))
	r.X.fill(x, []int{column}, 0)
	value, known := 0.0, !r.Centre
	for i, entry := range x.Data {
		if known && entry == value || !counts(i) {
			continue
		}
		if known {
			return false
		}
		value, known = entry, true
	}
	return true
}

// Entries returns the number of values that a pass over x multiplies, and whether x is sparse.
func Entries(x Source) (entries float64, isSparse bool) {
	if source, ok := x.(sparseSource); ok {
		return float64(source.size()), true
	}
	rows, cols := x.Dims()
	return float64(rows) * float64(cols), false
}
