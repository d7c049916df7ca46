package instance

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/linalg"
)

// A Range is a span from which a size is drawn, evenly in its logarithm.
type Range struct{ Low, High float64 }

func (r Range) draw(rng *rand.Rand) float64 { return r.Low * math.Pow(r.High/r.Low, rng.Float64()) }

// Paired draws problems on which the held-out error may rise before it falls. The response has
// the differences within one to three pairs of columns, whose correlation is from 0.9 to 0.999.
// Neither column of a pair says much alone. Every other problem has one to five plain effects too.
type Paired struct {
	Rows, ColumnsPerRow Range
	// Series tells apart sets of problems of one shape.
	Series uint64
}

// Problems returns those of the first so many seeds.
func (p Paired) Problems(count int) (problems []Typical) {
	for seed := range uint64(count) {
		problems = append(problems, Typical{fmt.Sprint("seed ", seed), func() (mat.Matrix, []float64, error) { return p.draw(seed) }})
	}
	return problems
}

// draw returns the problem of a seed. Each effect has a standard deviation from 0.5 to 2, and
// the noise one from 0.05 to 1.
func (p Paired) draw(seed uint64) (mat.Matrix, []float64, error) {
	rng := rand.New(rand.NewPCG(seed, Seed+p.Series))
	rows := int(p.Rows.draw(rng))
	cols := max(int(float64(rows)*p.ColumnsPerRow.draw(rng)), 11) // the most that the effects take
	x, y := make([]float64, rows*cols), make([]float64, rows)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	unused := rng.Perm(cols)
	nextColumn := func() []float64 {
		j := unused[0]
		unused = unused[1:]
		return x[j*rows:][:rows]
	}
	effects := Range{0.5, 2}
	for range 1 + rng.IntN(3) {
		a, b := nextColumn(), nextColumn()
		rho, effect := 1-Range{0.001, 0.1}.draw(rng), effects.draw(rng)
		for i := range y {
			b[i] = rho*a[i] + math.Sqrt(1-rho*rho)*b[i]
			y[i] += effect * (a[i] - b[i]) / math.Sqrt(2*(1-rho))
		}
	}
	for range int(seed%2) * (1 + rng.IntN(5)) {
		effect := effects.draw(rng)
		for i, value := range nextColumn() {
			y[i] += effect * value
		}
	}
	noise := Range{0.05, 1}.draw(rng)
	for i := range y {
		y[i] += noise * rng.NormFloat64()
	}
	dense, err := linalg.NewDense(rows, cols, linalg.ColMajor, x)
	return dense, y, err
}
