package main

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// manyResponses draws Gaussian columns, and responses that each have noise and ten of them.
func manyResponses(rows, cols, count int) (*mat.Dense, [][]float64) {
	random := testenv.NewRandom(1)
	x, ys := random.Matrix(rows, cols), make([][]float64, count)
	for k := range ys {
		ys[k] = random.Vector(rows)
		for term := range 10 {
			floats.Add(ys[k], mat.Col(nil, (k+47*term)%cols, x))
		}
	}
	return x, ys
}

// BenchmarkResponses sets one call for many responses beside a loop of calls.
func BenchmarkResponses(b *testing.B) {
	for _, c := range []struct {
		name              string
		rows, cols, count int
		crossValidate     bool
	}{
		{"fit-tall", 5000, 500, 1000, false},
		{"fit-wide", 500, 10_000, 200, false},
		{"cv-tall", 5000, 500, 100, true},
	} {
		x, ys := manyResponses(c.rows, c.cols, c.count)
		b.Run(c.name+"/loop", func(b *testing.B) {
			for b.Loop() {
				for _, y := range ys {
					if c.crossValidate {
						testenv.Must(sqrtreg.CrossValidate(b.Context(), x, y, nil))
					} else {
						testenv.Must(sqrtreg.Fit(b.Context(), x, y, nil))
					}
				}
			}
		})
		b.Run(c.name+"/each", func(b *testing.B) {
			for b.Loop() {
				if c.crossValidate {
					testenv.Must(sqrtreg.CrossValidateEach(b.Context(), x, ys, nil))
				} else {
					testenv.Must(sqrtreg.FitEach(b.Context(), x, ys, nil))
				}
			}
		})
	}
}
