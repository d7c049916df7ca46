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
	columns := mat.DenseCopyOf(x.T())
	for k := range ys {
		ys[k] = random.Vector(rows)
		for term := range 10 {
			floats.Add(ys[k], columns.RawRowView((k+47*term)%cols))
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
		options           *sqrtreg.Options
	}{
		{"fit-tall", 5000, 500, 1000, false, nil},
		{"fit-wide", 500, 10_000, 200, false, nil},
		{"cv-tall", 5000, 500, 100, true, nil},
		{"cv-short", 5000, 500, 100, true, &sqrtreg.Options{NumLambdas: 30, LambdaMinRatio: 0.03}},
	} {
		x, ys := manyResponses(c.rows, c.cols, c.count)
		b.Run(c.name+"/loop", func(b *testing.B) {
			for b.Loop() {
				for _, y := range ys {
					if c.crossValidate {
						testenv.Must(sqrtreg.CrossValidate(b.Context(), x, y, c.options))
					} else {
						testenv.Must(sqrtreg.Fit(b.Context(), x, y, c.options))
					}
				}
			}
		})
		b.Run(c.name+"/each", func(b *testing.B) {
			for b.Loop() {
				if c.crossValidate {
					testenv.Must(sqrtreg.CrossValidateEach(b.Context(), x, ys, c.options))
				} else {
					testenv.Must(sqrtreg.FitEach(b.Context(), x, ys, c.options))
				}
			}
		})
	}
}
