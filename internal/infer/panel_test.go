package infer_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// dealt returns random labels, each of which occurs about equally often.
func dealt(seed uint64, rows, levels int) []int {
	labels := rand.New(rand.NewPCG(seed, 0)).Perm(rows)
	for i := range labels {
		labels[i] %= levels
	}
	return labels
}

func mapped(labels []int, f func(row, label int) int) []int {
	result := make([]int, len(labels))
	for i, label := range labels {
		result[i] = f(i, label)
	}
	return result
}

// confounded adds effects of some labels to every column and to the response.
func confounded(x *mat.Dense, y []float64, labels []int) {
	effects := testenv.NewRandom(5).Vector(slices.Max(labels) + 1)
	x.Apply(func(i, _ int, v float64) float64 { return v + effects[labels[i]] }, x)
	for i, label := range labels {
		y[i] -= 3 * effects[label]
	}
}

// withIndicators appends those of some labels to x.
func withIndicators(x *mat.Dense, effects ...[]int) *mat.Dense {
	for _, labels := range effects {
		indicators := mat.NewDense(len(labels), slices.Max(labels)+1, nil)
		for i, label := range labels {
			indicators.Set(i, label, 1)
		}
		var wider mat.Dense
		wider.Augment(x, indicators)
		x = &wider
	}
	return x
}

// bySVD is weighted least squares for the first column: its estimate, its scores and its classical variance.
func bySVD(x *mat.Dense, y, weights []float64) (estimate float64, scores []float64, classical float64, rank int) {
	rows := len(y)
	var a, inverse mat.Dense
	a.Apply(func(i, _ int, v float64) float64 { return v * math.Sqrt(weights[i]) }, x)
	b, identity := mat.NewVecDense(rows, nil), mat.NewDiagDense(rows, slices.Repeat([]float64{1}, rows))
	for i := range y {
		b.SetVec(i, y[i]*math.Sqrt(weights[i]))
	}
	var svd mat.SVD
	svd.Factorize(&a, mat.SVDFull)
	rank = svd.Rank(1e-10)
	svd.SolveTo(&inverse, identity, rank)
	var beta, e mat.VecDense
	beta.MulVec(&inverse, b)
	e.MulVec(&a, &beta)
	e.SubVec(b, &e)
	w := inverse.RawRowView(0)
	return beta.AtVec(0), floats.MulTo(make([]float64, rows), w, e.RawVector().Data), floats.Dot(w, w) * mat.Dot(&e, &e) / float64(rows-rank), rank
}

func squaredSums(scores []float64, labels []int) (total float64) {
	sums := map[int]float64{}
	for i, label := range labels {
		sums[label] += scores[i]
	}
	for _, sum := range sums {
		total += sum * sum
	}
	return total
}

// sparseOf stores the entries of x that are not zero.
func sparseOf(x *mat.Dense) *linalg.Sparse {
	var rows, columns []int32
	var values []float64
	m, n := x.Dims()
	for i := range m {
		for j, v := range x.RawRowView(i) {
			if v != 0 {
				rows, columns, values = append(rows, int32(i)), append(columns, int32(j)), append(values, v)
			}
		}
	}
	return testenv.Must(linalg.SparseFromTriplets(m, n, rows, columns, values))
}

// thinned keeps one entry of x in so many.
func thinned(x *mat.Dense, every int) {
	random := rand.New(rand.NewPCG(7, 7))
	x.Apply(func(_, _ int, v float64) float64 { return v * indicator(random.IntN(every) == 0) }, x)
}

func TestAbsorbedEffectsAreTheirIndicators(t *testing.T) {
	const rows = 180
	unit, year := runsOf(6, rows), dealt(1, rows, 5)
	age := mapped(unit, func(i, u int) int { return year[i] + u%4 })
	region := dealt(2, rows, 12)
	weights := mapped(region, func(i, _ int) int { return 1 + i%7 })
	for name, effects := range map[string][][]int{
		"one":                    {unit},
		"two":                    {year, unit},
		"nested":                 {unit, runsOf(18, rows), year},
		"twice the same":         {unit, unit},
		"disconnected":           {unit, mapped(year, func(i, y int) int { return y + 5*(i/60) })},
		"age, period and cohort": {unit, year, age},
	} {
		for _, columns := range []int{3, 40} { // tall, and not
			x, y := drawn(rows, columns, 0.5)
			confounded(x, y, unit)
			w := make([]float64, rows)
			for i := range w {
				w[i] = float64(weights[i])
			}
			estimate, scores, classical, rank := bySVD(withIndicators(x, effects...), y, w)
			df, clustered := float64(rows-rank), float64(rows-1)/float64(rows-rank+30-1)
			byUnit, byRegion := squaredSums(scores, unit), squaredSums(scores, region)
			both := byUnit + byRegion - squaredSums(scores, mapped(unit, func(i, u int) int { return 12*u + region[i] }))
			for _, c := range []struct {
				o            sqrtreg.Options
				second       []int
				variance, df float64
			}{
				{sqrtreg.Options{Errors: sqrtreg.ClassicalErrors}, nil, classical, df},
				{sqrtreg.Options{}, nil, floats.Dot(scores, scores) * rows / df, df},
				{sqrtreg.Options{Clusters: unit}, nil, byUnit * 30 / 29 * clustered, 29},
				{sqrtreg.Options{Clusters: region}, nil, byRegion * 12 / 11 * (rows - 1) / df, 11},
				{sqrtreg.Options{Clusters: region}, unit, both * 12 / 11 * clustered, 11},
			} {
				c.o.Weights = w
				got := infer(t, x, y, c.o, sqrtreg.Question{Of: []int{0}, Keep: upTo(columns), Absorb: effects, SecondClusters: c.second}).Estimates[0]
				testenv.AllNear(t, name, []float64{got.Value, got.SE, got.DF}, []float64{estimate, math.Sqrt(c.variance), c.df}, 1e-9)
			}
		}
	}
}

// Two effects of over a thousand levels each go by conjugate gradients. The second half of the
// rows shares no level with the first, and the response is made of known parts.
func TestLargeEffectsAreAbsorbedExactly(t *testing.T) {
	const rows, levels = 12000, 1200
	half := func(seed uint64) []int {
		return slices.Concat(dealt(seed, rows/2, levels/2), mapped(dealt(seed+1, rows/2, levels/2), func(_, l int) int { return l + levels/2 }))
	}
	worker, firm := half(1), half(3)
	x, y := drawn(rows, 4, 0.5)
	q := sqrtreg.Question{Controls: sqrtreg.AllControls, Absorb: [][]int{worker, firm}}
	want := infer(t, x, y, sqrtreg.Options{}, q)
	confounded(x, y, worker)
	confounded(x, y, firm)
	same(t, infer(t, x, y, sqrtreg.Options{}, q).Estimates, want.Estimates, 1e-9)
	testenv.Near(t, "df", want.Estimates[0].DF, rows-4-(2*levels-2), 0)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if result, err := sqrtreg.Infer(ctx, x, y, nil, &q); !errors.Is(err, sqrtreg.ErrStopped) || len(result.Estimates) > 0 {
		t.Errorf("a cancelled call gave %v and %v", result, err)
	}
}

func TestEveryFormOfAPanelSelectsAlike(t *testing.T) {
	const rows = 400
	unit := runsOf(4, rows)
	for _, columns := range []int{20, 60} {
		x, y := drawn(rows, columns, 0.5)
		thinned(x, 10)
		floats.Add(y, mat.Col(nil, 1, x))
		o, q := sqrtreg.Options{Clusters: unit}, sqrtreg.Question{Absorb: [][]int{unit, dealt(1, rows, 4)}, Adjust: sqrtreg.NoAdjustment}
		want := infer(t, x, y, o, q).Estimates
		same(t, infer(t, sparseOf(x), y, o, q).Estimates, want, 1e-6)
		q.Of = []int{0, 1}
		same(t, infer(t, x, y, o, q).Estimates, want[:2], 1e-6)
	}
}

func TestAWidePanelGetsEstimates(t *testing.T) {
	x, y := drawn(60, 3000, 0.5)
	result := infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{Of: upTo(4), Absorb: [][]int{runsOf(2, 60)}})
	if slices.ContainsFunc(result.Estimates, func(c sqrtreg.Estimate) bool { return c.Note != "" }) {
		t.Errorf("got %+v", result.Estimates)
	}
	noted(t, result, "rows are few")
}

func TestRowsThatAreAloneDropOut(t *testing.T) {
	const rows, kept = 103, 100
	x, y := drawn(rows, 4, 0.5)
	// Row 102 is alone in its unit. Without it row 101 is alone in its year, and then row 100 in its unit.
	unit, year := append(runsOf(5, kept), -7, -7, math.MaxInt), append(dealt(1, kept, 4), 0, 9, 9)
	got := infer(t, x, y, sqrtreg.Options{Clusters: unit}, sqrtreg.Question{Absorb: [][]int{unit, year}})
	want := infer(t, x.Slice(0, kept, 0, 4), y[:kept], sqrtreg.Options{Clusters: unit[:kept]}, sqrtreg.Question{Absorb: [][]int{unit[:kept], year[:kept]}})
	same(t, got.Estimates, want.Estimates, 1e-9)
	noted(t, got, "3 rows are each alone")
	if got.Rows != kept || got.Clusters != 20 || !slices.Equal(got.Absorbed, []int{20, 4}) {
		t.Errorf("got %+v", got)
	}

	counts := slices.Repeat([]float64{1}, rows)
	counts[102] = 2
	if got := infer(t, x, y, sqrtreg.Options{Weights: counts, CountWeights: true}, sqrtreg.Question{Absorb: [][]int{unit, year}}); got.Rows != rows+1 {
		t.Errorf("a row that counts twice is not alone, but %d rows are left", got.Rows)
	}
}

func TestWhatTheEffectsAbsorbSaysSo(t *testing.T) {
	const rows = 120
	unit, year := runsOf(4, rows), dealt(1, rows, 4)
	for _, columns := range []int{5, 30} {
		x, y := drawn(rows, columns, 0)
		setColumn(x, 0, func(i int) float64 { return 0.1*float64(unit[i]%3) + 1e3*float64(year[i]) })
		setColumn(x, 1, func(i int) float64 { return x.At(i, 2) + float64(unit[i]) })
		q := sqrtreg.Question{Of: upTo(4), Absorb: [][]int{unit, year}}
		result := infer(t, x, y, sqrtreg.Options{}, q)
		notEstimable(t, result.Estimates[0], "the absorbed effects leave it no variation")
		notEstimable(t, result.Estimates[1], "linear combination of the absorbed effects and")
		notEstimable(t, infer(t, x, mat.Col(nil, 0, x), sqrtreg.Options{}, q).Estimates[3], "fitted exactly")
	}
}

func TestATreatmentOfOneUnitHasNoClusteredError(t *testing.T) {
	x, y := drawn(120, 3, 0)
	setColumn(x, 0, func(i int) float64 { return indicator(i < 2) })
	unit := runsOf(4, 120)
	result := infer(t, x.Slice(0, 120, 0, 1), y, sqrtreg.Options{Clusters: unit}, sqrtreg.Question{Absorb: [][]int{unit}})
	notEstimable(t, result.Estimates[0], "clusters that it rests on are fitted exactly")
	setColumn(x, 0, func(i int) float64 { return indicator(i == 0) })
	notEstimable(t, infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{Absorb: [][]int{unit}}).Estimates[0], "a row that is fitted exactly")
}

func TestANegativeTwoWayVarianceGivesWayToTheLargerOne(t *testing.T) {
	// The scores form a chessboard, which cancels along both ways, and a little more.
	const side = 6
	a, b := runsOf(side, side*side), mapped(upTo(side*side), func(i, _ int) int { return i % side })
	x, y := mat.NewDense(side*side, 1, nil), testenv.NewRandom(1).Vector(side*side)
	for i := range y {
		x.Set(i, 0, float64(a[i]%2*2-1))
		y[i] = 0.1*y[i] + float64(b[i]%2*2-1)
	}
	oneWay := func(labels []int) float64 {
		return infer(t, x, y, sqrtreg.Options{Clusters: labels}, sqrtreg.Question{}).Estimates[0].SE
	}
	result := infer(t, x, y, sqrtreg.Options{Clusters: a}, sqrtreg.Question{SecondClusters: b})
	testenv.Near(t, "the standard error", result.Estimates[0].SE, max(oneWay(a), oneWay(b)), 1e-12)
	noted(t, result, "two-way variance is not positive")
}

func TestHACErrorsAreNeweyAndWests(t *testing.T) {
	const rows = 90
	x, y := drawn(rows, 4, 0.5)
	ones := slices.Repeat([]float64{1}, rows)
	_, scores, _, rank := bySVD(withIndicators(x, make([]int, rows)), y, ones)
	// A row of weight 0 is no row, and so no time either.
	var longer mat.Dense
	longer.Stack(x.Slice(0, 41, 0, 4), x.Slice(40, rows, 0, 4))
	o := sqrtreg.Options{Errors: sqrtreg.HACErrors, Weights: slices.Insert(ones, 40, 0)}
	for _, lags := range []int{0, 1, 7, rows - 1} {
		variance := 0.0
		for i, a := range scores {
			for k, b := range scores {
				variance += max(1-math.Abs(float64(i-k))/float64(lags+1), 0) * a * b * rows / float64(rows-rank)
			}
		}
		got := infer(t, &longer, slices.Insert(slices.Clone(y), 40, 99), o, sqrtreg.Question{Keep: upTo(4), Lags: &lags})
		testenv.Near(t, "the standard error", got.Estimates[0].SE, math.Sqrt(variance), 1e-10)
	}
}

func TestNotesTellOfPanelsAndSeriesButNotOfPlainData(t *testing.T) {
	const rows = 300
	x, y := drawn(rows, 4, 0)
	unit := runsOf(5, rows)
	clustered, hac := sqrtreg.Options{Clusters: unit}, sqrtreg.Options{Errors: sqrtreg.HACErrors}
	silent := func(o sqrtreg.Options, q sqrtreg.Question) {
		t.Helper()
		q.Keep = upTo(4)
		if notes := infer(t, x, y, o, q).Notes; len(notes) > 0 {
			t.Errorf("the notes are %q", notes)
		}
	}
	silent(clustered, sqrtreg.Question{})
	silent(hac, sqrtreg.Question{})
	confounded(x, y, unit)
	noted(t, infer(t, x, y, clustered, sqrtreg.Question{}), "60 clusters look like a panel's units")
	silent(clustered, sqrtreg.Question{Absorb: [][]int{unit}})

	x, y = drawn(rows, 20, 0)
	for j := range 20 {
		x.SetCol(j, floats.CumSum(make([]float64, rows), mat.Col(nil, j, x)))
	}
	floats.CumSum(y, testenv.NewRandom(9).Vector(rows))
	noted(t, infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{}), "--errors hac")
	noted(t, infer(t, x, y, hac, sqrtreg.Question{}), "random walk")
}

func TestQuestionsThatContradictThemselvesAreRefused(t *testing.T) {
	x, y := drawn(40, 3, 0)
	hac, pairs := sqrtreg.Options{Errors: sqrtreg.HACErrors}, runsOf(2, 40)
	for phrase, c := range map[string]struct {
		o sqrtreg.Options
		q sqrtreg.Question
	}{
		"each is alone":          {q: sqrtreg.Question{Absorb: [][]int{upTo(40)}}},
		"use up all":             {q: sqrtreg.Question{Absorb: [][]int{pairs, dealt(1, 40, 20), dealt(2, 40, 20)}}},
		"3 labels of absorbed":   {q: sqrtreg.Question{Absorb: [][]int{pairs, upTo(3)}}},
		"no first ones":          {q: sqrtreg.Question{SecondClusters: pairs}},
		"one cluster":            {sqrtreg.Options{Clusters: pairs}, sqrtreg.Question{SecondClusters: make([]int, 40)}},
		"2 second cluster":       {sqrtreg.Options{Clusters: pairs}, sqrtreg.Question{SecondClusters: upTo(2)}},
		"only to hac":            {q: sqrtreg.Question{Lags: new(2)}},
		"below that of the rows": {hac, sqrtreg.Question{Lags: new(40)}},
		"cannot be negative":     {hac, sqrtreg.Question{Lags: new(-1)}},
		"allow no clusters":      {o: sqrtreg.Options{Errors: sqrtreg.HACErrors, Clusters: pairs}},
		"cannot be counts":       {o: sqrtreg.Options{Errors: sqrtreg.HACErrors, CountWeights: true, Weights: slices.Repeat([]float64{2}, 40)}},
		"name the columns":       {q: sqrtreg.Question{ExpandControls: 2}},
		"not both":               {sqrtreg.Options{Degree: 2}, sqrtreg.Question{Of: []int{1}, ExpandControls: 2}},
		"choice of controls":     {q: sqrtreg.Question{Controls: "some"}},
	} {
		if _, err := sqrtreg.Infer(t.Context(), x, y, &c.o, &c.q); !errors.Is(err, sqrtreg.ErrInput) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want an error with %q", err, phrase)
		}
	}
}
