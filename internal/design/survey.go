package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// ProductError is the rounding error of xᵀu, over ‖x‖·‖u‖.
const ProductError = 4e-16

const (
	// A column's norm after projection comes from ‖x‖² − ‖Qᵀx‖². If less than
	// remeasureBelow of ‖x‖ is left, too few digits are, and the column is read
	// again. Below cancellingBelow the same holds for its products.
	remeasureBelow  = 1e-2
	cancellingBelow = 1e-4
	// constantBelow is the share of ‖x‖ that the last bits of its entries make up.
	constantBelow = 4e-16
	// Norms stay within these, so that their squares and ratios are in range.
	smallestNorm, largestNorm = 1e-75, 1e75
)

// newView sets up the weights and Q. Its columns are yet to be surveyed.
func newView(e *blas.Engine, x Source, t Transform) (*View, error) {
	rows, cols := x.Dims()
	v := &View{source: x, member: t.Member, rows: rows, Count: rows, Total: float64(rows), Norms: pages.Floats(cols)}
	v.setWeights(t)
	if t.Intercept {
		v.mean = pages.Floats(cols)
		constant := filled(rows, 1)
		v.weigh(constant, 0)
		v.basis.Add(e, constant)
	}
	if t.Weights != nil || t.Intercept || t.Standardize || t.Factors != nil {
		v.scale = pages.Floats(cols)
	}
	return v, v.addFreeColumns(e, &t)
}

func notFinite(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }

func checkColumn(x []float64, j int) error {
	if i := slices.IndexFunc(x, notFinite); i >= 0 {
		return badEntry(i, j, x[i])
	}
	return nil
}

func badEntry(i, j int, value float64) error {
	return fault.Input("X[%d, %d] is %v (row and column count from 0)", i, j, value)
}

func (v *View) setWeights(t Transform) {
	if t.Weights == nil {
		return
	}
	largest, sum := slices.Max(t.Weights), 0.0
	v.Count = 0
	for _, w := range t.Weights {
		sum += w / largest
		if w > 0 {
			v.Count++
		}
	}
	v.Total = float64(v.Count)
	if t.Counts {
		v.Total = floats.Sum(t.Weights)
	}
	v.weights, v.root = pages.Floats(v.rows), pages.Floats(v.rows)
	for i, w := range t.Weights {
		v.weights[i] = w / largest * (v.Total / sum)
		v.root[i] = math.Sqrt(v.weights[i])
		if v.root[i] == 0 {
			v.dropped = append(v.dropped, i)
		}
	}
}

// centre replaces x by D·(x − mean). What is left of a constant is set to exactly zero.
func (v *View) centre(x []float64) (m measurement) {
	if v.mean != nil {
		rough := v.average(x)
		blas.ShiftScale(x, rough, 1)
		rest := v.average(x)
		blas.ShiftScale(x, rest, 1)
		m.mean = rough + rest
		m.meanError = rough - m.mean + rest
	}
	v.weigh(x, 0)
	m.spread = linsolve.SafeNorm(x)
	m.raw = math.Hypot(m.spread, m.mean*math.Sqrt(v.Total))
	if m.spread <= constantBelow*m.raw {
		clear(x)
		m.spread = 0
	}
	return m
}

func (v *View) average(x []float64) float64 {
	if v.weights != nil {
		return blas.Dot(x, v.weights) / v.Total
	}
	sum := 0.0
	for _, value := range x {
		sum += value
	}
	return sum / v.Total
}

// measurement describes a vector before and after centring and projection.
type measurement struct {
	mean, meanError, raw, spread, norm float64
	loadings                           []float64
}

// reduce centres and projects each row of x in place, and sets it to zero if only rounding error is left.
func (v *View) reduce(e *blas.Engine, x blas.Matrix) []measurement {
	measured := make([]measurement, x.Rows)
	for k := range measured {
		measured[k] = v.centre(x.Row(k))
	}
	coordinates := v.basis.RemoveAll(e, x)
	for k := range measured {
		m := &measured[k]
		m.loadings = coordinates.Row(k)[v.basis.Len()-len(v.free):]
		m.norm = linsolve.SafeNorm(x.Row(k))
		if m.norm <= max(constantBelow*m.raw, linsolve.Dependent*m.spread) {
			clear(x.Row(k))
			m.norm = 0
		}
	}
	return measured
}

// readColumns returns some columns of the source as the rows of space, and checks that they are finite.
func (v *View) readColumns(space *blas.Matrix, cols []int) (blas.Matrix, error) {
	x := linsolve.Reshape(space, len(cols), v.rows)
	v.source.fill(x, cols, 0)
	for k, j := range cols {
		if err := checkColumn(x.Row(k), j); err != nil {
			return x, err
		}
	}
	return x, nil
}

// survey sets the means, scales and norms. The same pass multiplies the columns by
// a vector b that is orthogonal to Q.
func (v *View) survey(e *blas.Engine, t Transform, b, products []float64) error {
	weighed := pages.Clone(b)
	v.weigh(weighed, 0)
	v.source.moments(e, v.weights, weighed, v.mean, v.Norms, products)

	unsettled := linsolve.InChunks(e, len(v.Norms), func(from, to int) (list []int) {
		for j := from; j < to; j++ {
			finite := !notFinite(v.Norms[j])
			spread, norm, sound := v.fromMoments(j, products[j])
			if finite && t.zeroes(j) {
				v.Norms[j], products[j] = 0, 0
			} else if !sound || !v.settle(&t, j, spread, norm, products) {
				list = append(list, j)
			}
		}
		return list
	})
	for f, j := range v.free {
		if v.mean != nil {
			v.mean[j] = v.freeMeans[f]
		}
	}

	// Columns share a reading of the basis, and take no more room than it does.
	space := asRow(weighed)
	for cols := range slices.Chunk(slices.Concat(unsettled...), min(max(len(v.free), 1), linsolve.Panel)) {
		x, err := v.readColumns(&space, cols)
		if err != nil {
			return err
		}
		for k, m := range v.reduce(e, x) {
			j := cols[k]
			v.record(j, m)
			products[j] = blas.Dot(x.Row(k), b)
			if !v.settle(&t, j, m.spread, m.norm, products) {
				return fault.Input("column %d (from 0) has norm %.3g, above %g: change its units", j, v.Norms[j], largestNorm)
			}
		}
	}
	return nil
}

// fromMoments turns the sum of column j into its mean, and returns its norm after centring and
// after projection. It reports whether these are clear of rounding error.
func (v *View) fromMoments(j int, product float64) (spread, norm float64, sound bool) {
	squares := v.Norms[j]
	centred := squares
	if v.mean != nil {
		v.mean[j] /= v.Total
		centred -= v.mean[j] * v.mean[j] * v.Total
	}
	left := centred
	for f := range v.free {
		left -= v.loadings.Row(f)[j] * v.loadings.Row(f)[j]
	}
	norm = math.Sqrt(left)
	spread = norm
	if left != centred {
		spread = math.Sqrt(centred)
	}
	const tiny = 1e-280 // squares this small have lost digits to underflow
	return spread, norm, left > remeasureBelow*remeasureBelow*squares && left > tiny || squares == 0 && v.meanOf(j) == 0 && product == 0
}

// settle scales column j, and reports whether its norm is in range.
func (v *View) settle(t *Transform, j int, spread, norm float64, products []float64) bool {
	if v.scale != nil {
		v.scale[j] = t.scale(j, norm, math.Sqrt(v.Total)/spread)
		norm *= v.scale[j]
		products[j] *= v.scale[j]
	}
	v.Norms[j] = norm
	if norm < smallestNorm {
		v.Norms[j] = 0
	}
	return norm <= largestNorm
}

// zeroes reports that column j is unpenalised or excluded, and so is zero in the view.
func (t *Transform) zeroes(j int) bool {
	return t.Factors != nil && (t.Factors[j] == 0 || math.IsInf(t.Factors[j], 1))
}

// scale is entry j of S for a column with this norm and standardising factor.
func (t *Transform) scale(j int, norm, standard float64) float64 {
	if norm == 0 || t.zeroes(j) {
		return 0
	}
	scale := 1.0
	if t.Standardize {
		scale = standard
	}
	if t.Factors != nil {
		scale /= t.Factors[j]
	}
	return scale
}

// record keeps what a careful measurement of column j has found.
func (v *View) record(j int, m measurement) {
	if v.mean != nil {
		v.mean[j] = m.mean
	}
	for f, loading := range m.loadings {
		v.loadings.Row(f)[j] = loading
	}
	if m.norm > 0 && m.norm < cancellingBelow*m.raw {
		v.cancelling, v.meanErrors = append(v.cancelling, j), append(v.meanErrors, m.meanError)
	}
}
