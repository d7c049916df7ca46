package summary

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// StandIns are a few weighted rows on which every linear model has the same squared error as
// on the rows that were summed up, in each fold.
type StandIns struct {
	X          *linalg.Dense
	Y, Weights []float64
	FoldLabels []int
	problem.Original
}

// StandIns keeps the folds apart if asked to. Under centre, the rows are shifted to near 0.
func (s *Summary) StandIns(e *blas.Engine, byFold, centre bool) (*StandIns, error) {
	var parts []*part
	for _, label := range s.labels() {
		parts = append(parts, s.parts[label])
	}
	if !byFold && len(parts) > 1 {
		all, space := new(part), new(workspace)
		for _, p := range parts {
			space.merge(e, all, p)
		}
		parts = []*part{all}
	}
	t, n := new(StandIns), s.Columns
	t.Shift = make([]float64, n+1)
	if centre {
		t.Shift = middle(parts, n+1)
	}
	for k, p := range parts {
		count := int(min(p.count, int64(n+2)))
		t.FoldLabels = append(t.FoldLabels, slices.Repeat([]int{k}, count)...)
		t.Counts = append(t.Counts, slices.Repeat([]float64{float64(p.count) / float64(count)}, count)...)
		t.Rounding = t.Or(p.rounding)
	}
	var rows blas.Matrix
	linsolve.Reshape(&rows, len(t.Counts), n+1)
	for _, p := range parts {
		t.Weights = append(t.Weights, p.standIn(rows.Slice(len(t.Weights), rows.Rows, 0, n+1), t.Shift)...)
	}

	var columns blas.Matrix
	blas.PickColumns(linsolve.Reshape(&columns, n+1, rows.Rows), rows, linsolve.Positions(n+1))
	for j := range columns.Rows {
		spread := linsolve.SafeNorm(columns.Row(j)) / math.Sqrt(float64(rows.Rows))
		if !(spread <= math.MaxFloat64) {
			return nil, fault.Input("the values of column %d (from 0, with the response last) overflow when added up: change its units", j)
		}
		if spread <= lastBits*math.Abs(t.Shift[j]) {
			clear(columns.Row(j))
		}
	}
	var err error
	t.Y = columns.Row(n)
	t.X, err = linalg.NewDense(rows.Rows, n, linalg.ColMajor, columns.Data[:n*rows.Rows])
	return t, err
}

// A column that varies by no more than lastBits of its mean is constant, as it is in memory.
const lastBits = 4 * gram.Unit

// middle returns the median of the parts' means, which an outlier in one of them does not move.
func middle(parts []*part, width int) []float64 {
	shift := make([]float64, width)
	var values []float64
	for j := range shift {
		values = values[:0]
		for _, p := range parts {
			if p.few == nil {
				values = append(values, p.mean[j])
			}
			for at := j; at < len(p.few); at += width + 1 {
				values = append(values, p.few[at])
			}
		}
		slices.Sort(values)
		shift[j] = values[len(values)/2]
	}
	return shift
}

// standIn writes the first rows of dst, less a shift, and returns their weights.
func (p *part) standIn(dst blas.Matrix, shift []float64) (weights []float64) {
	if p.few != nil {
		for k := range int(p.count) {
			x, y, weight := p.fewAt(k)
			dst.Row(k)[copy(dst.Row(k), x)] = y
			blas.Axpy(-1, shift, dst.Row(k))
			weights = append(weights, weight)
		}
		return weights
	}
	// Put a row of zeros on top of R, and reflect the first axis onto the vector of ones. That
	// keeps the scatter, and the k rows then add up to zero.
	k := float64(dst.Cols + 1)
	sums, mean, scale := make([]float64, dst.Cols), slices.Clone(p.mean), math.Sqrt(k)/math.Sqrt(p.weight)
	for i := range p.root.Rows {
		blas.Axpy(1, p.root.Row(i), sums)
	}
	blas.Axpy(-1, shift, mean)
	blas.Axpy(1, p.rest, mean)
	for i := range dst.Cols + 1 {
		row := dst.Row(i)
		if i == 0 {
			copy(row, sums)
			blas.Scale(1/math.Sqrt(k), row)
		} else {
			copy(row, p.root.Row(i-1))
			blas.Axpy(-1/(k-math.Sqrt(k)), sums, row)
		}
		blas.Scale(scale, row)
		blas.Axpy(1, mean, row)
	}
	return slices.Repeat([]float64{p.weight / k}, dst.Cols+1)
}
