package design_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// checkView compares every measurement and product of a view with the explicit ones.
func checkView(t *testing.T, view *design.Regression, want explicit) {
	t.Helper()
	e, random := testenv.Engine(t), testenv.NewRandom(1)
	rows, cols := want.x.Dims()
	if m, n := view.Dims(); m != rows || n != cols || view.Count != want.count || !(view.PickCost() >= 1) {
		t.Fatalf("%d × %d with %d rows that count, and a pick cost of %v", m, n, view.Count, view.PickCost())
	}
	norms := make([]float64, cols)
	for j := range norms {
		norms[j] = mat.Norm(want.x.ColView(j), 2)
		if (norms[j] == 0) != (view.Norms[j] == 0) {
			t.Errorf("column %d has the norm %v, want %v", j, view.Norms[j], norms[j])
		}
	}
	agree(t, "B", view.B, want.b)
	agree(t, "Norms", view.Norms, norms)
	agree(t, "Correlations", view.Correlations, testenv.Times(want.x.T(), want.b))

	u, products := blas.Matrix{Rows: 5, Cols: rows, Stride: rows, Data: random.Vector(5 * rows)}, junkMatrix(5, cols)
	given := slices.Clone(u.Data)
	view.MulTransMany(e, u, products)
	for k := range u.Rows {
		agree(t, "MulTransMany", products.Row(k), testenv.Times(want.x.T(), u.Row(k)))
	}
	out := junk(cols)
	view.MulTrans(e, u.Row(0), out)
	agree(t, "MulTrans", out, products.Row(0))

	for _, chosen := range [][]int{{cols - 1}, some(random, cols), random.Perm(cols)} {
		part, coef := columnsOf(want.x, chosen), random.Vector(len(chosen))
		out, r := junk(len(chosen)), junk(rows)
		view.Dots(e, chosen, u.Row(0), out)
		agree(t, "Dots", out, testenv.Times(part.T(), u.Row(0)))
		view.Residual(e, chosen, coef, r)
		agree(t, "Residual", r, floats.SubTo(junk(rows), testenv.Times(part, coef), want.b))
		first := random.IntN(rows)
		block := junkMatrix(len(chosen), 1+random.IntN(rows-first))
		view.Gather(e, block, chosen, first)
		agree(t, "Gather", block.Data, mat.DenseCopyOf(part.Slice(first, first+block.Cols, 0, len(chosen)).T()).RawMatrix().Data)
	}
	testenv.AllNear(t, "the caller's u", u.Data, given, 0)
}

func TestEveryViewOfEveryStorage(t *testing.T) {
	for _, shape := range [][2]int{{23, 9}, {530, 131}, {20, 2100}, {2100, 19}} { // past the edges of the tiles
		x, y := sample(shape[0], shape[1])
		for _, transform := range transforms(x.Dims()) {
			want := writeOut(x, y, transform.Transform)
			for _, storage := range testenv.Storages() {
				t.Run(fmt.Sprint(shape, transform.name, " of ", storage.Name), func(t *testing.T) {
					checkView(t, newView(t, storage.Of(x), y, transform.Transform), want)
				})
			}
		}
	}
}

func TestViewsOfExpansions(t *testing.T) {
	for _, c := range []struct{ rows, variables, degree int }{{30, 1, 1}, {30, 1, 5}, {30, 5, 1}, {30, 4, 2}, {30, 3, 3}, {40, 3, 4}, {40, 2, 7}} {
		base, y := sample(c.rows, c.variables)
		base.Scale(0.5, base)
		x := testenv.Must(linalg.NewPolynomial(testenv.Sparse(base), c.degree))
		for _, transform := range transforms(x.Dims()) {
			t.Run(fmt.Sprint(c, transform.name), func(t *testing.T) {
				checkView(t, newView(t, x, y, transform.Transform), writeOut(x, y, transform.Transform))
			})
		}
	}
}

func TestViewsOfOtherMatrices(t *testing.T) {
	x, _ := sample(12, 12)
	long, _ := sample(40_000, 3)
	large, _ := sample(600, 400)
	data := x.RawMatrix().Data
	for name, other := range map[string]mat.Matrix{
		"one entry":                   x.Slice(0, 1, 0, 1),
		"one row":                     x.Slice(3, 4, 0, 12),
		"strided vector":              x.ColView(2),
		"transposed vector":           x.ColView(2).T(),
		"symmetric":                   mat.NewSymDense(12, data),
		"triangular":                  mat.NewTriDense(12, mat.Upper, data),
		"band":                        mat.NewBandDense(9, 7, 1, 2, data[:32]),
		"diagonal":                    mat.NewDiagDense(12, data[:12]),
		"transposed sparse":           testenv.Sparse(x.Slice(0, 5, 0, 12)).T(),
		"sparse in several parts":     testenv.Sparse(large),
		"expansion in several panels": testenv.Must(linalg.NewPolynomial(long, 3)),
		"expansion of an expansion":   testenv.Must(linalg.NewPolynomial(testenv.Must(linalg.NewPolynomial(x.Slice(0, 12, 0, 2), 2)), 2)),
	} {
		t.Run(name, func(t *testing.T) {
			rows, _ := other.Dims()
			y := testenv.NewRandom(1).Vector(rows)
			checkView(t, newView(t, other, y, design.Transform{}), writeOut(other, y, design.Transform{}))
		})
	}
}

// The entries are multiples of 1/8, so that adding a mean to them is exact.
func TestMeansFarAboveTheSpreadCostNoDigits(t *testing.T) {
	x, y := sample(35, 9)
	x.Apply(func(_, _ int, v float64) float64 { return math.Round(8*v) / 8 }, x)
	for _, mean := range []float64{1 << 6, 1 << 20, 1 << 30, 1 << 42} {
		var shifted mat.Dense
		shifted.Apply(func(_, j int, v float64) float64 { return v + mean*float64(j%2) }, x)
		for _, transform := range transforms(x.Dims()) {
			if !transform.Intercept || !transform.Standardize {
				continue
			}
			for _, stored := range []mat.Matrix{&shifted, testenv.Sparse(&shifted)} {
				t.Run(fmt.Sprintf("%g %s of %T", mean, transform.name, stored), func(t *testing.T) {
					view, want := newView(t, stored, y, transform.Transform), writeOut(x, y, transform.Transform)
					checkView(t, view, want)
					checkSubsets(t, view, want, 3)
				})
			}
		}
	}
}

func TestTinyColumnsAreKeptAndConstantOnesAreNot(t *testing.T) {
	x, y := sample(25, 6)
	transform := design.Transform{Weights: transforms(x.Dims())[1].Weights, Intercept: true, Standardize: true}
	x.Apply(func(i, j int, v float64) float64 {
		switch {
		case j == 0 && transform.Weights[i] > 0, j == 1: // constant on the rows that count
			return 0.1
		case j == 2:
			return 0
		}
		return v
	}, x)
	want, units := writeOut(x, y, transform), []float64{1, 1e30, 1, 1e-10, 1e-150, 1e160}
	x.Apply(func(_, j int, v float64) float64 { return v * units[j] }, x)
	for _, storage := range testenv.Storages() {
		if !storage.Single {
			t.Run(storage.Name, func(t *testing.T) { checkView(t, newView(t, storage.Of(x), y, transform), want) })
		}
	}
}

func TestDependentUnpenalisedColumnsAddNothing(t *testing.T) {
	x, y := sample(15, 5)
	x.SetCol(2, floats.AddScaledTo(junk(15), slices.Repeat([]float64{4}, 15), 2, mat.Col(nil, 0, x)))
	x.SetCol(3, mat.Col(nil, 2, x))
	want := writeOut(x, y, design.Transform{Intercept: true, Factors: []float64{0, 1, math.Inf(1), math.Inf(1), 1}})
	view := newView(t, x, y, design.Transform{Intercept: true, Factors: []float64{0, 1, 0, 1, 1}})
	checkView(t, view, want)
	if view.Redundant() != 1 {
		t.Errorf("%d redundant columns, want 1", view.Redundant())
	}
}

func TestRestoreGivesTheSameResidualInTheUsersUnits(t *testing.T) {
	x, y := sample(23, 9)
	cols, coef := []int{0, 3, 5, 8}, []float64{1, -2, 0.5, 3}
	for _, transform := range transforms(x.Dims()) {
		t.Run(transform.name, func(t *testing.T) {
			view, want := newView(t, x, y, transform.Transform), writeOut(x, y, transform.Transform)
			intercept, support, values := view.Restore(testenv.Engine(t), cols, coef)
			if !slices.IsSorted(support) || !transform.Intercept && intercept != 0 {
				t.Errorf("the support is %v and the intercept %v", support, intercept)
			}
			r := testenv.Times(columnsOf(x, support), values)
			floats.AddConst(intercept, r)
			floats.Sub(r, y)
			floats.Mul(r, want.roots)
			agree(t, "the residual", r, floats.SubTo(junk(len(y)), testenv.Times(columnsOf(want.x, cols), coef), want.b))
			for _, j := range support {
				testenv.Near(t, "the spread", view.Spread(j), want.spread[j], 1e-12)
			}
		})
	}
}

func TestBadEntriesAreFoundUnderEveryTransform(t *testing.T) {
	for _, at := range [][2]int{{0, 0}, {4, 3}, {7, 1}, {7, 2}} { // also of weight 0, unpenalised and excluded
		for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
			x, y := sample(23, 9)
			x.Set(at[0], at[1], bad)
			for _, transform := range transforms(x.Dims()) {
				for _, storage := range testenv.Storages() {
					_, err := design.Prepare(testenv.Engine(t), testenv.Must(new(design.Reader).Open(storage.Of(x))), y, transform.Transform)
					testenv.Refused(t, err, fmt.Sprintf("X[%d, %d] is %v", at[0], at[1], bad))
				}
			}
		}
	}
}

func TestAnotherResponseCostsOnePassAndNoSurvey(t *testing.T) {
	x, y := sample(23, 9)
	other := testenv.NewRandom(5).Vector(23)
	for _, transform := range transforms(x.Dims()) {
		t.Run(transform.name, func(t *testing.T) {
			counted := &testenv.Batched{Matrix: x}
			first := newView(t, counted, y, transform.Transform)
			counted.Calls = nil
			second := testenv.Must(first.Regress(testenv.Engine(t), other))
			if !slices.Equal(counted.Calls, []string{"MulTrans"}) {
				t.Errorf("the second response took the calls %v", counted.Calls)
			}
			checkView(t, second, writeOut(x, other, transform.Transform))
			checkView(t, first, writeOut(x, y, transform.Transform))
		})
	}
}

func TestAMaskReadsNothingAndLeavesItsViewAlone(t *testing.T) {
	x, y := sample(23, 9)
	for _, transform := range transforms(x.Dims()) {
		counted := &testenv.Batched{Matrix: x}
		whole, want := newView(t, counted, y, transform.Transform), writeOut(x, y, transform.Transform)
		counted.Calls = nil
		masked := whole.Without(3, 8)
		if counted.Calls != nil {
			t.Errorf("%s: the mask took the calls %v", transform.name, counted.Calls)
		}
		checkView(t, whole, want)
		want.x.SetCol(3, make([]float64, 23))
		want.x.SetCol(8, make([]float64, 23))
		checkView(t, testenv.Must(masked.Regress(testenv.Engine(t), y)), want)
	}
}
