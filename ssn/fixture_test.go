package ssn

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// fixture is a random subproblem, and a dual point at which about half of the
// columns are active.
type fixture struct {
	*Subproblem
	Norm   sparsecore.Norm
	e      *blas.Engine
	x      *mat.Dense
	u      []float64
	random testenv.Random
}

func norms(n int) map[string]sparsecore.Norm {
	labels, weights := make([]int, n), make([]float64, n)
	for j := range n {
		labels[j], weights[j] = j*j%(n/3), 1.5-float64(j)/float64(n)
	}
	return map[string]sparsecore.Norm{
		"l1":           sparsecore.L1(weights),
		"positive":     sparsecore.NonNegative(sparsecore.L1(nil)),
		"group":        sparsecore.Group(labels, 0, nil),
		"sparse group": sparsecore.Group(labels, 0.5, nil),
		"slope":        sparsecore.SLOPE(weights),
	}
}

func newFixture(t *testing.T, m, n int, norm sparsecore.Norm, sparse bool, uNorm float64) *fixture {
	f := &fixture{Norm: norm, e: blas.New(0), random: testenv.NewRandom(uint64(m * n))}
	t.Cleanup(f.e.Close)
	f.x = f.random.Matrix(m, n)
	var stored mat.Matrix = f.x
	if sparse {
		f.random.Thin(f.x, 0.5)
		stored = testenv.Sparse(f.x)
	}
	view := testenv.Must(design.Prepare(f.e, testenv.Must(new(design.Reader).Open(stored)), f.random.Vector(m), design.Transform{}))
	subset, columns := design.NewSubset(view.View), make([]int, n)
	for j := range columns {
		columns[j] = j
	}
	subset.Select(f.e, columns)

	sigma := slices.Repeat([]float64{2}, n)
	resolved := penalty.Resolve(norm)
	if blocks := resolved.Blocks; blocks != nil {
		for j := range sigma {
			sigma[j] += f.random.Float64()
		}
		blocks.Equalise(sigma)
	}
	f.Subproblem = &Subproblem{
		X: subset, B: view.B, Prox: resolved.ProxEach, Lambda: slices.Repeat([]float64{0.6 * uNorm}, n), Sigma: sigma, Tau: 0.7,
		Centre: f.scaled(n, 0.1), Tilt: f.scaled(n, 0.1), Target: f.scaled(m, 0.1), ColumnNorms: view.Norms,
	}
	f.Previous = floats.SubTo(make([]float64, m), testenv.Times(f.x, f.Centre), view.B)
	f.u = f.scaled(m, uNorm)
	return f
}

// scaled returns a random vector of a given length.
func (f *fixture) scaled(n int, length float64) []float64 {
	x := f.random.Vector(n)
	floats.Scale(length/floats.Norm(x, 2), x)
	return x
}

func (f *fixture) correlations(u []float64) []float64 {
	v := testenv.Times(f.x.T(), u)
	floats.Scale(-1, v)
	return v
}

func (f *fixture) dualAt(u []float64) *dual {
	d := new(dual)
	d.start(f.e, f.Subproblem, slices.Clone(u), f.correlations(u))
	d.evaluate()
	return d
}

func (f *fixture) along(step float64, direction []float64) *dual {
	return f.dualAt(floats.AddScaledTo(make([]float64, len(f.u)), f.u, step, direction))
}

// eachFixture covers every norm on tall and wide, dense and sparse matrices, with
// c = 0 (‖u‖ < 1) and c > 0.
func eachFixture(t *testing.T, check func(t *testing.T, f *fixture)) {
	for _, shape := range [][2]int{{40, 24}, {15, 90}} {
		for name, norm := range norms(shape[1]) {
			for _, sparse := range []bool{false, true} {
				for _, uNorm := range []float64{0.5, 2} {
					t.Run(fmt.Sprint(shape, name, " sparse=", sparse, " u=", uNorm), func(t *testing.T) {
						check(t, newFixture(t, shape[0], shape[1], norm, sparse, uNorm))
					})
				}
			}
		}
	}
}
