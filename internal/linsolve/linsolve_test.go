package linsolve_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

func positiveDefinite(random testenv.Random, n int) *mat.Dense {
	var a mat.Dense
	x := random.Matrix(2*n, n)
	a.Mul(x.T(), x)
	return &a
}

// extend gives the factor the next columns of a, and NaN below their diagonal.
func extend(e *blas.Engine, factor *linsolve.Cholesky, a *mat.Dense, count int) bool {
	old, border := factor.Len(), factor.Border(count)
	for i := range border.Rows {
		for k := range count {
			border.Row(i)[k] = a.At(i, old+k)
			if i > old+k {
				border.Row(i)[k] = math.NaN()
			}
		}
	}
	return factor.Extend(e, count)
}

func checkSolves(t *testing.T, e *blas.Engine, factor *linsolve.Cholesky, a *mat.Dense) {
	t.Helper()
	n := factor.Len()
	want := testenv.NewRandom(1).Vector(n)
	x := testenv.Times(a.Slice(0, n, 0, n), want)
	factor.Solve(e, x)
	testenv.AllNear(t, "the solution", x, want, 1e-11)
}

func TestCholeskyFollowsItsMatrix(t *testing.T) {
	e, random := testenv.Engine(t), testenv.NewRandom(1)
	var factor linsolve.Cholesky
	for _, n := range []int{1, 5, 40, 300, 17} {
		a := positiveDefinite(random, n)
		factor.Reset()
		for factor.Len() < n && !t.Failed() {
			if !extend(e, &factor, a, 1+random.IntN(min(n-factor.Len(), 1+n/3))) {
				t.Fatal("a positive definite matrix was refused")
			}
			checkSolves(t, e, &factor, a)
			for range random.IntN(3) { // a position may be deleted twice
				k, unit := random.IntN(factor.Len()), make([]float64, n)
				unit[k] = 1
				a.SetRow(k, unit)
				a.SetCol(k, unit)
				factor.Delete(k)
				checkSolves(t, e, &factor, a)
			}
			if random.IntN(4) == 0 {
				factor.Truncate(random.IntN(factor.Len()))
				checkSolves(t, e, &factor, a)
			}
		}
	}
}

func TestAFailedExtensionLeavesTheFactorAlone(t *testing.T) {
	e, a := testenv.Engine(t), positiveDefinite(testenv.NewRandom(1), 10)
	for _, diagonal := range []float64{0, -1, math.NaN()} {
		var factor linsolve.Cholesky
		spoilt := mat.DenseCopyOf(a)
		spoilt.Set(8, 8, diagonal)
		if !extend(e, &factor, spoilt, 6) || extend(e, &factor, spoilt, 4) || factor.Len() != 6 {
			t.Fatalf("with %v on the diagonal the factor has order %d", diagonal, factor.Len())
		}
		checkSolves(t, e, &factor, a)
		if !extend(e, &factor, a, 0) || !extend(e, &factor, a, 4) {
			t.Fatal("it cannot be extended again")
		}
		checkSolves(t, e, &factor, a)
	}
}

type operator struct{ a mat.Matrix }

func (o operator) Apply(dst, x []float64) { copy(dst, testenv.Times(o.a, x)) }

func TestConjugateGradients(t *testing.T) {
	const n = 40
	random := testenv.NewRandom(1)
	a, b, inverse := positiveDefinite(random, n), random.Vector(n), make([]float64, n)
	a.Apply(func(i, j int, v float64) float64 { return v * math.Pow(10, float64(i%4+j%4)) }, a) // for the preconditioner to undo
	for i := range inverse {
		inverse[i] = 1 / a.At(i, i)
	}
	var cg linsolve.CG
	x, previous := random.Vector(n), 0.0
	for limit := 1; limit <= 10; limit++ {
		if steps := cg.Solve(operator{a}, x, b, inverse, 0, limit); steps != limit || floats.Dot(x, b) <= previous {
			t.Errorf("%d of %d steps took ⟨x, b⟩ from %v to %v", steps, limit, previous, floats.Dot(x, b))
		}
		previous = floats.Dot(x, b)
	}
	steps := cg.Solve(operator{a}, x, b, inverse, 1e-8, 1000)
	if residual := floats.Distance(testenv.Times(a, x), b, 2); steps > 2*n || !(residual <= 1e-8) {
		t.Errorf("the residual is %v after %d steps", residual, steps)
	}

	cg.Solve(operator{a}, x, make([]float64, n), inverse, 0, 5)
	testenv.AllNear(t, "the solution for b = 0", x, make([]float64, n), 0)
	cg.Solve(operator{mat.NewDense(n, n, nil)}, x, b, inverse, 0, 5)
	testenv.AllNear(t, "the iterate without curvature", x, make([]float64, n), 0)
}

func TestBasisStaysOrthonormalAndFitsLeastSquares(t *testing.T) {
	const rows, cols = 50, 8
	e, random := testenv.Engine(t), testenv.NewRandom(1)
	x, y := mat.NewDense(rows, cols, nil), random.Vector(rows)
	x.Apply(func(i, j int, _ float64) float64 { return math.Pow(float64(i)/rows, float64(j)) }, x) // ill conditioned
	var basis linsolve.Basis
	for j := range cols {
		if basis.Add(e, make([]float64, rows)) || !basis.Add(e, mat.Col(nil, j, x)) {
			t.Fatalf("zero was accepted, or column %d refused", j)
		}
		if basis.Add(e, testenv.Times(x.Slice(0, rows, 0, j+1), random.Vector(j+1))) || basis.Len() != j+1 {
			t.Fatalf("a combination of %d columns was accepted", j+1)
		}
	}
	q := basis.Vectors()
	for i := range cols {
		testenv.Near(t, "a norm", floats.Norm(q.Row(i), 2), 1, 1e-14)
		for j := range i {
			testenv.Near(t, "a product", floats.Dot(q.Row(i), q.Row(j)), 0, 1e-14)
		}
	}
	var want mat.VecDense
	if err := want.SolveVec(x, mat.NewVecDense(rows, y)); err != nil {
		t.Fatal(err)
	}
	residual := slices.Clone(y)
	got := basis.Fit(e, residual)
	testenv.AllNear(t, "the coefficients", got, want.RawVector().Data, 1e-9*want.Norm(2))
	floats.Add(residual, testenv.Times(x, got))
	testenv.AllNear(t, "the fit plus the residual", residual, y, 1e-10)
}

func TestSafeNormNeitherOverflowsNorUnderflows(t *testing.T) {
	for _, unit := range []float64{0, 0x1p-1070, 1e-160, 1, 1e160, 1e307} {
		testenv.Near(t, "the norm", linsolve.SafeNorm([]float64{3 * unit, 0, -4 * unit}), 5*unit, 1e-15*unit)
	}
}

func TestReserveAndMirrorGrowASymmetricMatrix(t *testing.T) {
	want := positiveDefinite(testenv.NewRandom(1), 100)
	var a blas.Matrix
	from := 0
	for _, to := range []int{1, 2, 31, 33, 64, 100} { // on both sides of a tile's edge
		linsolve.Reserve(&a, to, from)
		for i := range to {
			copy(a.Row(i)[max(i, from):to], want.RawRowView(i)[max(i, from):])
		}
		linsolve.Mirror(a, from, to)
		for i := range to {
			testenv.AllNear(t, "a row", a.Row(i)[:to], want.RawRowView(i)[:to], 1e-12)
		}
		from = to
	}
}
