package endtoend

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestAHalfWidthIsARankOfTheErrorsOfSeparateFits(t *testing.T) {
	const rows = 59
	d, labels := planted(1, rows, 8, 1, 3, -2), cycle(rows, 0, 1, 2)
	o := sqrtreg.Options{FoldLabels: labels, Rule: sqrtreg.OneStandardError, Tolerance: 1e-10}
	chosen := crossValidated(t, d, o).Model
	o.Lambda, o.Calibrate = sqrtreg.Fixed(chosen.Lambda), true
	var sizes []float64
	for fold := range 3 {
		train := d.pickRows(where(rows, func(i int) bool { return labels[i] != fold }))
		test := d.pickRows(where(rows, func(i int) bool { return labels[i] == fold }))
		for i, predicted := range must(fit(t, train, sqrtreg.Options{Lambda: o.Lambda, Tolerance: 1e-10}).Predict(test.x))(t) {
			sizes = append(sizes, math.Abs(predicted-test.y[i]))
		}
	}
	slices.Sort(sizes)
	for _, m := range []*sqrtreg.Model{chosen, fit(t, d, o)} {
		for level, rank := range map[float64]int{0.5: 30, 0.7: 42, 0.9: 54, 0.895: 54, 0.91: 55, 0.975: 59} {
			testenv.Near(t, "the half-width", must(m.HalfWidth(level))(t), sizes[rank-1], 1e-6)
		}
		_, err := m.HalfWidth(0.99)
		testenv.Refused(t, err, "59 held-out rows vouch for at most 0.98")
	}
}

func TestWeightsEnterACalibrationAsTheyEnterAScore(t *testing.T) {
	d, held := planted(2, 60, 4, 1, 3), planted(3, 90, 4, 1, 3)
	calibration := func(held data, weights []float64, counts bool) *sqrtreg.Calibration {
		validation := &sqrtreg.Validation{X: held.x, Y: held.y, Weights: weights}
		return fit(t, d, sqrtreg.Options{Calibrate: true, Validation: validation, CountWeights: counts}).Calibration
	}
	same := func(what string, got, want *sqrtreg.Calibration) {
		testenv.AllNear(t, what, got.HalfWidths, want.HalfWidths, 1e-12)
		if got.Rows != want.Rows {
			t.Errorf("%s: %d rows, want %d", what, got.Rows, want.Rows)
		}
	}
	weights := cycle(90, 0.0, 1, 3)
	var repeated []int
	for i, weight := range weights {
		repeated = append(repeated, slices.Repeat([]int{i}, int(weight))...)
	}
	same("counts", calibration(held, weights, true), calibration(held.pickRows(repeated), nil, false))
	same("equal weights", calibration(held, cycle(90, 0.1), false), calibration(held, nil, false))
	same("scaled weights", calibration(held, scaled(1e200, weights), false), calibration(held, weights, false))
	// The weights add up to 120, and a row drawn by weight has 2.5.
	if top := last(calibration(held, weights, false).Levels); top != 0.975 {
		t.Errorf("the highest level is %v, and 120/122.5 is the most that the rows vouch for", top)
	}
}

// Rows of one cluster are twins, so any left in training would make the intervals far too short.
func TestIntervalsCoverNewClusters(t *testing.T) {
	covered := 0.0
	for seed := range uint64(10) {
		all := planted(seed, 560, 80, 1, 3, -2)
		clusters := tabulate(180, func(i int) int { return i / 3 })
		m := crossValidated(t, all.pickRows(clusters), sqrtreg.Options{Clusters: clusters, NumLambdas: 10, Folds: 5}).Model
		fresh, halfWidth := all.pickRows(upTo(560)[60:]), must(m.HalfWidth(0.9))(t)
		predicted := must(m.Predict(fresh.x))(t)
		covered += float64(len(where(500, func(i int) bool { return math.Abs(predicted[i]-fresh.y[i]) <= halfWidth }))) / 5000
	}
	testenv.Near(t, "the coverage", covered, 0.9, 0.04)
}

func TestACalibrationIsSavedInBoundedSpaceAndChecked(t *testing.T) {
	m := fit(t, planted(4, 12_000, 2, 1, 3), sqrtreg.Options{Calibrate: true})
	text := must(json.Marshal(m))(t)
	var loaded sqrtreg.Model
	if err := json.Unmarshal(text, &loaded); err != nil || len(text) > 4000 {
		t.Fatalf("%d bytes: %v", len(text), err)
	}
	testenv.Near(t, "the half-width", must(loaded.HalfWidth(0.95))(t), 1.96, 0.05)
	for _, damage := range [][2]string{{`"levels":[0.01,`, `"levels":[`}, {`"levels":[0.01,`, `"levels":[0.5,`}, {`"half_widths":[`, `"half_widths":[-`}} {
		testenv.Refused(t, json.Unmarshal([]byte(strings.Replace(string(text), damage[0], damage[1], 1)), &loaded), "calibration")
	}
	for _, level := range []float64{0, 1, 90, math.NaN()} {
		_, err := m.HalfWidth(level)
		testenv.Refused(t, err, "between 0 and 1")
	}
}

func TestAModelWithoutACalibrationSaysHowToGetOne(t *testing.T) {
	d := planted(5, 80, 4, 1, 3)
	summary := &sqrtreg.Summary{Folds: 4}
	if err := summary.Add(sqrtreg.Batch{X: d.x, Y: d.y}); err != nil {
		t.Fatal(err)
	}
	_, err := fit(t, d, sqrtreg.Options{}).HalfWidth(0.9)
	testenv.Refused(t, err, "--calibrate")
	_, err = must(summary.CrossValidate(t.Context(), nil))(t).Model.HalfWidth(0.9)
	testenv.Refused(t, err, "Summary keeps no rows")

	// The rows of a validation set are real, whatever was trained on.
	held := planted(6, 50, 4, 1, 3)
	o := sqrtreg.Options{Validation: &sqrtreg.Validation{X: held.x, Y: held.y}, NumLambdas: 5}
	got, want := must(summary.CrossValidate(t.Context(), &o))(t).Model, crossValidated(t, d, o).Model
	testenv.AllNear(t, "the half-widths", got.Calibration.HalfWidths, want.Calibration.HalfWidths, 1e-5)
}

func TestAnInterruptedCalibrationKeepsTheModel(t *testing.T) {
	d := planted(7, 80, 4, 1, 3)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m, err := sqrtreg.Fit(ctx, d.x, d.y, &sqrtreg.Options{Calibrate: true, Threads: 1, Progress: func(p sqrtreg.Progress) {
		if p.Done > 0 {
			cancel()
		}
	}})
	if !errors.Is(err, sqrtreg.ErrStopped) || m.Calibration != nil {
		t.Fatalf("got %+v and %v", m, err)
	}
	sameModel(t, m, fit(t, d, sqrtreg.Options{}))
}
