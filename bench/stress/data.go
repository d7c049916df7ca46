package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// dice draws one problem, and keeps a description of what it drew.
type dice struct {
	*rand.Rand
	notes []string
	// solver is that of the options, which is not left to chance.
	solver sqrtreg.Solver
	// subset puts the penalty l0 in place of the one that is drawn.
	subset bool
}

func newDice(seed uint64) *dice { return &dice{Rand: rand.New(rand.NewPCG(seed, 0))} }

func (d *dice) note(format string, args ...any) {
	d.notes = append(d.notes, fmt.Sprintf(format, args...))
}

func (d *dice) String() string { return strings.Join(d.notes, ", ") }

func (d *dice) chance(p float64) bool { return d.Float64() < p }

// between is uniform on a logarithmic scale.
func (d *dice) between(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func (d *dice) size(low, high int) int { return int(d.between(float64(low), float64(high+1))) }

func (d *dice) sign() float64 { return float64(2*d.IntN(2) - 1) }

func vector(n int, entry func() float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = entry()
	}
	return v
}

func matrix(m, n int, entry func() float64) *mat.Dense { return mat.NewDense(m, n, vector(m*n, entry)) }

// shape is mostly small: faults show there as well, and cost less to find.
func (d *dice) shape() (m, n int) {
	switch p := d.Float64(); {
	case p < 0.15:
		return d.size(1, 5), d.size(1, 5)
	case p < 0.75:
		return d.size(2, 60), d.size(2, 120)
	case p < 0.87:
		return d.size(10, 80), d.size(120, 600)
	case p < 0.96:
		return d.size(100, 600), d.size(2, 80)
	case p < 0.98:
		return d.size(20, 100), d.size(1000, 4000)
	}
	return d.size(150, 400), d.size(150, 600)
}

// A layout says what kind of X to draw.
type layout struct {
	rows, cols int
	sparse     bool
	// spoil, if not nil, has the last word on the entries.
	spoil func(*mat.Dense)
}

func (d *dice) anyLayout() layout {
	m, n := d.shape()
	return d.checkable(layout{rows: m, cols: n})
}

// design returns X as the solver gets it, and the same values as plain rows.
func (d *dice) design(l layout) (stored mat.Matrix, plain *mat.Dense) {
	storages := testenv.Storages()
	storage := storages[d.IntN(len(storages))]
	store := func(x *mat.Dense) mat.Matrix {
		if l.spoil != nil {
			l.spoil(x)
		}
		if l.sparse {
			return testenv.Sparse(x)
		}
		return storage.Of(x)
	}
	switch {
	case l.sparse:
		d.note("%d × %d like text", l.rows, l.cols)
		x := d.counts(l.rows, l.cols)
		d.repeatColumns(x)
		stored = store(x)
	case d.chance(0.08):
		variables, degree := d.size(1, 6), d.size(1, 5)
		d.note("%d × %d %s to degree %d", l.rows, variables, storage.Name, degree)
		stored = testenv.Must(linalg.NewPolynomial(store(d.entries(l.rows, variables)), degree))
	default:
		d.note("%d × %d %s", l.rows, l.cols, storage.Name)
		x := d.entries(l.rows, l.cols)
		d.repeatColumns(x)
		d.changeUnits(x)
		stored = store(x)
	}
	return stored, mat.DenseCopyOf(stored)
}

// counts has a few small whole numbers in each column, so that many columns tie.
func (d *dice) counts(m, n int) *mat.Dense {
	x, most := mat.NewDense(m, n, nil), d.size(2, max(m/2, 2))
	for j := range n {
		for range d.size(1, most) {
			x.Set(d.IntN(m), j, float64(d.size(1, 3)))
		}
	}
	return x
}

func (d *dice) entries(m, n int) *mat.Dense {
	x := matrix(m, n, d.NormFloat64)
	switch d.IntN(8) {
	case 0:
		rank := d.size(1, min(m, n))
		d.note("rank %d", rank)
		x.Mul(matrix(m, rank, d.NormFloat64), matrix(rank, n, d.NormFloat64))
	case 1:
		d.note("±1")
		return matrix(m, n, d.sign)
	case 2:
		levels := min(d.size(2, 12), n)
		d.note("indicators of %d levels", levels)
		x.Zero()
		for i := range m {
			for first := 0; first < n; first += levels {
				x.Set(i, first+d.IntN(min(levels, n-first)), 1)
			}
		}
	case 3:
		density := d.between(0.02, 0.4)
		d.note("density %.2g", density)
		x.Apply(func(_, _ int, v float64) float64 {
			if d.chance(density) {
				return v
			}
			return 0
		}, x)
	case 4:
		rho := 1 - d.between(1e-4, 0.5)
		d.note("AR(%.4g)", rho)
		for i := range m {
			for j := 1; j < n; j++ {
				x.Set(i, j, rho*x.At(i, j-1)+math.Sqrt(1-rho*rho)*x.At(i, j))
			}
		}
	default:
		d.note("Gaussian")
	}
	return x
}

// repeatColumns replaces a share of the columns by copies, near copies or constants.
func (d *dice) repeatColumns(x *mat.Dense) {
	m, n := x.Dims()
	var column func() []float64
	switch d.IntN(10) {
	case 0:
		d.note("duplicates")
		column = func() []float64 { return mat.Col(nil, d.IntN(n), x) }
	case 1:
		distance := d.between(1e-13, 1e-2)
		d.note("near duplicates (%.0e)", distance)
		column = func() []float64 {
			c := mat.Col(nil, d.IntN(n), x)
			floats.AddScaled(c, distance, vector(m, d.NormFloat64))
			floats.Scale(d.sign(), c)
			return c
		}
	case 2:
		d.note("zero and constant columns")
		column = func() []float64 {
			level := 0.1 * float64(d.IntN(2))
			return vector(m, func() float64 { return level })
		}
	default:
		return
	}
	for range 1 + d.IntN(n) {
		x.SetCol(d.IntN(n), column())
	}
}

func (d *dice) changeUnits(x *mat.Dense) {
	_, n := x.Dims()
	if d.chance(0.15) {
		largest := d.between(10, 1e7)
		d.note("means up to %.0e", largest)
		means := vector(n, func() float64 { return d.sign() * d.between(1, largest) })
		x.Apply(func(_, j int, v float64) float64 { return v + means[j] }, x)
	}
	switch d.IntN(8) {
	case 0:
		scale := d.between(1e-9, 1e9)
		d.note("X times %.0e", scale)
		x.Scale(scale, x)
	case 1, 2:
		reach := min(d.between(10, 1e12), 1e9)
		d.note("column scales %.0e to %.0e", 1/reach, reach)
		scales := vector(n, func() float64 { return d.between(1/reach, reach) })
		x.Apply(func(_, j int, v float64) float64 { return v * scales[j] }, x)
	}
}

// response adds up a few columns, each with an effect of about 1, and noise.
func (d *dice) response(x *mat.Dense) []float64 {
	m, n := x.Dims()
	y := make([]float64, m)
	if d.chance(0.01) {
		d.note("no response")
		return y
	}
	for range d.size(1, min(m, n, 30)) {
		column := mat.Col(nil, d.IntN(n), x)
		if norm := floats.Norm(column, 2); norm > 0 {
			floats.AddScaled(y, d.sign()*d.between(0.3, 3)*math.Sqrt(float64(m))/norm, column)
		}
	}
	noise := [...]float64{0, d.between(1e-10, 1e-2), 0.1, 1, 1, 10}[d.IntN(6)]
	d.note("noise %.0e", noise)
	floats.AddScaled(y, noise, vector(m, d.NormFloat64))
	if d.chance(0.1) {
		shift := d.between(1, 1e6)
		d.note("y plus %.0e", shift)
		floats.AddConst(shift, y)
	}
	if d.chance(0.2) {
		scale := d.between(1e-8, 1e8)
		d.note("y times %.0e", scale)
		floats.Scale(scale, y)
	}
	return y
}

// share is λ/λmax, from above 1 down to where wide problems are fitted exactly.
func (d *dice) share() float64 {
	share := d.between(0.02, 1)
	switch d.IntN(20) {
	case 0:
		share = [...]float64{1, 2, 1 - d.between(1e-9, 1e-2)}[d.IntN(3)]
	case 1, 2, 3, 4, 5:
		share = d.between(1e-4, 0.02)
	}
	d.note("λ = %.3g·λmax", share)
	return share
}
