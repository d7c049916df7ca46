package main

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// plotsRows reports whether the plot shows single rows.
func (j *job) plotsRows() bool { return j.plot.path != "" && j.cmd.Name() == "fit" }

// A rowSample holds a random choice of the rows of positive weight, for a plot.
type rowSample struct {
	x, y   []float64
	seen   int64
	random *rand.Rand
}

// add lets the n-th row replace one of the k that are held with the chance k/n.
func (s *rowSample) add(batch *dataset.Data) {
	const mostRows, mostValues = 10_000, 1 << 22
	_, width := batch.X.Dims()
	if s.random == nil {
		s.random = rand.New(rand.NewPCG(0, 0))
	}
	for i, y := range batch.Y {
		if batch.Weights != nil && batch.Weights[i] == 0 {
			continue
		}
		s.seen++
		at := s.random.Int64N(s.seen)
		if len(s.y) < min(mostRows, mostValues/width) {
			at = int64(len(s.y))
			s.x = append(s.x, make([]float64, width)...)
			s.y = append(s.y, 0)
		}
		if at < int64(len(s.y)) {
			mat.Row(s.x[int(at)*width:][:width], i, batch.X)
			s.y[at] = y
		}
	}
}

// into makes the sample, if there is one, the rows of some data.
func (s *rowSample) into(data *dataset.Data) (err error) {
	data.Y = s.y
	if len(s.y) > 0 {
		data.X, err = linalg.NewDense(len(s.y), len(s.x)/len(s.y), linalg.RowMajor, s.x)
	}
	return err
}
