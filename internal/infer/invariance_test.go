package infer_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func TestUnitsChangeResultsOnlyByThemselves(t *testing.T) {
	x, y := drawn(60, 90, 0.7)
	scale := func(j int) float64 { return []float64{1e-30, -3, 1e12}[j%3] }
	var moved mat.Dense
	moved.Apply(func(_, j int, v float64) float64 { return (v + []float64{0, 1e6}[j%2]) * scale(j) }, x)
	const yScale = 1e-9
	movedY := make([]float64, len(y))
	for i := range y {
		movedY[i] = (y[i] - 1e5) * yScale
	}
	for _, o := range noises(len(y)) {
		got := infer(t, &moved, movedY, o, sqrtreg.Question{}).Estimates
		for j, c := range got {
			back := scale(j) / yScale
			got[j].Value, got[j].SE = c.Value*back, c.SE*math.Abs(back)
			got[j].Lower, got[j].Upper = min(c.Lower*back, c.Upper*back), max(c.Lower*back, c.Upper*back)
		}
		same(t, got, infer(t, x, y, o, sqrtreg.Question{}).Estimates, 1e-6)
	}
}

func TestStorageAndThreadsChangeNothing(t *testing.T) {
	x, y := drawn(80, 100, 0.8)
	x.Apply(func(_, _ int, v float64) float64 { return max(v-0.3, 0) }, x)
	testenv.RoundToSingle(x)
	o := sqrtreg.Options{Threads: 1, Weights: slices.Repeat([]float64{1, 2, 0, 0.5}, 20)}
	want := infer(t, x, y, o, sqrtreg.Question{}).Estimates
	o.Threads = 2
	same(t, infer(t, x, y, o, sqrtreg.Question{}).Estimates, want, 0)
	for _, storage := range testenv.Storages() {
		t.Run(storage.Name, func(t *testing.T) { same(t, infer(t, storage.Of(x), y, o, sqrtreg.Question{}).Estimates, want, 1e-8) })
	}
}

func TestWeightsStandForRows(t *testing.T) {
	x, y := drawn(80, 40, 0.7)
	for _, pattern := range [][]float64{{1, 1, 0, 1}, {1, 3, 0, 2}} {
		weights := slices.Repeat(pattern, 20)
		for _, short := range noises(len(y)) {
			long := sqrtreg.Options{Errors: short.Errors}
			var entries, longY []float64
			for i, w := range weights {
				for range int(w) {
					entries, longY = append(entries, x.RawRowView(i)...), append(longY, y[i])
					if short.Clusters != nil {
						long.Clusters = append(long.Clusters, short.Clusters[i])
					}
				}
			}
			short.Weights, short.CountWeights = weights, slices.Max(pattern) > 1
			got, want := infer(t, x, y, short, sqrtreg.Question{}), infer(t, mat.NewDense(len(longY), 40, entries), longY, long, sqrtreg.Question{})
			same(t, got.Estimates, want.Estimates, 1e-8)
			if got.Rows != want.Rows {
				t.Errorf("%d rows, want %d", got.Rows, want.Rows)
			}
		}
	}
}

func TestFactorsKeepColumnsAndLeaveThemOut(t *testing.T) {
	x, y := drawn(80, 30, 0.7)
	factors := slices.Repeat([]float64{1}, 30)
	factors[7], factors[28], factors[29] = 0, math.Inf(1), math.Inf(1)
	got := infer(t, x, y, sqrtreg.Options{PenaltyFactors: factors}, sqrtreg.Question{})
	same(t, got.Estimates, infer(t, x.Slice(0, 80, 0, 28), y, sqrtreg.Options{}, sqrtreg.Question{Keep: []int{7, 7}}).Estimates, 1e-9)
}

func TestADegreeIsItsMonomialsWithoutTheConstant(t *testing.T) {
	x, y := drawn(90, 4, 0.3)
	got := infer(t, x, y, sqrtreg.Options{Degree: 2}, sqrtreg.Question{}).Estimates
	names := []string{"1"}
	for _, c := range got {
		names = append(names, c.Name)
	}
	expanded := mat.DenseCopyOf(testenv.Must(linalg.NewPolynomial(x, 2)))
	same(t, got, infer(t, expanded, y, sqrtreg.Options{Names: names}, sqrtreg.Question{}).Estimates[1:], 1e-9)
	if names[6] != "x1*x2" {
		t.Errorf("the names are %v", names)
	}
}
