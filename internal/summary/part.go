package summary

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// part sums up a set of rows, each of which is its x and then its y.
type part struct {
	count  int64
	weight float64
	// The weighted mean is mean + rest, so that a large one keeps the digits of the spread.
	mean, rest []float64
	// root is a matrix R with RᵀR = Σ w·(row − mean)(row − mean)ᵀ. It is triangular, but
	// for a part that is about to be merged.
	root     blas.Matrix
	rounding problem.Rounding

	// few holds the rows themselves, each followed by its weight, while they take no more
	// room than their stand-ins would. Then only count is set besides.
	few []float64
}

func square(order int) blas.Matrix {
	return blas.Matrix{Rows: order, Cols: order, Stride: order, Data: make([]float64, order*order)}
}

// rowsAt gives row k of some rows of positive weight.
type rowsAt func(k int) (x []float64, y, weight float64)

// keep returns the part of a few rows.
func keep(count int, at rowsAt) *part {
	p := &part{count: int64(count)}
	for k := range count {
		x, y, weight := at(k)
		p.few = append(append(p.few, x...), y, weight)
	}
	return p
}

func (p *part) fewAt(k int) (x []float64, y, weight float64) {
	length := len(p.few) / int(p.count)
	row := p.few[k*length:][:length]
	return row[:length-2], row[length-2], row[length-1]
}

// tallFrom is the number of rows a column from which a part is worth a triangle of its own.
const tallFrom = 4

// reduce returns the part of some rows.
func (s *workspace) reduce(e *blas.Engine, count int, at rowsAt) *part {
	p, weights, heaviest := &part{count: int64(count)}, make([]float64, count), 0
	for k := range weights {
		_, _, weights[k] = at(k)
		if weights[k] > weights[heaviest] {
			heaviest = k
		}
		p.weight += weights[k]
	}
	// Taking a row off first leaves a constant column exactly zero. The heaviest is near the mean.
	x, y, _ := at(heaviest)
	width := len(x) + 1
	p.mean = append(slices.Clone(x), y)
	p.rest = make([]float64, width)
	centred := linsolve.Reshape(&s.centred, count, width)
	for k := range count {
		row := centred.Row(k)
		x, row[width-1], _ = at(k)
		copy(row, x)
		blas.Axpy(-1, p.mean, row)
	}
	shares := slices.Clone(weights)
	divide(shares, p.weight)
	e.Gemv(true, 1, centred, shares, 0, p.rest)
	for k, weight := range weights {
		blas.Axpy(-1, p.rest, centred.Row(k))
		if weight != 1 {
			blas.Scale(math.Sqrt(weight), centred.Row(k))
		}
	}
	p.rounding.Columns = roundingPerStep * math.Sqrt(float64(count+width))
	if count < tallFrom*width {
		p.root, s.centred = centred, blas.Matrix{}
		return p
	}
	p.root = square(width)
	if stretch, ok := s.byCholesky(e, p.root, centred); ok {
		p.rounding.Stretch = stretch
	} else {
		s.absorb(e, p.root, centred)
	}
	return p
}

// merge adds the rows of another part, which it leaves as it is.
func (s *workspace) merge(e *blas.Engine, p, other *part) {
	if other.few != nil {
		if length := len(other.few) / int(other.count); p.mean == nil && p.count+other.count <= int64(length) {
			p.count += other.count
			p.few = append(p.few, other.few...)
			return
		}
		other = s.reduce(e, int(other.count), other.fewAt)
	}
	if p.mean == nil {
		first, width := *p, len(other.mean)
		*p = part{mean: slices.Clone(other.mean), rest: make([]float64, width), root: square(width)}
		if first.few != nil {
			s.combine(e, p, s.reduce(e, int(first.count), first.fewAt))
		}
	}
	s.combine(e, p, other)
}

// combine uses that the scatter of a union is the two scatters and that of the two means.
func (s *workspace) combine(e *blas.Engine, p, other *part) {
	width, weight := len(p.mean), p.weight+other.weight
	stacked := linsolve.Reshape(&s.stacked, other.root.Rows+1, width)
	copy(stacked.Data, other.root.Data)
	apart := stacked.Row(other.root.Rows)
	for j := range apart {
		apart[j] = (other.mean[j] - p.mean[j]) + (other.rest[j] - p.rest[j])
	}
	// The mean moves from the heavier side, by the smaller step.
	share := other.weight / weight
	if other.weight > p.weight {
		copy(p.mean, other.mean)
		copy(p.rest, other.rest)
		share = -p.weight / weight
	}
	for j, mean := range p.mean {
		rest := p.rest[j] + share*apart[j]
		p.mean[j] = mean + rest
		p.rest[j] = rest - (p.mean[j] - mean)
	}
	blas.Scale(math.Sqrt(math.Abs(share)*max(p.weight, other.weight)), apart)
	s.absorb(e, p.root, stacked)

	// Errors on different rows do not add up. Those of successive steps do, as independent ones.
	p.count, p.weight, p.rounding = p.count+other.count, weight, p.rounding.Or(other.rounding)
	p.rounding.Columns = math.Hypot(p.rounding.Columns, roundingPerStep)
}
