package infer_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func setColumn(x *mat.Dense, j int, value func(i int) float64) {
	for i := range x.RawMatrix().Rows {
		x.Set(i, j, value(i))
	}
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func TestEqualAndConstantColumnsSayWhy(t *testing.T) {
	for _, rows := range []int{8, 200} {
		x, y := drawn(rows, 12, 0.5)
		setColumn(x, 9, func(i int) float64 { return 5 - 2*x.At(i, 0) })
		setColumn(x, 10, func(int) float64 { return 0.1 })
		for _, q := range []sqrtreg.Question{{}, {Method: sqrtreg.DoubleSelection}, {Keep: []int{0, 9, 10}}} {
			got := infer(t, x, y, sqrtreg.Options{}, q).Estimates
			notEstimable(t, got[0], "combination of its controls: x10")
			notEstimable(t, got[9], "combination of its controls: x1")
			notEstimable(t, got[10], "constant")
			if c := got[4]; rows == 200 && !(c.Lower < 1 && 1 < c.Upper && math.Abs(c.PAdjusted/c.P-5) <= 4.001) {
				t.Errorf("a column apart from them has %+v", c)
			}
		}
	}
}

func TestAFullSetOfIndicatorsNeedsAReference(t *testing.T) {
	x, y := drawn(300, 9, 0)
	for level := range 3 {
		setColumn(x, 1+3*level, func(i int) float64 { return indicator(i%3 == level) })
	}
	for _, keep := range [][]int{nil, upTo(9)} {
		got := infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{Keep: keep}).Estimates
		notEstimable(t, got[1], "controls: x5, x8")
		notEstimable(t, got[7], "controls: x2, x5")
	}
	factors := []float64{1, math.Inf(1), 1, 1, 1, 1, 1, 1, 1}
	if c := infer(t, x, y, sqrtreg.Options{PenaltyFactors: factors}, sqrtreg.Question{Of: []int{7}}).Estimates[0]; !(c.Lower < 0 && 0 < c.Upper) {
		t.Errorf("against a reference it has %+v", c)
	}
}

func TestAnExactFitLeavesNoNoise(t *testing.T) {
	x, _ := drawn(60, 100, 0.5)
	for _, y := range [][]float64{mat.Col(nil, 3, x), slices.Repeat([]float64{7}, 60)} {
		for _, c := range infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{Of: []int{3, 4}}).Estimates {
			notEstimable(t, c, "the response is fitted exactly")
		}
	}
}

func TestRareIndicators(t *testing.T) {
	x, y := drawn(100, 6, 0)
	setColumn(x, 1, func(i int) float64 { return indicator(i == 99) })
	setColumn(x, 3, func(i int) float64 { return indicator(i < 2) })
	q := sqrtreg.Question{Keep: upTo(6)}
	robust, classical := infer(t, x, y, sqrtreg.Options{}, q), infer(t, x, y, sqrtreg.Options{Errors: sqrtreg.ClassicalErrors}, q)
	notEstimable(t, robust.Estimates[1], "rests on a row")
	noted(t, robust, "too short, for x4.")
	if c := classical.Estimates[1]; !(c.SE > 0.3) || classical.Notes != nil {
		t.Errorf("classical errors give %+v and %q", c, classical.Notes)
	}
	// As a control, the indicator of one row is the same as no such row.
	without := infer(t, x.Slice(0, 99, 0, 6), y[:99], sqrtreg.Options{}, q)
	testenv.Near(t, "the standard error", robust.Estimates[0].SE, without.Estimates[0].SE, 1e-12)
}

func TestControlsThatUseUpTheRows(t *testing.T) {
	x, y := drawn(30, 50, 0)
	noted(t, infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{Of: []int{0}, Keep: upTo(20)}), "more than half of the rows")
	for _, kept := range []int{28, 40, 50} {
		notEstimable(t, infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{Of: []int{45}, Keep: upTo(kept)}).Estimates[0], "use up all the rows")
	}
}

func TestTinyDataGiveNumbersOrReasons(t *testing.T) {
	for rows := 1; rows < 16; rows++ {
		x, y := drawn(rows, 40, 0.5)
		for _, c := range infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{}).Estimates {
			if c.Note == "" && !(c.Lower < c.Upper && c.DF >= 1 && c.P <= c.PAdjusted && c.PAdjusted <= 1) {
				t.Errorf("%d rows give %+v", rows, c)
			}
		}
	}
}

func TestClustersAtBothExtremes(t *testing.T) {
	x, y := drawn(60, 6, 0)
	_, err := sqrtreg.Infer(t.Context(), x, y, &sqrtreg.Options{Clusters: runsOf(59, 60), Weights: append(slices.Repeat([]float64{1}, 59), 0)}, nil)
	testenv.Refused(t, err, "cluster")

	each := infer(t, x, y, sqrtreg.Options{Clusters: upTo(60)}, sqrtreg.Question{Keep: upTo(6)})
	noted(t, each, "HC1")
	w, e := testenv.Times(complement(x, upTo(5), true), mat.Col(nil, 5, x)), testenv.Times(complement(x, upTo(6), true), y)
	var scores, squares float64
	for i := range w {
		scores, squares = math.Hypot(scores, w[i]*e[i]), squares+w[i]*w[i]
	}
	testenv.Near(t, "HC1", each.Estimates[5].SE, scores/squares*math.Sqrt(60.0/53), 1e-12)

	half := mat.NewDense(60, 1, nil)
	setColumn(half, 0, func(i int) float64 { return indicator(i < 30) })
	two := infer(t, half, y, sqrtreg.Options{Clusters: runsOf(30, 60)}, sqrtreg.Question{})
	noted(t, two, "only 2 clusters")
	notEstimable(t, two.Estimates[0], "the clusters that it rests on")
}

func TestBadQuestionsAreRefused(t *testing.T) {
	x, y := drawn(20, 3, 0)
	out := math.Inf(1)
	for phrase, c := range map[string]struct {
		o sqrtreg.Options
		q sqrtreg.Question
	}{
		"to estimate has index 3":  {q: sqrtreg.Question{Of: []int{3}}},
		"to keep has index -1":     {q: sqrtreg.Question{Keep: []int{-1}}},
		"level is 95":              {q: sqrtreg.Question{Level: 95}},
		"level is NaN":             {q: sqrtreg.Question{Level: math.NaN()}},
		`method is "lasso"`:        {q: sqrtreg.Question{Method: "lasso"}},
		`adjustment is "sidak"`:    {q: sqrtreg.Question{Adjust: "sidak"}},
		"2 cluster labels for 20":  {o: sqrtreg.Options{Clusters: []int{1, 2}}},
		"inference takes only":     {o: sqrtreg.Options{PenaltyFactors: []float64{1, 2, 1}}},
		"1 penalty factors for 3":  {o: sqrtreg.Options{PenaltyFactors: []float64{1}}},
		"nothing to estimate":      {o: sqrtreg.Options{PenaltyFactors: []float64{out, out, out}}},
		`"x2" is a column to keep`: {sqrtreg.Options{PenaltyFactors: []float64{1, out, 1}}, sqrtreg.Question{Keep: []int{1}}},
		"whole":                    {o: sqrtreg.Options{CountWeights: true, Weights: slices.Repeat([]float64{1.5}, 20)}},
	} {
		result, err := sqrtreg.Infer(t.Context(), x, y, &c.o, &c.q)
		testenv.Refused(t, err, phrase)
		if result != nil {
			t.Errorf("%s: there is a result", phrase)
		}
	}
}

func TestAMatrixThatFailsGivesNoResult(t *testing.T) {
	x, y := drawn(40, 10, 0.8)
	whole := &testenv.Batched{Matrix: x}
	infer(t, whole, y, sqrtreg.Options{}, sqrtreg.Question{})
	for call := range whole.Calls {
		if result, err := sqrtreg.Infer(t.Context(), &testenv.Batched{Matrix: x, FailAt: call + 1}, y, nil, nil); result != nil || !errors.Is(err, testenv.ErrBroken) {
			t.Fatalf("a failure at call %d gives %v and %v", call+1, result, err)
		}
	}
}

func TestCancellingKeepsWhatIsFinished(t *testing.T) {
	x, y := drawn(60, 200, 0.5)
	whole := infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{})
	for _, after := range []int{0, 40} {
		ctx, cancel := context.WithCancel(t.Context())
		reports := 0
		got, err := sqrtreg.Infer(ctx, x, y, &sqrtreg.Options{Threads: 1, Progress: func(p sqrtreg.Progress) {
			if p.Done != reports || p.Total != 200 {
				t.Errorf("report %d is %+v", reports, p)
			}
			reports++
			if p.Done == after {
				cancel()
			}
		}}, nil)
		cancel()
		if !errors.Is(err, sqrtreg.ErrStopped) || !errors.Is(err, context.Canceled) || got.Status != sqrtreg.Cancelled || len(got.Estimates) != after {
			t.Fatalf("got %+v and %v", got, err)
		}
		noted(t, got, "of 200 columns")
		for k, c := range got.Estimates {
			if want := whole.Estimates[k]; c.Value != want.Value || c.PAdjusted < want.PAdjusted {
				t.Errorf("got %+v, and %+v from the whole run", c, want)
			}
		}
	}
}

func TestASelectionThatStopsEarlyIsReported(t *testing.T) {
	x, y := drawn(60, 30, 0.5)
	got, err := sqrtreg.Infer(t.Context(), x, y, &sqrtreg.Options{Tolerance: 1e-30, MaxIterations: 3}, nil)
	if !errors.Is(err, sqrtreg.ErrStopped) || got.Status == sqrtreg.Converged || len(got.Estimates) != 30 {
		t.Fatalf("got %+v and %v", got, err)
	}
}

func TestJSONHasNullForAColumnThatIsNotEstimable(t *testing.T) {
	x, y := drawn(40, 3, 0)
	setColumn(x, 0, func(int) float64 { return 1 })
	text := string(testenv.Must(json.Marshal(infer(t, x, y, sqrtreg.Options{}, sqrtreg.Question{}))))
	const want = `{"index":0,"name":"x1","estimate":null,"se":null,"lower":null,"upper":null,"df":null,"t":null,"p":null,"p_adjusted":null,` +
		`"spread":0,"controls":[],"route":"selected","note":"it is constant"}`
	if !strings.HasPrefix(text, `{"format":1,"rows":40,"columns":3,"method":"debiased","errors":"robust","level":0.95,`) || !strings.Contains(text, want) {
		t.Error(text)
	}
}
