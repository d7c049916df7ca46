package main

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// A design has standard normal columns, and true coefficients of 1 that are evenly spaced.
type design struct {
	name                    string
	rows, columns, nonzeros int
	// rho is the correlation of neighbours, or if equal of any two columns.
	rho   float64
	equal bool
	// paired makes the true columns neighbours of +1 and −1.
	paired bool
	// snr is the variance of Xβ over that of the noise.
	snr float64
}

type sample struct {
	xt      *mat.Dense // one column a row
	y       []float64
	support []int
}

func (d design) draw(seed uint64) *sample {
	random := rand.New(rand.NewPCG(seed, uint64(d.rows*d.columns+d.nonzeros)))
	normal := func(x []float64) []float64 {
		for i := range x {
			x[i] = random.NormFloat64()
		}
		return x
	}
	s := &sample{xt: mat.NewDense(d.columns, d.rows, normal(make([]float64, d.columns*d.rows))), y: make([]float64, d.rows)}
	common := normal(make([]float64, d.rows))
	for j := range d.columns {
		switch x := s.xt.RawRowView(j); {
		case d.equal:
			floats.Scale(math.Sqrt(1-d.rho), x)
			floats.AddScaled(x, math.Sqrt(d.rho), common)
		case j > 0:
			floats.Scale(math.Sqrt(1-d.rho*d.rho), x)
			floats.AddScaled(x, d.rho, s.xt.RawRowView(j-1))
		}
	}
	for k := range d.nonzeros {
		j, sign := k*(d.columns/d.nonzeros), 1.0
		if d.paired && k%2 == 1 {
			j, sign = s.support[k-1]+1, -1
		}
		s.support = append(s.support, j)
		floats.AddScaled(s.y, sign, s.xt.RawRowView(j))
	}
	noise := 1.0
	if d.nonzeros > 0 {
		noise = stat.StdDev(s.y, nil) / math.Sqrt(d.snr)
	}
	floats.AddScaled(s.y, noise, normal(common))
	return s
}
