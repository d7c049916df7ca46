package design_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/design"
)

func newView(t *testing.T, x mat.Matrix, y []float64, transform design.Transform) *design.Regression {
	t.Helper()
	view, err := design.Prepare(testenv.Engine(t), testenv.Must(new(design.Reader).Open(x)), y, transform)
	if err != nil {
		t.Fatal(err)
	}
	return view
}

// sample returns data with many zeros and column means that matter, exact in float32.
func sample(rows, cols int) (*mat.Dense, []float64) {
	random := testenv.NewRandom(uint64(rows * cols))
	x, y := random.Matrix(rows, cols), random.Vector(rows)
	x.Apply(func(_, j int, v float64) float64 { return v + float64(j%3) }, x)
	random.Thin(x, 0.4)
	testenv.RoundToSingle(x)
	floats.AddConst(3, y)
	return x, y
}

type namedTransform struct {
	name string
	design.Transform
}

// transforms returns every combination of the four options.
func transforms(rows, cols int) []namedTransform {
	weights, factors := make([]float64, rows), make([]float64, cols)
	for i := range weights {
		weights[i] = float64((i + 1) % 5)
	}
	for j := range factors {
		factors[j] = [...]float64{0.5, 1, math.Inf(1), 3}[j%4]
		if j == 1 || j == 4 {
			factors[j] = 0
		}
	}
	all := []namedTransform{{name: "view"}}
	for _, option := range []func(*design.Transform) string{
		func(t *design.Transform) string { t.Weights = weights; return " weighted" },
		func(t *design.Transform) string { t.Intercept = true; return " centred" },
		func(t *design.Transform) string { t.Standardize = true; return " scaled" },
		func(t *design.Transform) string { t.Factors = factors; return " with factors" },
	} {
		for _, with := range slices.Clone(all) {
			with.name += option(&with.Transform)
			all = append(all, with)
		}
	}
	return all
}

// explicit is a view written out from its definition.
type explicit struct {
	x             *mat.Dense
	b             []float64
	roots, spread []float64 // of the weights, and of each centred column
	count         int
}

// without returns v less its least-squares fit on some columns.
func without(v []float64, columns [][]float64) []float64 {
	if len(columns) == 0 {
		return v
	}
	a := mat.NewDense(len(columns), len(v), slices.Concat(columns...)).T()
	var coefficients mat.VecDense
	if err := coefficients.SolveVec(a, mat.NewVecDense(len(v), v)); err != nil {
		panic(err)
	}
	return floats.SubTo(make([]float64, len(v)), v, testenv.Times(a, coefficients.RawVector().Data))
}

func writeOut(x mat.Matrix, y []float64, t design.Transform) explicit {
	rows, cols := x.Dims()
	w := explicit{x: mat.NewDense(rows, cols, nil), roots: slices.Repeat([]float64{1}, rows), count: rows}
	if t.Weights != nil {
		w.count = floats.Count(func(weight float64) bool { return weight > 0 }, t.Weights)
		for i, weight := range t.Weights {
			w.roots[i] = math.Sqrt(weight * float64(w.count) / floats.Sum(t.Weights))
		}
	}
	weigh := func(v []float64) []float64 { return floats.MulTo(make([]float64, rows), v, w.roots) }
	var constant [][]float64
	if t.Intercept {
		constant = append(constant, w.roots)
	}
	free := slices.Clone(constant)
	for j, factor := range t.Factors {
		if factor == 0 {
			free = append(free, weigh(mat.Col(nil, j, x)))
		}
	}
	w.b = without(weigh(y), free)
	for j := range cols {
		column, scale := weigh(mat.Col(nil, j, x)), 1.0
		w.spread = append(w.spread, floats.Norm(without(column, constant), 2)/math.Sqrt(float64(w.count)))
		if t.Standardize {
			scale /= w.spread[j]
		}
		if t.Factors != nil {
			scale /= t.Factors[j]
		}
		if w.spread[j] > 1e-12 && !math.IsInf(scale, 1) {
			w.x.SetCol(j, floats.ScaleTo(column, scale, without(column, free)))
		}
	}
	return w
}

func columnsOf(x mat.Matrix, cols []int) *mat.Dense {
	rows, _ := x.Dims()
	picked := mat.NewDense(rows, len(cols), nil)
	for k, j := range cols {
		picked.SetCol(k, mat.Col(nil, j, x))
	}
	return picked
}

// some returns from 1 to n of the numbers below n, in any order.
func some(random testenv.Random, n int) []int { return random.Perm(n)[:1+random.IntN(n)] }

// junk returns room for an output that must be overwritten.
func junk(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func junkMatrix(rows, cols int) blas.Matrix {
	return blas.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: junk(rows * cols)}
}

// agree compares two vectors to a share of the larger entries.
func agree(t *testing.T, what string, got, want []float64) {
	t.Helper()
	testenv.AllNear(t, what, got, want, 1e-11*(1+floats.Norm(want, math.Inf(1))))
}
