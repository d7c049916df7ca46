package infer_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// manySmallEffects has a first column that follows all others a little, as the response does.
func manySmallEffects(rows, columns int) (*mat.Dense, []float64) {
	x, _ := drawn(rows, columns, 0)
	y, small := testenv.NewRandom(3).Vector(rows), 1.5/math.Sqrt(float64(rows))
	for i := range y {
		row := x.RawRowView(i)
		sum := small * floats.Sum(row[1:])
		row[0] += sum / 2
		y[i] += sum
	}
	return x, y
}

func TestTheGuardReportsLeastSquaresWhereSelectionMovesAnEstimate(t *testing.T) {
	for _, rows := range []int{1000, 999} {
		x, y := manySmallEffects(rows, 100)
		by := func(controls sqrtreg.Controls) *sqrtreg.Inference {
			return infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{Controls: controls, Adjust: sqrtreg.NoAdjustment, Method: sqrtreg.DoubleSelection})
		}
		auto, selected, all := by(""), by(sqrtreg.SelectedControls), by(sqrtreg.AllControls)
		same(t, all.Estimates, infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{
			Keep: upTo(100), Controls: sqrtreg.SelectedControls, Adjust: sqrtreg.NoAdjustment,
		}).Estimates, 1e-9)
		changed := 0
		for j, want := range selected.Estimates {
			if rows == 1000 && math.Abs(want.Value-all.Estimates[j].Value) > want.SE/2 {
				want = all.Estimates[j]
				changed++
			}
			same(t, auto.Estimates[j:j+1], []sqrtreg.Estimate{want}, 1e-7)
			if auto.Estimates[j].Route != want.Route {
				t.Errorf("%s took the route %s, want %s", want.Name, auto.Estimates[j].Route, want.Route)
			}
		}
		if rows == 1000 {
			noted(t, auto, "least squares on all columns is reported")
			if auto.Estimates[0].Route != sqrtreg.AllControls || changed > 50 {
				t.Errorf("%d estimates changed, and the first is %+v", changed, auto.Estimates[0])
			}
		}
	}
}

// Powers of one variable are so collinear that their products have no digits left, and some columns repeat others.
func TestTallDataKeepTheirDigits(t *testing.T) {
	const rows, columns = 600, 14
	x, y := drawn(rows, columns, 0)
	for j := 1; j <= 10; j++ {
		setColumn(x, j, func(i int) float64 { return math.Pow(float64(i)/rows, float64(j)) })
	}
	setColumn(x, 11, func(i int) float64 { return indicator(i%3 == 0) })
	setColumn(x, 12, func(i int) float64 { return indicator(i%3 != 0) })
	setColumn(x, 13, func(i int) float64 { return x.At(i, 1) - 2*x.At(i, 11) })
	got := infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{Controls: sqrtreg.AllControls})
	want := infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{Controls: sqrtreg.SelectedControls, Keep: upTo(columns)})
	same(t, got.Estimates[:1], want.Estimates[:1], 1e-7)
	same(t, got.Estimates[2:11], want.Estimates[2:11], 1e-6)
	for _, j := range []int{1, 11, 12, 13} {
		notEstimable(t, got.Estimates[j], "linear combination")
	}
}

// tallSparse has five entries a row.
func tallSparse(rows, columns int) (*linalg.Sparse, []float64) {
	random := rand.New(rand.NewPCG(4, 4))
	var is, js []int32
	var values []float64
	y := testenv.NewRandom(6).Vector(rows)
	for k := range 5 * rows {
		i, j, v := k/5, random.IntN(columns), random.NormFloat64()
		is, js, values = append(is, int32(i)), append(js, int32(j)), append(values, v)
		y[i] += v * indicator(j < 3)
	}
	return testenv.Must(linalg.SparseFromTriplets(rows, columns, is, js, values)), y
}

// Least squares leaves a residual that no column can add to: so adding any multiples of the
// other columns to y changes nothing, and adding the column itself moves only its estimate.
func TestManySparseColumnsAreHeldFixedWithoutAFactor(t *testing.T) {
	const rows, columns = 20000, 1800
	x, y := tallSparse(rows, columns)
	q := sqrtreg.Question{Of: []int{0, 7}, Controls: sqrtreg.AllControls, Absorb: [][]int{runsOf(20, rows)}}
	before := infer(t, x, y, sqrtreg.Options{}, q).Estimates
	beta := testenv.NewRandom(8).Vector(columns)
	starts, index, values := x.Raw()
	for j, b := range beta {
		for k := starts[j]; k < starts[j+1]; k++ {
			y[index[k]] += b * values[k]
		}
	}
	for k, c := range infer(t, x, y, sqrtreg.Options{}, q).Estimates {
		testenv.AllNear(t, c.Name, []float64{c.Value, c.SE, c.DF}, []float64{before[k].Value + beta[c.Index], before[k].SE, rows - columns - 1000}, 1e-7)
		testenv.Near(t, "the standard error", c.SE, math.Sqrt(columns/(5*0.86*rows)), 0.06)
	}
}

func TestASparseXIsNotMadeDense(t *testing.T) {
	const rows, columns = 30000, 2000
	x, y := tallSparse(rows, columns)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	result := infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{Of: []int{0}, Keep: upTo(200), Method: sqrtreg.DoubleSelection})
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 8*rows*200 {
		t.Errorf("it allocated %d MB, more than its controls would take if dense", allocated>>20)
	}
	testenv.Near(t, "the estimate", result.Estimates[0].Value, 1, 0.4)
}

func TestExpandedControlsLeaveTheEstimatedColumnOut(t *testing.T) {
	const rows = 200
	x, y := drawn(rows, 4, 0.5)
	setColumn(x, 2, func(i int) float64 { return indicator(i%3 == 0) })
	byHand := mat.NewDense(rows, 6, nil)
	for i := range rows {
		a, d, b := x.At(i, 0), x.At(i, 1), x.At(i, 2)
		y[i] += a * a
		byHand.SetRow(i, []float64{a, d, b, a * a, a * b, 0})
	}
	o := sqrtreg.Options{Names: []string{"a", "d", "b", "c"}, PenaltyFactors: []float64{1, 1, 0, math.Inf(1)}}
	got := infer(t, x, y, o, sqrtreg.Question{Of: []int{1}, ExpandControls: 2})
	want := infer(t, byHand.Slice(0, rows, 0, 5), y, sqrtreg.Options{Names: []string{"a", "d", "b", "a^2", "a*b"}}, sqrtreg.Question{Of: []int{1}, Keep: []int{2}})
	same(t, got.Estimates, want.Estimates, 1e-7)
	if got.Columns != 5 || got.Estimates[0].Index != 1 || got.Lambda != want.Lambda || len(got.Notes) != len(want.Notes) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestADegreeLeavesOutWhatAddsNothingAndTellsOfProducts(t *testing.T) {
	x, y := drawn(100, 3, 0)
	setColumn(x, 0, func(i int) float64 { return indicator(i%2 == 0) })
	setColumn(x, 2, func(int) float64 { return 3 })
	result := infer(t, x, y, sqrtreg.Options{Degree: 2}, sqrtreg.Question{})
	var estimable []string
	for _, c := range result.Estimates {
		if c.Note == "" {
			estimable = append(estimable, c.Name)
		}
	}
	if len(result.Estimates) != 9 || !slices.Equal(estimable, []string{"x1", "x2", "x1*x2", "x2^2"}) {
		t.Errorf("of %d columns, %v are estimable", len(result.Estimates), estimable)
	}
	notEstimable(t, result.Estimates[3], "adds nothing")
	noted(t, result, "other factors are 0, for x1, x2.")
}

func TestSimilarColumnsNameOneAnother(t *testing.T) {
	x, _ := drawn(150, 30, 0)
	for _, j := range []int{1, 11} { // only the first pair matters
		setColumn(x, j, func(i int) float64 { return x.At(i, j-1) + 0.03*x.At(i, j) })
	}
	y := testenv.NewRandom(2).Vector(150)
	floats.Add(y, mat.Col(nil, 0, x))
	floats.Add(y, mat.Col(nil, 5, x))
	for j, c := range infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{}).Estimates {
		if want := map[int][]string{0: {"x2"}, 1: {"x1"}}[j]; !slices.Equal(c.Similar, want) {
			t.Errorf("%s is similar to %v, want %v", c.Name, c.Similar, want)
		}
	}
}
