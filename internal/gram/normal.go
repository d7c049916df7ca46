package gram

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Scaling says how sums become a regression, as design.Transform does for rows.
type Scaling struct {
	Intercept, Standardize bool
	Factors                []float64
	// Total is what the weights are rescaled to add up to.
	Total float64
	// Constant reports whether a column is constant on the rows (zero, without an
	// intercept). Sums cannot tell that from a spread that rounding has swamped.
	Constant func(column int) bool
}

// Normal is a regression in the form of its normal equations. It stands for the same X
// and b as a design.Regression, to within a known error.
type Normal struct {
	// Products is XᵀX, Correlations is Xᵀb and Squares is bᵀb.
	Products     blas.Matrix
	Correlations []float64
	Squares      float64
	// Norms holds ‖xⱼ‖, and Scales takes a coefficient to the user's units.
	Norms, Scales []float64
	// Spreads holds the root mean square of each centred column, and then of y.
	Spreads []float64
	Rank    int

	// A product of two columns, or with b, is off by at most relative times their sizes.
	relative float64
	sizes    []float64
	// scaleErrors bounds the relative error of each scale.
	scaleErrors []float64
	shift       []float64
	eliminated  []elimination
	// weight is the sum of the weights, and root that of the factor which rescales them.
	weight, root float64
}

// elimination is the intercept or an unpenalised column, with the coefficients on it of
// all that came after.
type elimination struct {
	column       int
	coefficients []float64
	// pivot is its product with itself, and size its own, after the eliminations before it.
	pivot, size float64
}

const (
	// A column must keep this share of its size, after centring and projection.
	leastShare = 1e-2
	// A spread below this share of the mean is in the last bits of the data.
	leastSpread = 1e-13
	// Sizes stay within these, so that their squares are in range.
	smallestSize, largestSize = 1e-70, 1e70
)

// NewNormal projects and scales sums, which it overwrites. It returns nil if they do not
// determine the regression well, or are not finite: then only the rows themselves will do.
func NewNormal(s *Sums, c Scaling) *Normal {
	t, n := s.Products, len(s.Shift)-1
	if slices.ContainsFunc(s.Sizes, func(size float64) bool { return !(size <= largestSize) }) {
		return nil
	}
	weight := t.Row(n + 1)[n+1]
	g := &Normal{sizes: slices.Clone(s.Sizes), shift: s.Shift, Rank: s.Count, Spreads: make([]float64, n+1), scaleErrors: make([]float64, n)}
	resolved := func(j int) bool {
		size := g.sizes[j]
		return size >= smallestSize && t.Row(j)[j] > leastShare*leastShare*size*size
	}
	if !resolved(n + 1) {
		return nil
	}
	if c.Intercept {
		g.eliminate(t, n+1)
	}
	for j := range g.Spreads {
		if resolved(j) {
			g.Spreads[j] = math.Sqrt(t.Row(j)[j] / weight)
		}
	}
	for j, factor := range c.Factors {
		if factor == 0 {
			if !resolved(j) {
				return nil
			}
			g.eliminate(t, j)
		}
	}
	// Twice the first-order bound covers the terms of higher order, given leastShare.
	g.relative = 2 * (s.Error + 4*Unit*float64(len(g.eliminated)+2))

	scales := make([]float64, n+1) // of the stored products, and so with the weights' rescaling
	root := math.Sqrt(c.Total / weight)
	for j := range n + 1 {
		factor := 1.0
		if c.Factors != nil && j < n {
			factor = c.Factors[j]
		}
		switch {
		case factor == 0 || math.IsInf(factor, 1):
		case resolved(j) && g.Spreads[j] > leastSpread*math.Abs(s.Shift[j]):
			scales[j] = root / factor
			if c.Standardize && j < n {
				scales[j] /= g.Spreads[j]
				g.scaleErrors[j] = g.relative * g.sizes[j] * g.sizes[j] / (g.Spreads[j] * g.Spreads[j] * weight)
			}
			if size := scales[j] * g.sizes[j]; !(size >= smallestSize && size <= largestSize) {
				return nil
			}
		case j == n || !c.Constant(j):
			return nil
		}
	}
	g.weight, g.root = weight, root
	g.scale(t, scales, root)
	return g
}

// eliminate projects one column out of all the others.
func (g *Normal) eliminate(t blas.Matrix, column int) {
	pivot := slices.Clone(t.Row(column))
	coefficients, size := slices.Clone(pivot), g.sizes[column]
	blas.Scale(1/pivot[column], coefficients)
	for j, c := range coefficients {
		blas.Axpy(-c, pivot, t.Row(j))
		g.sizes[j] += math.Abs(c) * size
	}
	g.eliminated = append(g.eliminated, elimination{column, coefficients, pivot[column], size})
	g.Rank--
}

func (g *Normal) scale(t blas.Matrix, scales []float64, root float64) {
	n := len(scales) - 1
	g.Norms, g.Scales = make([]float64, n), make([]float64, n)
	for j, scale := range scales {
		row := t.Row(j)[:n+1]
		blas.Mul(row, row, scales)
		blas.Scale(scale, row)
		g.sizes[j] *= scale
		if j < n {
			g.Norms[j], g.Scales[j] = math.Sqrt(row[j]), scale/root
		}
	}
	g.Products, g.Correlations, g.Squares = t.Slice(0, n, 0, n), t.Row(n)[:n], t.Row(n)[n]
}

// Significant reports whether any correlation stands clear of its rounding error by
// the digits that λmax needs.
func (g *Normal) Significant() bool {
	const digits = 1e9
	for j, c := range g.Correlations {
		if math.Abs(c) > digits*g.relative*g.sizes[j]*g.sizes[len(g.Norms)] {
			return true
		}
	}
	return false
}

// Measurement describes a point. Each number comes with a bound on its error.
type Measurement struct {
	// Correlations is −Xᵀr.
	Correlations, Doubts []float64
	// Squares is ‖r‖², and Overlap is −⟨r, b⟩. Both are within Doubt.
	Squares, Overlap, Doubt float64

	terms []int
	coef  []float64
}

// Measure overwrites m with the measurement of a point.
func (g *Normal) Measure(e *blas.Engine, support []int, values []float64, m *Measurement) {
	n := len(g.Norms)
	m.Correlations, m.Doubts = linsolve.Resize(m.Correlations, n), linsolve.Resize(m.Doubts, n)
	clear(m.Correlations)
	e.AddRows(g.Products, support, values, m.Correlations)
	blas.Scale(-1, m.Correlations)
	blas.Axpy(1, g.Correlations, m.Correlations)
	size, along := g.sizes[n], 0.0
	m.Overlap = g.Squares
	for k, j := range support {
		size += math.Abs(values[k]) * g.sizes[j]
		m.Overlap -= values[k] * g.Correlations[j]
		along += values[k] * m.Correlations[j]
	}
	relative := g.relative + 2*Unit*float64(len(support)+2)
	m.Squares, m.Doubt = m.Overlap-along, relative*size*size
	for j, c := range m.Correlations {
		m.Doubts[j] = relative*size*g.sizes[j] + g.scaleErrors[j]*math.Abs(c)
	}
}

// Restore is that of a design.Regression.
func (g *Normal) Restore(cols []int, coef []float64) (intercept float64, support []int, values []float64) {
	n := len(g.Norms)
	support, values = cols, make([]float64, len(cols))
	for k, j := range cols {
		values[k] = coef[k] * g.Scales[j]
	}
	for _, step := range slices.Backward(g.eliminated) {
		value := step.coefficients[n]
		for k, j := range support {
			value -= step.coefficients[j] * values[k]
		}
		if step.column <= n {
			support, values = linsolve.Merge(support, values, []int{step.column}, []float64{value})
			continue
		}
		intercept = value + g.shift[n]
		for k, j := range support {
			intercept -= g.shift[j] * values[k]
		}
	}
	return intercept, support, values
}

// LeastSquares returns the coefficients on a support. It reports false unless the columns
// are so clear of one another that normal equations lose few digits.
func (g *Normal) LeastSquares(e *blas.Engine, support []int, factor *linsolve.Cholesky) ([]float64, bool) {
	factor.Reset()
	a := factor.Border(len(support))
	for i, j := range support {
		for k := i; k < len(support); k++ {
			a.Row(i)[k] = g.Products.Row(j)[support[k]]
		}
	}
	if !factor.Extend(e, len(support)) {
		return nil, false
	}
	for k, j := range support {
		if a.Row(k)[k] < leastShare*g.Norms[j] {
			return nil, false
		}
	}
	values := linsolve.Pick(g.Correlations, support)
	factor.Solve(e, values)
	return values, true
}
