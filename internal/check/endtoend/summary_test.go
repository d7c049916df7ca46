package endtoend

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func (d data) batch(rows []int, weights []float64, folds []int) sqrtreg.Batch {
	some := d.pickRows(rows)
	return sqrtreg.Batch{X: some.x, Y: some.y, Weights: pick(weights, rows), FoldLabels: pick(folds, rows)}
}

// summed takes in the data 170 rows at a time, with the options' weights and folds. It returns the other options.
func summed(t *testing.T, d data, o sqrtreg.Options) (*sqrtreg.Summary, *sqrtreg.Options) {
	t.Helper()
	s := &sqrtreg.Summary{Degree: o.Degree, Threads: o.Threads}
	for rows := range slices.Chunk(upTo(d.rows()), 170) {
		must(0, s.Add(d.batch(rows, o.Weights, o.FoldLabels)))(t)
	}
	o.Weights, o.FoldLabels = nil, nil
	return s, &o
}

func sameReport(t *testing.T, got, want *sqrtreg.Model) {
	t.Helper()
	sameModel(t, got, want)
	testenv.Near(t, "the objective", got.Objective, want.Objective, 1e-8*want.Objective)
	testenv.AllNear(t, "σ̂, R² and the rows", []float64{got.Sigma, got.R2, float64(got.Rows)}, []float64{want.Sigma, want.R2, float64(want.Rows)}, 1e-6)
}

func TestASummaryGivesTheModelsOfItsRows(t *testing.T) {
	d := planted(1, 400, 12, 1, 3, 0, 0, 0, -2, 0, 0, 0, 1)
	weights := cycle(400, 1, 0, 2.5, 4, 1, 1, 0.5)
	for name, o := range map[string]sqrtreg.Options{
		"default": {},
		"weights": {Weights: weights, Refit: true},
		"counts":  {Weights: weights, CountWeights: true, Positive: true},
		"raw":     {NoIntercept: true, NoStandardize: true, Ridge: 0.1},
		"factors": {PenaltyFactors: append([]float64{0, math.Inf(1)}, cycle(10, 1.0)...)},
	} {
		t.Run(name, func(t *testing.T) {
			eachPenalty(t, penalties, func(t *testing.T, p penalty) {
				o := p.on(12, o)
				o.Pivotal, o.Tolerance, o.NumLambdas, o.LambdaMinRatio = sqrtreg.PivotalFormula, 1e-9, 4, 0.05
				// One fold is so small that the summary keeps its rows.
				o.FoldLabels = append(cycle(395, 3, -1, 8), cycle(5, 20)...)
				s, rest := summed(t, d, o)
				sameReport(t, must(s.Fit(t.Context(), rest))(t), fit(t, d, o))
				sameModels(t, must(s.Path(t.Context(), rest))(t).Models, must(sqrtreg.Path(t.Context(), d.x, d.y, &o))(t).Models)
				got, want := must(s.CrossValidate(t.Context(), rest))(t), must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t)
				testenv.AllNear(t, "the curve", slices.Concat(got.MSE, got.SE), slices.Concat(want.MSE, want.SE), 1e-7*slices.Min(want.MSE))
				sameReport(t, got.Model, want.Model)
			})
		})
	}
}

func TestASummaryExpandsRowsAndScoresAValidationSet(t *testing.T) {
	d, other := planted(2, 300, 3, 0.5, 1, 2).mapY(1, 100), planted(3, 50, 3, 0.5, 1, 2).mapY(1, 100)
	o := sqrtreg.Options{Degree: 3, NumLambdas: 5, Tolerance: 1e-9, Names: []string{"a", "b", "c"}, Validation: &sqrtreg.Validation{X: other.x, Y: other.y}}
	s, rest := summed(t, d, o)
	rest.Degree = 0
	got, want := must(s.CrossValidate(t.Context(), rest))(t), must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t)
	testenv.AllNear(t, "the curve", slices.Concat(got.MSE, got.SE), slices.Concat(want.MSE, want.SE), 1e-7)
	testenv.AllNear(t, "the predictions", must(got.Model.Predict(other.x))(t), must(want.Model.Predict(other.x))(t), 1e-6)
}

func TestHugeMeansAndCloseColumnsDoNotSpoilASummary(t *testing.T) {
	random := testenv.NewRandom(4)
	x := random.Matrix(3000, 6)
	x.Apply(func(_, _ int, v float64) float64 { return math.Round(v*1024) / 1024 }, x) // so that adding 1e9 is exact
	d := respond(random, x, 1, 2, -1)
	moved := d.clone()
	moved.x.Apply(func(_, _ int, v float64) float64 { return v + 1e9 }, moved.x)
	s, _ := summed(t, moved, sqrtreg.Options{})
	got, want := must(s.Fit(t.Context(), nil))(t), fit(t, d, sqrtreg.Options{})
	testenv.Near(t, "the objective", got.Objective, want.Objective, 1e-12*want.Objective)
	testenv.AllNear(t, "β", got.Beta(), want.Beta(), 1e-9)

	// Only the difference of two columns, a millionth of either, explains y.
	d = d.withColumn(1, func(i int) float64 { return x.At(i, 0) + 1e-6*x.At(i, 1) })
	s, rest := summed(t, d, sqrtreg.Options{Lambda: sqrtreg.Fixed(0)})
	_, beta := leastSquares(d, upTo(6), nil)
	testenv.AllNear(t, "least squares", must(s.Fit(t.Context(), rest))(t).Beta(), beta, 1e-8*largest(beta))
}

func TestASummaryCertifiesNothingBelowItsOwnRounding(t *testing.T) {
	s, rest := summed(t, planted(5, 900, 6, 1, 2), sqrtreg.Options{Tolerance: 1e-13})
	if m, err := s.Fit(t.Context(), rest); !errors.Is(err, sqrtreg.ErrStopped) || m.Status != sqrtreg.Stalled || m.Gap < 1e-13 || m.Gap > 1e-10 {
		t.Errorf("got %+v, %v", m, err)
	}
}

func saved(t *testing.T, s *sqrtreg.Summary) []byte { return must(s.MarshalBinary())(t) }

func TestSummariesMergeInAnyOrderAndSurviveSaving(t *testing.T) {
	d, cuts := planted(6, 5000, 9, 1, 1, -1, 0.5).mapY(1, 1e6), []int{0, 1, 4, 30, 700, 5000}
	o := sqrtreg.Options{FoldLabels: cycle(5000, 1, 2, 3), Weights: cycle(5000, 1, 2.0), NumLambdas: 8}
	whole, rest := summed(t, d, o)
	want := must(whole.CrossValidate(t.Context(), rest))(t)
	random := testenv.NewRandom(7)
	for range 6 {
		all := new(sqrtreg.Summary)
		must(0, all.UnmarshalBinary(saved(t, all)))(t)
		for _, k := range random.Perm(len(cuts) - 1) {
			var piece, loaded sqrtreg.Summary
			must(0, piece.Add(d.batch(upTo(cuts[k+1])[cuts[k]:], o.Weights, o.FoldLabels)))(t)
			must(0, errors.Join(loaded.UnmarshalBinary(saved(t, &piece)), all.Merge(&loaded), all.Merge(new(sqrtreg.Summary))))(t)
			if !bytes.Equal(saved(t, &loaded), saved(t, &piece)) {
				t.Fatal("loading or merging changed a summary")
			}
		}
		got := must(all.CrossValidate(t.Context(), rest))(t)
		testenv.AllNear(t, "the curve", got.MSE, want.MSE, 1e-12)
		testenv.AllNear(t, "β", got.Model.Beta(), want.Model.Beta(), 1e-12)
		if all.Rows() != 5000 {
			t.Errorf("%d rows", all.Rows())
		}
	}
}

func TestASummaryDoesNotDependOnThreadsOrStorage(t *testing.T) {
	d := planted(8, 9000, 20, 1, 1)
	var want []byte
	for k, storage := range testenv.Storages() {
		s := &sqrtreg.Summary{Folds: 2, Threads: 1 + k%2}
		must(0, s.Add(sqrtreg.Batch{X: storage.Of(d.x), Y: d.y}))(t)
		if k == 0 {
			want = saved(t, s)
		} else if !bytes.Equal(saved(t, s), want) {
			t.Errorf("%s gives another summary", storage.Name)
		}
	}
}

// The file holds the rows (i, i² mod 7) with y = 1 + 2i − 3·(i² mod 7), for i from 0 to 8, in
// a fold of six rows and one of three.
func TestASavedSummaryOfVersion1Opens(t *testing.T) {
	var s sqrtreg.Summary
	must(0, s.UnmarshalBinary(must(os.ReadFile("../../../testdata/summary1.bin"))(t)))(t)
	m := must(s.Fit(t.Context(), &sqrtreg.Options{Lambda: sqrtreg.Fixed(0)}))(t)
	testenv.AllNear(t, "the model and its rows", append(m.Beta(), m.Intercept, float64(m.Rows)), []float64{2, -3, 1, 9}, 1e-12)
}

func TestDamagedSummariesAreRefused(t *testing.T) {
	d := planted(9, 12, 2, 1, 1)
	s, _ := summed(t, d, sqrtreg.Options{FoldLabels: cycle(12, 0, 0, 0, 1)})
	whole, refusals := saved(t, s), 0
	testenv.Refused(t, s.UnmarshalBinary([]byte("a,b\n")), "not a saved summary")
	for at := range len(whole) - 4 {
		damaged := slices.Clone(whole)
		damaged[at] ^= 0xc1
		if s.UnmarshalBinary(damaged) == nil || s.UnmarshalBinary(whole[:at]) == nil {
			t.Fatalf("damage at byte %d went unnoticed", at)
		}
		// With its checksum mended, it must be refused or fit without a panic.
		end := len(damaged) - 4
		binary.LittleEndian.PutUint32(damaged[end:], crc32.ChecksumIEEE(damaged[:end]))
		if loaded := new(sqrtreg.Summary); loaded.UnmarshalBinary(damaged) != nil {
			refusals++
		} else if m, err := loaded.Fit(t.Context(), nil); m == nil && !errors.Is(err, sqrtreg.ErrInput) {
			t.Errorf("damage at byte %d gives %v", at, err)
		}
	}
	if refusals < 64 {
		t.Errorf("only %d refusals", refusals)
	}
}

func TestASummaryRefusesWhatItCannotDoAndStaysWhole(t *testing.T) {
	d := planted(10, 40, 3, 1, 1)
	s, _ := summed(t, d, sqrtreg.Options{})
	before, all := saved(t, s), upTo(40)
	fitting := func(o sqrtreg.Options) error {
		_, err := s.CrossValidate(t.Context(), &o)
		return err
	}
	_, empty := new(sqrtreg.Summary).Fit(t.Context(), nil)
	folded := &sqrtreg.Summary{Folds: 4}
	must(0, folded.Add(d.batch(all, nil, nil)))(t)
	for phrase, err := range map[string]error{
		"X[0, 2] is NaN":           s.Add(d.withColumn(2, func(int) float64 { return math.NaN() }).batch(all, nil, nil)),
		"have 2 columns":           s.Add(d.pickColumns([]int{0, 1}).batch(all, nil, nil)),
		"others have none":         s.Add(d.batch(all, nil, cycle(40, 1, 2))),
		"weight at index 1":        s.Add(d.batch(all, cycle(40, 1, -1.0), nil)),
		"too large to add up":      s.Add(d.batch(all, cycle(40, 1e308), nil)),
		"3 values for 40 rows":     s.Add(sqrtreg.Batch{X: d.x, Y: d.y[:3]}),
		"the matrix is nil":        s.Add(sqrtreg.Batch{}),
		"at most 5000 columns":     s.Check(5001),
		"there are 5151":           (&sqrtreg.Summary{Degree: 2}).Check(100),
		"at most 10 folds":         (&sqrtreg.Summary{Folds: 11}).Check(5000),
		"at most 1000 folds":       new(sqrtreg.Summary).Add(sqrtreg.Batch{X: mat.NewDense(1001, 1, nil), Y: make([]float64, 1001), FoldLabels: upTo(1001)}),
		"are in 4 folds":           s.Merge(folded),
		"only with another":        s.Merge(s),
		"no row of positive":       empty,
		"has no folds":             fitting(sqrtreg.Options{}),
		"with each batch":          fitting(sqrtreg.Options{Weights: cycle(40, 1.0)}),
		"need the rows themselves": fitting(sqrtreg.Options{Errors: sqrtreg.RobustErrors}),
		"made with degree 0":       fitting(sqrtreg.Options{Degree: 2}),
	} {
		testenv.Refused(t, err, phrase)
	}
	if !bytes.Equal(saved(t, s), before) {
		t.Error("a refusal changed the summary")
	}
}
