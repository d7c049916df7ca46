package linsolve_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

func TestAnUpdatedFactorSolvesOnWhateverKeysItHas(t *testing.T) {
	const n = 120
	e, random := testenv.Engine(t), testenv.NewRandom(2)
	x, source := random.Matrix(2*n, n), random.Vector(n)
	x.SetCol(n-1, mat.Col(nil, 0, x))
	var a mat.Dense
	a.Mul(x.T(), x)
	gram := blas.Matrix{Rows: n, Cols: n, Stride: n, Data: a.RawMatrix().Data}
	f := linsolve.Updated{Carried: make([][]float64, 1)}
	for round := range 30 {
		f.Retain(func(int) bool { return random.Float64() > 0.2 })
		outside := slices.DeleteFunc(random.Perm(n), func(key int) bool { return f.Position(key) >= 0 })
		f.AddIndependent(e, gram, nil, n, outside[:len(outside)*(round%3+1)/3], source)
		if f.Position(0) >= 0 && f.Position(n-1) >= 0 {
			t.Fatal("two equal columns are in the factor")
		}
		keys := slices.DeleteFunc(linsolve.Positions(n), func(key int) bool { return f.Position(key) < 0 })
		if round%3 == 2 && len(keys) != n-1 || len(keys) != f.Size() {
			t.Fatalf("round %d has %d keys and the size %d", round, len(keys), f.Size())
		}
		right, solution := linsolve.Pick(source, keys), make([]float64, len(keys))
		f.Solve(e, keys, solution, right)
		part := mat.NewDense(len(keys), len(keys), nil)
		part.Apply(func(i, j int, _ float64) float64 { return a.At(keys[i], keys[j]) }, part)
		testenv.AllNear(t, "A times the solution", testenv.Times(part, solution), right, 1e-10)
		testenv.Near(t, "the carried vector's squared norm", blas.Dot(f.Carried[0], f.Carried[0]), blas.Dot(right, solution), 1e-10)
	}
}
