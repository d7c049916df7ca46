package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
)

// reduction is the problem that Fit must solve, written out in full: weighted,
// centred and scaled, with the unpenalised columns projected out.
type reduction struct {
	// raw has the weighted columns and then the constant, in the user's units.
	raw verify.Problem
	// columns and b are the solver's. A coefficient times its unit is the solver's too.
	columns [][]float64
	b       []float64
	units   []float64
	// first holds the lengths of the columns before any projection.
	first []float64
	// noise holds the lengths of their entries' last bits.
	noise []float64
}

const (
	// A column counts as constant if its spread is in the last bits of its entries, and as
	// dependent if all projections leave no more than those bits, or than this share of it.
	constantShare, dependentShare = 4e-16, 1e-11
	// An unpenalised column must leave this share of itself and of b, or the
	// reduced problem would hang on the checker's own rounding.
	clearShare = 1e-3
)

func reduce(x *mat.Dense, y []float64, o *sqrtreg.Options) *reduction {
	m, n := x.Dims()
	weights := o.Weights
	if weights == nil {
		weights = slices.Repeat([]float64{1}, m)
	}
	var rows []int
	for i, w := range weights {
		if w > 0 {
			rows = append(rows, i)
		}
	}
	count, total := float64(len(rows)), floats.Sum(weights)
	weigh := func(v []float64) (weighted []float64) {
		for _, i := range rows {
			weighted = append(weighted, v[i]*math.Sqrt(weights[i]*count/total))
		}
		return weighted
	}
	centre := func(v []float64) []float64 {
		size := verify.Length(weigh(v))
		for pass := 0; pass < 2 && !o.NoIntercept; pass++ {
			floats.AddConst(-verify.Dot(weights, v)/total, v)
		}
		return dropNoise(weigh(v), constantShare*size)
	}

	raw := mat.NewDense(len(rows), n+1, nil)
	raw.SetCol(n, weigh(slices.Repeat([]float64{1}, m)))
	r := &reduction{raw: verify.Problem{X: raw, B: weigh(y)}, b: centre(slices.Clone(y))}
	for j := range n {
		raw.SetCol(j, weigh(mat.Col(nil, j, x)))
		column, unit := centre(mat.Col(nil, j, x)), 1.0
		if !o.NoStandardize {
			unit = orOne(verify.Length(column) / math.Sqrt(count))
		}
		floats.Scale(1/unit, column)
		r.noise = append(r.noise, constantShare*verify.Length(mat.Col(nil, j, raw))/unit)
		r.columns, r.units = append(r.columns, column), append(r.units, unit)
	}
	r.first = r.lengths()
	return r
}

func dropNoise(v []float64, noise float64) []float64 {
	if verify.Length(v) <= noise {
		clear(v)
	}
	return v
}

// exclude takes column j out of the problem.
func (r *reduction) exclude(j int) {
	clear(r.columns[j])
	r.units[j] = 0
}

// free projects column j out of all else, unless too little of it or of b would be
// left beside their first lengths.
func (r *reduction) free(j int, bLength float64) bool {
	q := slices.Clone(r.columns[j])
	if verify.Length(q) <= clearShare*r.first[j] {
		return false
	}
	floats.Scale(1/verify.Length(q), q)
	project := func(v []float64) []float64 {
		before := verify.Length(v)
		for range 2 {
			floats.AddScaled(v, -verify.Dot(q, v), q)
		}
		return dropNoise(v, dependentShare*before)
	}
	if verify.Length(project(slices.Clone(r.b))) < clearShare*bLength {
		return false
	}
	project(r.b)
	for k, column := range r.columns {
		dropNoise(project(column), max(dependentShare*r.first[k], r.noise[k]))
	}
	r.exclude(j)
	return true
}

func (r *reduction) problem(penalty verify.Penalty) verify.Problem {
	x := mat.NewDense(len(r.columns), len(r.b), slices.Concat(r.columns...))
	return verify.Problem{X: x.T(), B: r.b, Penalty: penalty}
}

// applyFactors frees and excludes columns, and reports whether it could free them all.
func (r *reduction) applyFactors(factors []float64) bool {
	bLength := verify.Length(r.b)
	for j, factor := range factors {
		if math.IsInf(factor, 1) {
			r.exclude(j)
		} else if factor == 0 && !r.free(j, bLength) {
			return false
		}
	}
	return true
}

func (r *reduction) lengths() (lengths []float64) {
	for _, column := range r.columns {
		lengths = append(lengths, verify.Length(column))
	}
	return lengths
}
