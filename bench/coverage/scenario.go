package main

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg"
)

// scenario is a cell of a table: a way to draw data sets whose coefficients are known.
type scenario struct {
	name          string
	rows, columns int
	design        design
	// effects columns, at random places, have a coefficient of 1 if strong, and otherwise
	// 3/√rows, which a fit at the pivotal level seldom finds. The noise has variance 1.
	effects int
	strong  bool
	// opposed gives the column after each of them the opposite coefficient.
	opposed bool
	// uneven makes the noise's deviation proportional to 0.5 + |x|, for the first true column
	// or else the first of all. If steep too, it is proportional to x².
	uneven, steep bool
	// clusters share half of the variance of the noise, and of each column.
	clusters int
	// weighted gives the rows random weights, which have nothing to do with their noise.
	weighted bool
	// whole, if not nil, draws the data set in place of all the above.
	whole func(*rand.Rand) *sample
}

// design fills the rows of xt with columns of variance about 1.
type design func(random *rand.Rand, xt *mat.Dense)

// autoregressive gives columns i and j the correlation ρ^|i−j|.
func autoregressive(rho float64) design {
	return func(random *rand.Rand, xt *mat.Dense) {
		fill(random, xt.RawMatrix().Data)
		for j := 1; j < xt.RawMatrix().Rows; j++ {
			mix(xt.RawRowView(j), xt.RawRowView(j-1), rho)
		}
	}
}

// equicorrelated gives every two columns the correlation 0.8.
func equicorrelated(random *rand.Rand, xt *mat.Dense) {
	fill(random, xt.RawMatrix().Data)
	common := fill(random, make([]float64, xt.RawMatrix().Cols))
	for j := range xt.RawMatrix().Rows {
		mix(xt.RawRowView(j), common, math.Sqrt(0.8))
	}
}

// indicators are independent, and each marks this share of the rows on average.
func indicators(share float64) design {
	return func(random *rand.Rand, xt *mat.Dense) {
		xt.Apply(func(_, _ int, _ float64) float64 {
			return math.Floor(random.Float64()+share) / math.Sqrt(share*(1-share))
		}, xt)
	}
}

// fixed is a real design, standardised and without its constant columns.
func fixed(x mat.Matrix) (d design, rows, columns int) {
	rows, all := x.Dims()
	var entries []float64
	for j := range all {
		if column := mat.Col(nil, j, x); slices.Min(column) < slices.Max(column) {
			mean, deviation := stat.PopMeanStdDev(column, nil)
			floats.AddConst(-mean, column)
			floats.Scale(1/deviation, column)
			entries = append(entries, column...)
		}
	}
	return func(_ *rand.Rand, xt *mat.Dense) { copy(xt.RawMatrix().Data, entries) }, rows, len(entries) / rows
}

func fill(random *rand.Rand, x []float64) []float64 {
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// mix gives x the correlation ρ with another vector, and keeps its variance of 1.
func mix(x, other []float64, rho float64) {
	floats.Scale(math.Sqrt(1-rho*rho), x)
	floats.AddScaled(x, rho, other)
}

// sample is one data set.
type sample struct {
	xt      *mat.Dense // a column of X in each row
	y, beta []float64
	options sqrtreg.Options
	// question has the labels of the rows that belong in one.
	question sqrtreg.Question
	// of lists up to three true columns, and for each the next null column.
	of []int
}

func (c scenario) draw(set int) *sample {
	name := fnv.New64()
	_, _ = name.Write([]byte(c.name)) // a hash takes every write
	random := rand.New(rand.NewPCG(name.Sum64(), rand.NewPCG(uint64(set), 0).Uint64()))
	if c.whole != nil {
		s := c.whole(random)
		s.options.Threads = 1
		return s
	}
	s := &sample{xt: mat.NewDense(c.columns, c.rows, nil), y: fill(random, make([]float64, c.rows)), beta: make([]float64, c.columns)}
	s.options.Threads = 1
	c.design(random, s.xt)
	if c.clusters > 0 {
		c.cluster(random, s)
	}
	if c.weighted {
		for range c.rows {
			s.options.Weights = append(s.options.Weights, random.ExpFloat64())
		}
	}
	places := c.plant(random, s)
	if c.uneven {
		c.roughen(s.y, s.xt.RawRowView(append(places, 0)[0]))
	}
	for j, b := range s.beta {
		if b != 0 {
			floats.AddScaled(s.y, b, s.xt.RawRowView(j))
		}
	}
	return s
}

// plant sets β and the columns to estimate, and returns the places that it drew.
func (c scenario) plant(random *rand.Rand, s *sample) []int {
	size, places := 1.0, random.Perm(c.columns)[:c.effects]
	if !c.strong {
		size = 3 / math.Sqrt(float64(c.rows))
	}
	for _, j := range places {
		s.beta[j] = size
		if c.opposed {
			s.beta[(j+1)%c.columns] = -size
		}
	}
	for _, j := range places[:min(len(places), 3)] {
		null := j
		for s.beta[null] != 0 {
			null = (null + 1) % c.columns
		}
		s.of = append(s.of, j, null)
	}
	return places
}

func (c scenario) cluster(random *rand.Rand, s *sample) {
	for i := range c.rows {
		s.options.Clusters = append(s.options.Clusters, i*c.clusters/c.rows)
	}
	common, byRow := mat.NewDense(c.columns, c.clusters, nil), make([]float64, c.rows)
	c.design(random, common)
	share := func(x, byCluster []float64) {
		for i, g := range s.options.Clusters {
			byRow[i] = byCluster[g]
		}
		mix(x, byRow, math.Sqrt(0.5))
	}
	for j := range c.columns {
		share(s.xt.RawRowView(j), common.RawRowView(j))
	}
	share(s.y, fill(random, make([]float64, c.clusters)))
}

func (c scenario) roughen(noise, x []float64) {
	deviations := make([]float64, c.rows)
	for i := range deviations {
		deviations[i] = 0.5 + math.Abs(x[i])
		if c.steep {
			deviations[i] = x[i] * x[i]
		}
	}
	floats.Mul(noise, deviations)
	floats.Scale(math.Sqrt(float64(c.rows))/floats.Norm(deviations, 2), noise)
}
