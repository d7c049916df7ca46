// Package gap computes the relative duality gaps of a path, in plain loops that share
// nothing with any solver. The model has an intercept and standardised columns.
package gap

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// A Point is one answer: a penalty level, and all coefficients in the units of the data.
type Point struct {
	Level float64
	Beta  []float64
}

// A Judge holds X in compressed columns, their standard deviations, and the centred y.
type Judge struct {
	starts            []int
	rows              []int32
	values, scales, b []float64
}

// New takes the data as the solvers got them.
func New(x mat.Matrix, y []float64) *Judge {
	m, n := x.Dims()
	j := &Judge{starts: []int{0}, b: centred(slices.Clone(y))}
	if sparse, ok := x.(*linalg.Sparse); ok {
		j.starts, j.rows, j.values = sparse.Raw()
	}
	for k := len(j.starts) - 1; k < n; k++ {
		for i := range m {
			j.rows, j.values = append(j.rows, int32(i)), append(j.values, x.At(i, k))
		}
		j.starts = append(j.starts, len(j.rows))
	}
	for k := range n {
		_, values := j.column(k)
		mean := floats.Sum(values) / float64(m)
		squares := float64(m-len(values)) * mean * mean
		for _, v := range values {
			squares += (v - mean) * (v - mean)
		}
		j.scales = append(j.scales, math.Sqrt(squares/float64(m)))
	}
	return j
}

func centred(v []float64) []float64 {
	floats.AddConst(-stat.Mean(v, nil), v)
	return v
}

func (j *Judge) column(k int) ([]int32, []float64) {
	return j.rows[j.starts[k]:j.starts[k+1]], j.values[j.starts[k]:j.starts[k+1]]
}

// primal returns the centred residual b − Xβ, and ‖β‖₁ in standard units.
func (j *Judge) primal(beta []float64) (r []float64, norm float64) {
	r = slices.Clone(j.b)
	for k, b := range beta {
		if b == 0 {
			continue
		}
		norm += math.Abs(b) * j.scales[k]
		rows, values := j.column(k)
		for at, i := range rows {
			r[i] -= b * values[at]
		}
	}
	return centred(r), norm
}

// dualNorm is ‖Xᵀu‖∞ over the standardised columns, for a centred u.
func (j *Judge) dualNorm(u []float64) (largest float64) {
	for k, scale := range j.scales {
		rows, values := j.column(k)
		sum := 0.0
		for at, i := range rows {
			sum += values[at] * u[i]
		}
		if scale > 0 {
			largest = max(largest, math.Abs(sum)/scale)
		}
	}
	return largest
}

// Lasso returns the worst gap of ‖r‖²/(2m) + Level·‖β‖₁, with the best feasible
// multiple of the residual as the dual point.
func (j *Judge) Lasso(path []Point) (worst float64) {
	for _, p := range path {
		r, norm := j.primal(p.Beta)
		level, squares, along := p.Level*float64(len(r)), floats.Dot(r, r), floats.Dot(r, j.b)
		t := min(level/j.dualNorm(r), max(along/squares, 0))
		worst = max(worst, 1-(t*along-t*t*squares/2)/(squares/2+level*norm))
	}
	return worst
}

// SquareRoot returns the worst gap of ‖r‖ + Level·‖β‖₁. An exact fit has no residual
// to serve as the dual point, so where the residual does not prove the tolerance, the
// solver is asked for another. That is not trusted: a wrong one only widens the gap.
func (j *Judge) SquareRoot(ctx context.Context, path []Point, tolerance float64) (worst float64) {
	var witness []float64 // one serves every exact fit of a path
	for _, p := range path {
		r, norm := j.primal(p.Beta)
		gapBy := func(u []float64) float64 {
			if len(u) == 0 || floats.Norm(u, 2) == 0 {
				return 1
			}
			bound := math.Abs(floats.Dot(u, j.b)) / max(floats.Norm(u, 2), j.dualNorm(u)/p.Level)
			return 1 - bound/(floats.Norm(r, 2)+p.Level*norm)
		}
		gap := gapBy(r)
		if gap > tolerance {
			gap = min(gap, gapBy(witness))
		}
		if gap > tolerance {
			witness = j.witness(ctx, p, tolerance/100)
			gap = min(gap, gapBy(witness))
		}
		worst = max(worst, gap)
	}
	return worst
}

// witness solves again from p, and returns the dual point or nil. So that X stays
// sparse, the intercept is a column of its own that is all but free.
func (j *Judge) witness(ctx context.Context, p Point, tolerance float64) []float64 {
	const interceptWeight = 1e-8
	m, n := len(j.b), len(j.scales)
	rows, values, start := slices.Clone(j.rows), slices.Clone(j.values), make([]float64, n+1)
	for k, scale := range j.scales {
		column := values[j.starts[k]:j.starts[k+1]]
		start[k] = p.Beta[k] * scale
		if scale > 0 {
			floats.Scale(1/scale, column)
		} else {
			clear(column)
		}
		if len(column) == m { // a large mean would make even a small price on the intercept count
			centred(column)
		}
		start[n] -= start[k] * floats.Sum(column) / float64(m)
	}
	for i := range m {
		rows, values = append(rows, int32(i)), append(values, 1)
	}
	x, err := linalg.NewSparse(m, n+1, append(slices.Clone(j.starts), len(rows)), rows, values)
	if err != nil {
		return nil
	}
	penalty := sparsecore.L1(append(slices.Repeat([]float64{1}, n), interceptWeight))
	// A solve that stops early still gives a point to try.
	result, _ := pmm.Solve(ctx, pmm.Problem{X: x, B: j.b, Penalty: penalty, Lambda: p.Level}, &pmm.Settings{Tolerance: tolerance, Start: start})
	if result == nil {
		return nil
	}
	return centred(result.Dual)
}
