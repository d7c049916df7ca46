package endtoend

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// chained has columns that correlate with their neighbours, and a response of three differences of those.
func chained(seed uint64, rows, columns int, noise float64) (x *mat.Dense, y []float64, truth []int) {
	random := testenv.NewRandom(seed)
	x, y = random.Matrix(rows, columns), random.Vector(rows)
	truth = []int{1, 2, 5, 6, 9, 10}
	for i := range rows {
		row := x.RawRowView(i)
		for j := 1; j < columns; j++ {
			row[j] = 0.8*row[j-1] + 0.6*row[j]
		}
		y[i] = noise*y[i] + 3 + row[1] - row[2] + row[5] - row[6] + row[9] - row[10]
	}
	return x, y, truth
}

func chosenColumns(m *sqrtreg.Model) (columns []int) {
	for _, c := range m.Coefficients {
		columns = append(columns, c.Index)
	}
	return columns
}

func fitSubset(t *testing.T, x mat.Matrix, y []float64, o sqrtreg.Options) *sqrtreg.Model {
	t.Helper()
	o.Penalty = sqrtreg.L0{}
	return testenv.Must(sqrtreg.Fit(t.Context(), x, y, &o))
}

func TestBestSubsetAgreesWithEnumeration(t *testing.T) {
	for seed := range uint64(20) {
		x, y, _ := chained(seed, 40, 11, 0.2+0.04*float64(seed))
		m := fitSubset(t, x, y, sqrtreg.Options{})
		least := verify.CentredSubsets(x, y, m.Lambda).Least()
		testenv.Near(t, "the objective", m.Objective, least, 1e-9*least)
		if m.Route != "search" || !math.IsNaN(m.Gap) || !math.IsNaN(m.KneeScale) || !(m.Stationarity <= m.Tolerance) {
			t.Errorf("the certificate of %+v", m)
		}
	}
}

func TestTheCheckerOfSubsetsSeesEachKindOfMove(t *testing.T) {
	x, y, truth := chained(1, 100, 14, 0.1)
	p := verify.CentredSubsets(x, y, 3.5)
	for name, support := range map[string][]int{"addition": truth[1:], "removal": append([]int{13}, truth...), "swap": append([]int{0}, truth[1:]...)} {
		testenv.Near(t, name, p.Gain(support), 1-p.Objective(truth)/p.Objective(support), 1e-7)
	}
	testenv.Near(t, "the gain at the best subset", p.Gain(truth), 0, 0)
}

func TestBestSubsetFindsColumnsThatHelpOnlyTogether(t *testing.T) {
	x, y, truth := chained(2, 150, 600, 0.2)
	testenv.RoundToSingle(x)
	for _, storage := range testenv.Storages() {
		m := fitSubset(t, storage.Of(x), y, sqrtreg.Options{})
		if !slices.Equal(chosenColumns(m), truth) {
			t.Errorf("%s: %v", storage.Name, chosenColumns(m))
		}
		above := fitSubset(t, storage.Of(x), y, sqrtreg.Options{Lambda: sqrtreg.Fixed(1.001 * m.LambdaMax)})
		if len(above.Coefficients) > 0 {
			t.Errorf("%s: above λmax, %v", storage.Name, chosenColumns(above))
		}
	}
}

func TestBestSubsetWithoutNoiseIsTheSmallestExactFit(t *testing.T) {
	x, y, truth := chained(3, 120, 200, 0)
	x.SetCol(150, mat.Col(nil, 151, x))
	if got := chosenColumns(fitSubset(t, x, y, sqrtreg.Options{})); !slices.Equal(got, truth) {
		t.Error(got)
	}
}

func TestBestSubsetChecksEveryMonomial(t *testing.T) {
	random := testenv.NewRandom(4)
	x, y := random.Matrix(30, 10), random.Vector(30)
	for i := range y {
		y[i] = 0.01*y[i] + 8*x.At(i, 0) + 4*x.At(i, 1)*x.At(i, 2) + 2*x.At(i, 3) + x.At(i, 4)
	}
	m := fitSubset(t, x, y, sqrtreg.Options{Degree: 4, Lambda: sqrtreg.Fixed(4.5)})
	p := verify.CentredSubsets(testenv.Must(linalg.NewPolynomial(x, 4)), y, m.Lambda)
	if gain := p.Gain(chosenColumns(m)); gain > m.Tolerance || len(m.Coefficients) == 0 {
		t.Errorf("a move gains %g, with %d of %d columns", gain, len(m.Coefficients), m.Columns)
	}
}

func TestBestSubsetTakesCountsAsRowsAndIgnoresUnits(t *testing.T) {
	x, y, _ := chained(5, 50, 20, 0.5)
	var twice mat.Dense
	twice.Stack(x, x)
	want := fitSubset(t, &twice, slices.Concat(y, y), sqrtreg.Options{})
	counted := fitSubset(t, x, y, sqrtreg.Options{Weights: slices.Repeat([]float64{2}, len(y)), CountWeights: true})
	testenv.AllNear(t, "under counts", counted.Beta(), want.Beta(), 1e-10)
	testenv.Near(t, "the objective", counted.Objective, want.Objective, 1e-10)

	twice.Scale(1000, &twice)
	scaled := fitSubset(t, &twice, slices.Concat(y, y), sqrtreg.Options{NoStandardize: true, Pivotal: sqrtreg.PivotalFormula}).Beta()
	floats.Scale(1000, scaled)
	testenv.AllNear(t, "in other units", scaled, want.Beta(), 1e-10)
}

// On independent columns the formula is all but exact.
func TestTheSimulatedLevelOfBestSubsetIsOnTheScaleOfTheFormula(t *testing.T) {
	random := testenv.NewRandom(6)
	x, y := random.Matrix(25, 300), random.Vector(25)
	formula := fitSubset(t, x, y, sqrtreg.Options{}).Lambda
	testenv.Near(t, "λ", fitSubset(t, x, y, sqrtreg.Options{Pivotal: sqrtreg.PivotalSimulated}).Lambda, formula, 0.04*formula)
}

func TestTheCurveOfBestSubsetIsThatOfSeparateFits(t *testing.T) {
	for _, columns := range []int{12, 400} {
		x, y, _ := chained(7, 200, columns, 0.2)
		labels, squares := slices.Repeat([]int{0, 1, 2, 3}, 50), 0.0
		options := sqrtreg.Options{Penalty: sqrtreg.L0{}, Lambdas: []float64{30, 4.5}, FoldLabels: labels}
		cv := testenv.Must(sqrtreg.CrossValidate(t.Context(), x, y, &options))
		for fold := range 4 {
			weights := make([]float64, len(y))
			for i, label := range labels {
				if label != fold {
					weights[i] = 1
				}
			}
			m := fitSubset(t, x, y, sqrtreg.Options{Weights: weights, Lambda: sqrtreg.Fixed(4.5)})
			for i, fitted := range testenv.Times(x, m.Beta()) {
				residual := fitted + m.Intercept - y[i]
				squares += (1 - weights[i]) * residual * residual
			}
		}
		testenv.Near(t, "the held-out error", cv.MSE[1], squares/float64(len(y)), 1e-10)
	}
}

func TestAStoppedSearchClaimsNothing(t *testing.T) {
	x, y, _ := chained(8, 100, 400, 0.2)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for want, o := range map[sqrtreg.Status]sqrtreg.Options{
		sqrtreg.IterationLimit: {MaxIterations: 3},
		sqrtreg.Cancelled: {Progress: func(p sqrtreg.Progress) {
			if p.Route == "search" {
				cancel()
			}
		}},
	} {
		o.Penalty = sqrtreg.L0{}
		within := t.Context()
		if want == sqrtreg.Cancelled {
			within = ctx
		}
		m, err := sqrtreg.Fit(within, x, y, &o)
		if !errors.Is(err, sqrtreg.ErrStopped) || m.Status != want {
			t.Errorf("%v: %+v, %v", want, m, err)
		}
	}
}

func TestBestSubsetRefusesByName(t *testing.T) {
	for phrase, o := range map[string]sqrtreg.Options{
		"ridge": {Ridge: 1}, "positive": {Positive: true}, "robust errors": {Errors: sqrtreg.RobustErrors}, "clusters": {Clusters: []int{0}},
		"ssn-pmm": {Solver: sqrtreg.SSNPMM}, "padmm": {Solver: sqrtreg.PrimalADMM}, "dadmm": {Solver: sqrtreg.DualADMM},
		"factor at index 1": {PenaltyFactors: []float64{0, 2}},
	} {
		o.Penalty = sqrtreg.L0{}
		testenv.Refused(t, o.Validate(), phrase)
		testenv.Refused(t, o.Validate(), "l0")
	}
}
