package summary_test

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/summary"
)

// exactScatter returns the root of Σ w·(z − mean z)², for z = Xβ − y, in 300-bit arithmetic.
func exactScatter(x mat.Matrix, y, weights, beta []float64) float64 {
	exact := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(300) }
	total, sum, squares := exact(0), exact(0), exact(0)
	for i, w := range weights {
		z := exact(-y[i])
		for j, b := range beta {
			if term := exact(b); b != 0 {
				z.Add(z, term.Mul(term, exact(x.At(i, j))))
			}
		}
		weighted := exact(0).Mul(z, exact(w))
		total.Add(total, exact(w))
		sum.Add(sum, weighted)
		squares.Add(squares, z.Mul(z, weighted))
	}
	value, _ := squares.Sub(squares, sum.Quo(sum.Mul(sum, sum), total)).Float64()
	return math.Sqrt(value)
}

func sumUp(e *blas.Engine, x *mat.Dense, y, weights []float64, folds, batch int) *summary.Summary {
	rows, cols := x.Dims()
	s := summary.New(summary.Layout{Inputs: cols, Columns: cols, Folds: folds})
	for from := 0; from < rows; from += batch {
		to := min(from+batch, rows)
		source := testenv.Must(new(design.Reader).Open(x.Slice(from, to, 0, cols)))
		if err := s.Add(e, problem.Data{X: source, Y: y[from:to], Weights: weights[from:to]}, nil, 1); err != nil {
			panic(err)
		}
	}
	return s
}

// The residual of a difference of two close columns is where XᵀX would lose every digit.
func TestStandInsKeepResidualsWithinTheStatedRounding(t *testing.T) {
	const rows, cols = 6000, 37
	e := blas.New(2)
	defer e.Close()
	for name, c := range map[string]struct {
		apart, mean, unit, weightSpread float64
		batch                           int
	}{
		"plain":            {1, 0, 1, 0, rows},
		"correlated":       {0.03, 0, 1, 0, rows},
		"nearly dependent": {1e-9, 0, 1, 0, 2500},
		"huge means":       {1e-3, 1e9, 1, 1, 700},
		"row by row":       {1e-6, 1e3, 1, 0, 1},
		"wild weights":     {1e-6, 5, 1, 10, 900},
		"tiny units":       {1, 1, 1e-120, 0, rows},
		"huge units":       {1, 1, 1e120, 0, rows},
	} {
		random := testenv.NewRandom(3)
		x, y, weights := random.Matrix(rows, cols), random.Vector(rows), random.Vector(rows)
		for i := range rows {
			row := x.RawRowView(i)
			row[20], row[5], weights[i] = row[1]+c.apart*row[20], 0.1, math.Exp(c.weightSpread*weights[i])
			y[i] = c.unit * (c.apart*y[i] + row[20] - row[1])
			blas.ShiftScale(row, -c.mean, c.unit)
		}
		got := testenv.Must(sumUp(e, x, y, weights, 3, c.batch).StandIns(e, c.batch > 1000, true))
		beta := make([]float64, cols)
		beta[1], beta[20], beta[5] = -1, 1, 7
		want, unit := exactScatter(x, y, weights, beta), make([]float64, cols)
		unit[1] = 1
		size := 2 * exactScatter(x, make([]float64, rows), weights, unit)
		testenv.Near(t, name, exactScatter(got.X, got.Y, got.Weights, beta), want, got.Columns*size+got.Stretch*want)
		if got.Columns > 1e-12 || got.Stretch > 1e-11 {
			t.Errorf("%s: the stated rounding is %+v", name, got.Rounding)
		}
		if column := mat.Col(nil, 5, got.X); slices.Min(column) != slices.Max(column) {
			t.Errorf("%s: a constant column varies", name)
		}
	}
}

func TestFoldsAreBalancedAndFollowNoPeriod(t *testing.T) {
	const folds, rows = 10, 100_000
	var byPlace [folds][folds]int
	for row := range int64(rows) {
		byPlace[summary.Deal(0, folds, row)][row%folds]++
	}
	for fold, counts := range byPlace {
		total := 0
		for _, count := range counts {
			total += count
			testenv.Near(t, "the rows of one place in a run", float64(count), rows/folds/folds, 150)
		}
		if total != rows/folds {
			t.Errorf("fold %d has %d rows", fold, total)
		}
	}
}
