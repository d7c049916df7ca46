package cluster

import (
	"context"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

// The tests run in every process of a world, so they must not end one early with Fatal.

var oneToFour = []int{1, 2, 3, 4}

// draw returns the same problem in every process. A share of the entries is zero.
func draw(rows, cols int, zeros float64) (*mat.Dense, []float64) {
	random := testenv.NewRandom(uint64(rows))
	x := random.Matrix(rows, cols)
	random.Thin(x, zeros)
	testenv.RoundToSingle(x)
	y := random.Vector(rows)
	for i := range y {
		// The columns that matter stand on both sides of the cuts.
		y[i] = 3 + 0.3*y[i] + 2*x.At(i, 0) - 3*x.At(i, cols/2-1) + 3*x.At(i, cols/2) + 2*x.At(i, cols-1)
	}
	return x, y
}

// cuts divide a length unevenly. With three processes the middle one has nothing, and with four the first.
func cuts(length int, w *World) (from, to int) {
	at := [][]int{{0, length}, {0, length / 2, length}, {0, length / 2, length / 2, length}, {0, 0, 1, length / 2, length}}[w.Size()-1]
	return at[w.Rank()], at[w.Rank()+1]
}

type storage func(x *mat.Dense) mat.Matrix

func asDense(x *mat.Dense) mat.Matrix  { return x }
func asSparse(x *mat.Dense) mat.Matrix { return testenv.Sparse(x) }

// kinds are the problems that every penalty is tried on.
var kinds = []struct {
	name  string
	zeros float64
	store storage
}{{"dense", 0, asDense}, {"sparse", 0.7, asSparse}}

func columnsOf(x *mat.Dense, w *World, store storage) mat.Matrix {
	rows, cols := x.Dims()
	from, to := cuts(cols, w)
	if from == to {
		return nil
	}
	return store(mat.DenseCopyOf(x.Slice(0, rows, from, to)))
}

// onColumns shares x, and runs check in process 0.
func onColumns(t *testing.T, w *World, x *mat.Dense, store storage, check func(ctx context.Context, shared mat.Matrix) error) {
	t.Helper()
	if err := w.ShareColumns(t.Context(), columnsOf(x, w, store), check); err != nil {
		t.Error(err)
	}
}

// everyPenalty has groups of 7 columns, one of which straddles the middle of 300 or of 20.
func everyPenalty(cols int) map[string]sqrtreg.Penalty {
	labels := make([]int, cols)
	for j := range labels {
		labels[j] = j / 7
	}
	penalties := map[string]sqrtreg.Penalty{}
	for _, kind := range frontend.PenaltyKinds() {
		penalties[kind.Name] = testenv.Must(frontend.NamedPenalty(kind.Name, frontend.PenaltyParameters{Labels: labels}))
	}
	return penalties
}

// tight is the tolerance of fits that are compared.
const tight = 1e-9

func sameModel(t *testing.T, what string, got, want *sqrtreg.Model) {
	t.Helper()
	testenv.Near(t, what+": λ", got.Lambda, want.Lambda, 1e-9*want.Lambda)
	testenv.Near(t, what+": the objective", got.Objective, want.Objective, 10*tight*want.Objective)
	testenv.Near(t, what+": the intercept", got.Intercept, want.Intercept, 1e-6*max(1, want.Intercept, -want.Intercept))
	testenv.AllNear(t, what+": β", got.Beta(), want.Beta(), 1e-6)
	if got.Rows != want.Rows || got.Status != sqrtreg.Converged {
		t.Errorf("%s: %d rows and %s, want %d", what, got.Rows, got.Status, want.Rows)
	}
}

func sameFit(t *testing.T, what string, got *sqrtreg.Model, x mat.Matrix, y []float64, opts *sqrtreg.Options) {
	t.Helper()
	want := testenv.Must(sqrtreg.Fit(t.Context(), x, y, opts))
	sameModel(t, what, got, want)
	if len(want.Coefficients) == 0 {
		t.Errorf("%s: the model is empty, and shows nothing", what)
	}
}
