package design_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// selections returns sorted sets of columns that grow, shrink, repeat and jump.
func selections(random testenv.Random, n, count int) (all [][]int) {
	var columns []int
	for range count {
		drop, add := random.IntN(3), random.IntN(3)
		columns = slices.DeleteFunc(slices.Clone(columns), func(int) bool { return random.IntN(2) < drop })
		if add > 0 || len(columns) == 0 {
			columns = append(columns, some(random, n)...)
		}
		slices.Sort(columns)
		columns = slices.Compact(columns)
		all = append(all, columns)
	}
	return all
}

// checkGram asks for the Gram matrix of some columns in two instalments, as a
// growing factor does, with one of the first lot gone by the second.
func checkGram(t *testing.T, random testenv.Random, subset *design.Subset, want *mat.Dense) {
	t.Helper()
	_, n := want.Dims()
	cols := some(random, n)
	var scale []float64
	picked := columnsOf(want, cols)
	if random.IntN(2) == 0 {
		scale = random.Vector(len(cols))
		picked.Apply(func(_, k int, v float64) float64 { return v * scale[k] }, picked)
	}
	var gram mat.Dense
	gram.Mul(picked.T(), picked)
	from := 0
	for _, to := range []int{random.IntN(len(cols)), len(cols)} {
		if to == from {
			continue
		}
		got := junkMatrix(to, to-from)
		subset.Gram(testenv.Engine(t), got, cols[:to], scale)
		for i := range to {
			agree(t, "a row of the Gram matrix", got.Row(i)[max(i-from, 0):], gram.RawRowView(i)[max(i, from):to])
		}
		gone := random.IntN(to)
		cols[gone], from = -1, to
		clear(gram.RawRowView(gone))
	}
}

// checkSubsets takes one subset through a number of selections.
func checkSubsets(t *testing.T, view *design.Regression, want explicit, count int) {
	t.Helper()
	e, random, subset := testenv.Engine(t), testenv.NewRandom(2), design.NewSubset(view.View)
	rows, n := want.x.Dims()
	for _, columns := range selections(random, n, count) {
		subset.Select(e, columns)
		x := columnsOf(want.x, columns)
		if m, k := subset.Dims(); m != rows || k != len(columns) {
			t.Fatalf("the subset is %d × %d, want %d × %d", m, k, rows, len(columns))
		}
		for range random.IntN(3) { // this reorders the copies
			checkGram(t, random, subset, x)
		}
		u, out := random.Vector(rows), junk(len(columns))
		subset.Dots(e, linsolve.Positions(len(columns)), u, out)
		agree(t, "MulTrans", out, testenv.Times(x.T(), u))
		cols := some(random, len(columns))
		coef, out := random.Vector(len(cols)), junk(len(cols))
		subset.Dots(e, cols, u, out)
		agree(t, "Dots", out, testenv.Times(columnsOf(x, cols).T(), u))
		sum := floats.AddTo(junk(rows), u, testenv.Times(columnsOf(x, cols), coef))
		subset.AddColumns(e, cols, coef, u)
		agree(t, "AddColumns", u, sum)
	}
}

func TestSubsetsFollowChangingSelections(t *testing.T) {
	for _, shape := range [][2]int{{23, 9}, {300, 70}} {
		x, y := sample(shape[0], shape[1])
		for _, transform := range transforms(x.Dims()) {
			for _, stored := range []mat.Matrix{x, testenv.Sparse(x)} {
				t.Run(fmt.Sprintf("%v %s of %T", shape, transform.name, stored), func(t *testing.T) {
					checkSubsets(t, newView(t, stored, y, transform.Transform), writeOut(x, y, transform.Transform), 25)
				})
			}
		}
	}
}

func TestALargeSparseSubset(t *testing.T) {
	x, y := sample(1500, 200)
	transform := design.Transform{Intercept: true}
	checkSubsets(t, newView(t, testenv.Sparse(x), y, transform), writeOut(x, y, transform), 4)
}

func TestTheGramCacheOutlivesASelection(t *testing.T) {
	x, y := sample(23, 9)
	for _, stored := range []mat.Matrix{x, testenv.Sparse(x)} {
		e, subset := testenv.Engine(t), design.NewSubset(newView(t, stored, y, design.Transform{}).View)
		subset.Select(e, []int{1, 4, 6})
		subset.Gram(e, junkMatrix(3, 3), []int{0, 1, 2}, nil)
		subset.Select(e, []int{0, 4, 6})
		product, kept, _ := subset.Cost([]int{1, 2})
		if _, fresh, _ := subset.Cost([]int{0}); product <= 0 || kept != 0 || fresh <= 0 {
			t.Errorf("%T: the costs are %v, %v and %v", stored, product, kept, fresh)
		}
		squares, column := make([]float64, 23), mat.Col(nil, 4, x)
		subset.AddSquares(1, 1, squares)
		agree(t, "AddSquares", squares, floats.MulTo(column, column, column))
	}
}

func TestCompressionKeepsEveryResidualNorm(t *testing.T) {
	for _, shape := range [][2]int{{60, 9}, {9000, 50}} { // the second is streamed in panels
		x, y := sample(shape[0], shape[1])
		x.SetCol(7, mat.Col(nil, 3, x))
		x.SetCol(8, make([]float64, len(y)))
		all := transforms(x.Dims())
		for _, transform := range []namedTransform{all[0], all[len(all)-1]} {
			t.Run(fmt.Sprint(shape, transform.name), func(t *testing.T) {
				e, random, want := testenv.Engine(t), testenv.NewRandom(3), writeOut(x, y, transform.Transform)
				data := newView(t, x, y, transform.Transform)
				cache, compressor := design.NewStreamedCache(data.View), new(design.Compressor)
				for _, columns := range selections(random, shape[1], 20) {
					cache.Select(e, columns)
					correlations := make([]float64, len(columns))
					for slot := range correlations {
						correlations[slot] = data.Correlations[cache.Column(slot)]
					}
					small, b := compressor.Compress(e, cache, correlations, floats.Dot(data.B, data.B))
					whole := columnsOf(want.x, columns)
					if small == nil || len(b) > len(columns)+1 {
						t.Fatalf("%v were not compressed", columns)
					}
					checkGram(t, random, small, whole)
					order, beta := random.Perm(len(columns)), random.Vector(len(columns))
					r, got := floats.ScaleTo(junk(len(b)), -1, b), junk(len(columns))
					small.AddColumns(e, order, beta, r)
					small.Dots(e, linsolve.Positions(len(columns)), r, got)
					long := floats.SubTo(junk(len(y)), testenv.Times(columnsOf(whole, order), beta), want.b)
					agree(t, "‖r‖", []float64{floats.Norm(r, 2)}, []float64{floats.Norm(long, 2)})
					agree(t, "Xᵀr", got, testenv.Times(whole.T(), long))
				}
			})
		}
	}
}

// Least squares is reached where the gradient vanishes, or under β ≥ 0 pushes against the bound.
func TestLeastSquaresOnASubset(t *testing.T) {
	for _, shape := range [][2]int{{40, 12}, {8, 12}} {
		for _, distance := range []float64{1, 1e-3, 1e-6, 0} { // between columns 2 and 5
			t.Run(fmt.Sprint(shape, distance), func(t *testing.T) {
				e, random := testenv.Engine(t), testenv.NewRandom(4)
				x, y := sample(shape[0], shape[1])
				x.SetCol(5, floats.AddScaledTo(junk(len(y)), mat.Col(nil, 2, x), distance, random.Vector(len(y))))
				subset := design.NewSelection(newView(t, x, y, design.Transform{}))
				subset.Select(e, slices.Sorted(slices.Values(random.Perm(12))))
				cols := []int{9, 2, 5, 0, 1, 11, 7, 3, 4, 10}
				gradient := func(beta []float64) []float64 {
					return testenv.Times(x.T(), floats.SubTo(junk(len(y)), testenv.Times(x, beta), y))
				}
				free, bounded := junk(12), make([]float64, 12)
				for _, j := range cols {
					bounded[j] = 1
				}
				subset.LeastSquares(e, cols, free)
				subset.NonNegativeLeastSquares(e, cols, bounded)
				for _, j := range cols {
					testenv.Near(t, "the gradient", gradient(free)[j], 0, 1e-11*floats.Norm(free, 2))
					testenv.Near(t, "min(β, gradient)", math.Min(bounded[j], gradient(bounded)[j]), 0, 1e-10)
				}
				if free[6] != 0 || bounded[8] != 0 || distance == 0 && free[5] != 0 {
					t.Errorf("a column that is left out or repeated has a coefficient: %v, %v", free, bounded)
				}
			})
		}
	}
}
