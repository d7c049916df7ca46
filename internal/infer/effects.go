package infer

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// effects projects fixed effects out of vectors, and never builds their indicators.
//
// The effect of most levels goes by its group means. The coefficients of the others solve
// S·a = Dᵀ·M·x, where D has their indicators, M removes those means, and S = Dᵀ·M·D. A small S
// is factored, and a large one is left to conjugate gradients.
//
// Like the vectors, each indicator carries the roots of the weights. Threads may share it all.
type effects struct {
	ctx  context.Context
	root []float64
	// The passes over a vector are bound by memory. So they skip roots that are all 1, and read
	// each row's place among the coefficients in 32 bits.
	weighted bool
	places   [][]int32
	// groupings go by decreasing count. A vector of coefficients has them end to end:
	// effect k has the places from starts[k] to starts[k+1].
	groupings []grouping
	starts    []int
	// inverse holds 1 over the weight of each level.
	inverse []float64
	// schur is the Cholesky factor of S, if that is small. The levels that it passed over add
	// nothing to the others.
	schur      blas.Matrix
	passedOver []int
	// rank is that of all indicators. It may be too high for three effects or more and a large S.
	rank int
	// unsettled says that conjugate gradients did not converge for some vector.
	unsettled atomic.Bool
}

const (
	// mostFactored is the largest order of an S that is factored.
	mostFactored = 1000
	// projectionError is the share of a vector that the projection may leave among the
	// indicators. It is far below what counts as negligible.
	projectionError = 1e-13
)

func newEffects(ctx context.Context, groupings []grouping, root []float64) *effects {
	f := &effects{ctx: ctx, root: root, groupings: slices.Clone(groupings), starts: []int{0}}
	slices.SortStableFunc(f.groupings, func(a, b grouping) int { return cmp.Compare(b.count, a.count) })
	for k, g := range f.groupings {
		places := make([]int32, len(root))
		for i, level := range g.of {
			places[i] = int32(f.starts[k] + level)
		}
		f.places, f.starts = append(f.places, places), append(f.starts, f.starts[k]+g.count)
	}
	f.weighted = slices.ContainsFunc(root, func(r float64) bool { return r != 1 })
	f.inverse = make([]float64, f.starts[len(groupings)])
	for k := range f.groupings {
		f.collect(k, root, f.inverse)
	}
	for level, weight := range f.inverse {
		f.inverse[level] = 1 / weight
	}
	if others := len(f.inverse) - f.starts[1]; others > mostFactored {
		f.rank = rankBound(f.groupings, root)
	} else {
		f.factorSchur(others)
		f.rank = len(f.inverse) - len(f.passedOver)
	}
	return f
}

// collect adds to sums the products of x with the indicators of effect k.
func (f *effects) collect(k int, x, sums []float64) {
	places := f.places[k][:len(x)]
	if !f.weighted {
		for i, place := range places {
			sums[place] += x[i]
		}
		return
	}
	for i, place := range places {
		sums[place] += f.root[i] * x[i]
	}
}

// subtract takes the indicators of effect k, times their coefficients, from x, which is the
// part of a vector from row first on.
func (f *effects) subtract(k int, coefficients, x []float64, first int) {
	places := f.places[k][first:][:len(x)]
	if !f.weighted {
		for i, place := range places {
			x[i] -= coefficients[place]
		}
		return
	}
	for i, place := range places {
		x[i] -= f.root[first+i] * coefficients[place]
	}
}

// demean multiplies x by M, and returns the means that it removed.
func (f *effects) demean(x []float64) []float64 {
	means := make([]float64, f.starts[1])
	f.collect(0, x, means)
	blas.Mul(means, means, f.inverse[:len(means)])
	f.subtract(0, means, x, 0)
	return means
}

// project removes the effects from x, and returns their coefficients.
func (f *effects) project(x []float64) []float64 {
	coefficients := make([]float64, len(f.inverse))
	copy(coefficients, f.demean(x))
	if len(f.groupings) == 1 {
		return coefficients
	}
	copy(coefficients[f.starts[1]:], f.solve(x))
	f.subtractOthers(coefficients, x)
	blas.Axpy(1, f.demean(x), coefficients[:f.starts[1]])
	return coefficients
}

// purge is project for a column or a response: if only rounding error is left, it leaves
// exactly zero. It returns the norm that is left.
func (f *effects) purge(x []float64) float64 {
	before := linsolve.Norm(x)
	f.project(x)
	if left := linsolve.Norm(x); left > negligible*before {
		return left
	}
	clear(x)
	return 0
}

// collectOthers returns Dᵀx.
func (f *effects) collectOthers(x []float64) []float64 {
	sums := make([]float64, len(f.inverse))
	for k := 1; k < len(f.groupings); k++ {
		f.collect(k, x, sums)
	}
	return sums[f.starts[1]:]
}

// subtractOthers takes D times its coefficients from x.
func (f *effects) subtractOthers(coefficients, x []float64) {
	for k := 1; k < len(f.groupings); k++ {
		f.subtract(k, coefficients, x, 0)
	}
}

// solve returns a solution of S·a = Dᵀx.
func (f *effects) solve(x []float64) []float64 {
	b := f.collectOthers(x)
	if f.schur.Rows > 0 {
		solveFactored(f.schur, f.passedOver, b)
		return b
	}
	// Scaled to indicators of norm 1, the residual is in the units of the vector.
	system := &schurSystem{effects: f, coefficients: make([]float64, len(f.inverse)), x: make([]float64, len(f.root))}
	for _, inverse := range f.inverse[f.starts[1]:] {
		system.scale = append(system.scale, math.Sqrt(inverse))
	}
	blas.Mul(b, b, system.scale)
	a, settled := conjugateGradients(f.ctx, system, b, projectionError*linsolve.Norm(x), 10*len(b))
	if !settled {
		f.unsettled.Store(true)
	}
	blas.Mul(a, a, system.scale)
	return a
}

// schurSystem is S, with a scale on both sides.
type schurSystem struct {
	*effects
	scale, coefficients, x []float64
}

func (s *schurSystem) Apply(dst, a []float64) {
	blas.Mul(s.coefficients[s.starts[1]:], a, s.scale)
	clear(s.x)
	s.subtractOthers(s.coefficients, s.x)
	s.demean(s.x)
	blas.Mul(dst, s.collectOthers(s.x), s.scale)
	blas.Scale(-1, dst)
}

// factorSchur forms S = DᵀD − Σ ccᵀ/w, where c sums the rows of D in a level of the first
// effect and w is that level's weight, and factors it.
func (f *effects) factorSchur(order int) {
	if order == 0 {
		return
	}
	f.schur = zeros(order, order)
	c := make([]float64, order)
	var inRow, inLevel []int
	for level, rows := range f.groupings[0].members() {
		for _, i := range rows {
			weight := f.root[i] * f.root[i]
			if weight == 0 {
				continue
			}
			inRow = inRow[:0]
			for k := 1; k < len(f.groupings); k++ {
				a := int(f.places[k][i]) - f.starts[1]
				inRow = append(inRow, a)
				for _, b := range inRow {
					f.schur.Data[b*order+a] += weight
				}
				if c[a] == 0 {
					inLevel = append(inLevel, a)
				}
				c[a] += weight
			}
		}
		for _, a := range inLevel {
			row, share := f.schur.Row(a), c[a]*f.inverse[level]
			for _, b := range inLevel {
				row[b] -= share * c[b]
			}
		}
		for _, a := range inLevel {
			c[a] = 0
		}
		inLevel = inLevel[:0]
	}
	// A level that is linked to the others by one row has a pivot near 1. That of a redundant
	// level is the rounding error of sums over all rows.
	floor := 1e-10 * blas.Dot(f.root, f.root)
	f.passedOver = factor(f.schur, slices.Repeat([]float64{floor}, order))
}

// leverage returns that which the first effect gives row i. All effects give no less.
func (f *effects) leverage(i int) float64 {
	return f.root[i] * f.root[i] * f.inverse[f.groupings[0].of[i]]
}
