package tuning_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
)

func prepared(t *testing.T, x mat.Matrix, y []float64, transform design.Transform) *design.Regression {
	reader := new(design.Reader)
	reader.Begin(t.Context())
	return testenv.Must(design.Prepare(testenv.Engine(t), testenv.Must(reader.Open(x)), y, transform))
}

func loadingsAfter(t *testing.T, data *design.Regression, clusters []int, support ...int) []float64 {
	return testenv.Must(tuning.Loadings(testenv.Engine(t), data, clusters, func([]float64) ([]int, error) { return support, nil }))
}

func runsOf(length, rows int) []int {
	labels := make([]int, rows)
	for i := range labels {
		labels[i] = 7 - 3*(i/length)
	}
	return labels
}

// The values are the recorded results of the Stata package lassopack.
func TestLoadingsReproduceLassopack(t *testing.T) {
	data := testenv.Must(dataset.ReadFile(t.Context(), testenv.DataFile(t, "kielmc.csv"), dataset.Options{Response: "lrprice"}))
	for name, c := range map[string]struct {
		clusters []int
		lambda   float64
		want     []float64
	}{
		"robust":    {nil, 3.3289869, []float64{0.5454463, 0, 0, 0.1062146, 0.0042061, 0, 0}},
		"clustered": {runsOf(10, len(data.Y)), 3.1586141, []float64{0.5633576, 0, 0, 0.0963444, 0.0022593, 0, 0}},
	} {
		options := &sqrtreg.Options{Lambda: sqrtreg.Fixed(c.lambda), Errors: sqrtreg.RobustErrors, Clusters: c.clusters}
		testenv.AllNear(t, name, testenv.Must(sqrtreg.Fit(t.Context(), data.X, data.Y, options)).Beta(), c.want, 1e-6)
	}
}

// unevenData has sparse columns, and noise that grows with the first of them.
func unevenData(rows, columns int) (*mat.Dense, []float64) {
	random := testenv.NewRandom(1)
	x, y := random.Matrix(rows, columns), random.Vector(rows)
	random.Thin(x, 0.7)
	testenv.RoundToSingle(x)
	for i := range y {
		y[i] *= 0.3 + math.Abs(x.At(i, 0))
		x.Set(i, 2, x.At(i, 2)*1024)
		x.Set(i, 3, 5)
	}
	return x, y
}

// leftOver returns √w·v after weighted least squares on a constant and some columns.
func leftOver(x *mat.Dense, weights, v []float64, columns ...int) []float64 {
	a, b := mat.NewDense(len(v), 1+len(columns), nil), mat.NewVecDense(len(v), nil)
	for i, w := range weights {
		a.Set(i, 0, math.Sqrt(w))
		b.SetVec(i, math.Sqrt(w)*v[i])
		for k, j := range columns {
			a.Set(i, k+1, math.Sqrt(w)*x.At(i, j))
		}
	}
	var coefficients, fitted mat.VecDense
	if err := coefficients.SolveVec(a, b); err != nil {
		panic(err)
	}
	fitted.MulVec(a, &coefficients)
	b.SubVec(b, &fitted)
	return b.RawVector().Data
}

func TestLoadingsFollowTheirFormulaOnEveryStorage(t *testing.T) {
	const rows, columns, free, chosen, counted = 300, 140, 4, 6, 200
	x, y := unevenData(rows, columns)
	weights, factors := make([]float64, rows), slices.Repeat([]float64{1}, columns)
	for i := range weights {
		weights[i] = float64(i % 3)
	}
	factors[free], factors[5] = 0, 7
	e := leftOver(x, weights, y, free, chosen)
	for _, clusters := range [][]int{nil, runsOf(7, rows)} {
		want := slices.Repeat([]float64{1}, columns)
		for j := range want {
			if j == 3 || j == free {
				continue
			}
			column, sums := leftOver(x, weights, mat.Col(nil, j, x), free), map[int]float64{}
			var scores, columnSquares, noiseSquares float64
			for i, g := range runsOf(1, rows) {
				if clusters != nil {
					g = clusters[i]
				}
				sums[g] += column[i] * e[i]
				columnSquares, noiseSquares = columnSquares+column[i]*column[i], noiseSquares+e[i]*e[i]
			}
			for _, sum := range sums {
				scores += sum * sum
			}
			want[j] = max(1, math.Sqrt(counted*scores/columnSquares/noiseSquares))
		}
		if want[0] < 1.3 {
			t.Fatalf("the noise is too even for a test: the first loading is %v", want[0])
		}
		for _, storage := range testenv.Storages() {
			data := prepared(t, storage.Of(x), y, design.Transform{Intercept: true, Weights: weights, Factors: factors})
			testenv.AllNear(t, fmt.Sprint(storage.Name, " ", clusters != nil), loadingsAfter(t, data, clusters, chosen), want, 1e-10)
		}
	}
}

func TestLoadingsTreatCountsAsRepeatedRows(t *testing.T) {
	x, y := unevenData(60, 9)
	counts := make([]float64, len(y))
	var entries, longY []float64
	var longClusters []int
	clusters := runsOf(5, len(y))
	for i := range y {
		counts[i] = float64(i % 4)
		for range i % 4 {
			entries, longY, longClusters = append(entries, x.RawRowView(i)...), append(longY, y[i]), append(longClusters, clusters[i])
		}
	}
	long := prepared(t, mat.NewDense(len(longY), 9, entries), longY, design.Transform{})
	short := prepared(t, testenv.Sparse(x), y, design.Transform{Weights: counts, Counts: true})
	testenv.AllNear(t, "robust", loadingsAfter(t, short, nil, 1), loadingsAfter(t, long, nil, 1), 1e-12)
	testenv.AllNear(t, "clustered", loadingsAfter(t, short, clusters, 1), loadingsAfter(t, long, longClusters, 1), 1e-12)
}

func TestLoadingsAreOneWithoutNoiseAndPassOnAnError(t *testing.T) {
	x, _ := unevenData(40, 8)
	for _, y := range [][]float64{mat.Col(nil, 1, x), make([]float64, 40)} {
		data := prepared(t, x, y, design.Transform{Intercept: true})
		testenv.AllNear(t, "the loadings", loadingsAfter(t, data, nil, 1), slices.Repeat([]float64{1}, 8), 0)
		failure := errors.New("no fit")
		if _, err := tuning.Loadings(testenv.Engine(t), data, nil, func([]float64) ([]int, error) { return nil, failure }); !errors.Is(err, failure) {
			t.Errorf("the error is %v", err)
		}
	}
}
