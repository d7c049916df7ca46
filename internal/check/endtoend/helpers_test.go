package endtoend

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// data is a regression problem. Its entries fit a float32, so that every
// storage holds the same matrix.
type data struct {
	x *mat.Dense
	y []float64
}

// planted draws Gaussian columns, and y = 5 + Xβ + noise. The first coefficients
// are those given, and the others 0.
func planted(seed uint64, rows, cols int, noise float64, leading ...float64) data {
	random := testenv.NewRandom(seed)
	x := random.Matrix(rows, cols)
	testenv.RoundToSingle(x)
	return respond(random, x, noise, leading...)
}

func respond(random testenv.Random, x *mat.Dense, noise float64, leading ...float64) data {
	rows, cols := x.Dims()
	y := testenv.Times(x, padded(leading, cols))
	floats.AddScaled(y, noise, random.Vector(rows))
	floats.AddConst(5, y)
	return data{x, y}
}

// everyday is a small problem on which the default λ selects some columns under
// every penalty. A third of its entries are zero, and its columns have uneven
// means and spreads.
func everyday(seed uint64) data {
	random := testenv.NewRandom(seed)
	x := random.Matrix(everydayRows, everydayCols)
	x.Apply(func(_, j int, v float64) float64 { return (v + float64(j%3)/2) * (1 + float64(j%4)/4) }, x)
	random.Thin(x, 1.0/3)
	testenv.RoundToSingle(x)
	return respond(random, x, 0.5, 3, 0, 0, 0, -2, 0, 0, 0, 1)
}

const everydayRows, everydayCols = 48, 12

func padded(leading []float64, n int) []float64 {
	return append(slices.Clone(leading), make([]float64, n-len(leading))...)
}

func (d data) rows() int { return len(d.y) }

func (d data) cols() int { return d.x.RawMatrix().Cols }

func (d data) clone() data { return data{mat.DenseCopyOf(d.x), slices.Clone(d.y)} }

// mapY returns the data with scale·y + shift.
func (d data) mapY(scale, shift float64) data {
	return data{d.x, tabulate(d.rows(), func(i int) float64 { return scale*d.y[i] + shift })}
}

func (d data) withColumn(j int, entry func(i int) float64) data {
	d = d.clone()
	d.x.SetCol(j, tabulate(d.rows(), entry))
	return d
}

func (d data) pickRows(rows []int) data {
	x := mat.NewDense(len(rows), d.cols(), nil)
	x.Apply(func(i, j int, _ float64) float64 { return d.x.At(rows[i], j) }, x)
	return data{x, pick(d.y, rows)}
}

func (d data) pickColumns(cols []int) data {
	x := mat.NewDense(d.rows(), len(cols), nil)
	x.Apply(func(i, j int, _ float64) float64 { return d.x.At(i, cols[j]) }, x)
	return data{x, d.y}
}

func tabulate[T any](n int, entry func(int) T) []T {
	values := make([]T, n)
	for k := range values {
		values[k] = entry(k)
	}
	return values
}

// cycle repeats a pattern to length n.
func cycle[T any](n int, pattern ...T) []T {
	return tabulate(n, func(k int) T { return pattern[k%len(pattern)] })
}

// pick returns nil for nil.
func pick[T any](values []T, positions []int) []T {
	if values == nil {
		return nil
	}
	return tabulate(len(positions), func(k int) T { return values[positions[k]] })
}

func upTo(n int) []int { return tabulate(n, func(k int) int { return k }) }

func where(n int, keep func(int) bool) []int {
	return slices.DeleteFunc(upTo(n), func(k int) bool { return !keep(k) })
}

func scaled(factor float64, x []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(x)), factor, x)
}

func square(x float64) float64 { return x * x }

func largest(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }

func support(m *sqrtreg.Model) []int {
	return tabulate(len(m.Coefficients), func(k int) int { return m.Coefficients[k].Index })
}

func last[T any](values []T) T { return values[len(values)-1] }

// must ends the test on an error: must(f())(t).
func must[T any](value T, err error) func(fataler) T {
	return func(t fataler) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// fataler is a *testing.T or a *rapid.T.
type fataler interface {
	Helper()
	Fatal(args ...any)
}

func fit(t *testing.T, d data, o sqrtreg.Options) *sqrtreg.Model {
	t.Helper()
	return must(sqrtreg.Fit(t.Context(), d.x, d.y, &o))(t)
}

func cancelled(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

// tight is a tolerance at which two fits of one problem have coefficients that
// agree to closeEnough of the largest.
const tight, closeEnough = 1e-10, 1e-6

func sameCoefficients(t *testing.T, got, want []float64) {
	t.Helper()
	testenv.AllNear(t, "β", got, want, closeEnough*largest(want))
}

func sameModel(t *testing.T, got, want *sqrtreg.Model) {
	t.Helper()
	testenv.Near(t, "λ", got.Lambda, want.Lambda, 1e-10*want.Lambda)
	testenv.Near(t, "the intercept", got.Intercept, want.Intercept, closeEnough*(math.Abs(want.Intercept)+largest(want.Beta())))
	sameCoefficients(t, got.Beta(), want.Beta())
}

func sameModels(t *testing.T, got, want []*sqrtreg.Model) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d models, want %d", len(got), len(want))
	}
	for k := range got {
		sameModel(t, got[k], want[k])
	}
}

// leastSquares regresses y on a constant and some columns, by gonum's QR. It
// returns the intercept, and a coefficient for every column.
func leastSquares(d data, cols []int, weights []float64) (intercept float64, beta []float64) {
	a, b := mat.NewDense(d.rows(), len(cols)+1, nil), mat.NewVecDense(d.rows(), nil)
	for i, y := range d.y {
		root := 1.0
		if weights != nil {
			root = math.Sqrt(weights[i])
		}
		a.SetRow(i, scaled(root, append(pick(d.x.RawRowView(i), cols), 1)))
		b.SetVec(i, root*y)
	}
	var solution mat.VecDense
	if err := solution.SolveVec(a, b); err != nil {
		panic(err)
	}
	beta = make([]float64, d.cols())
	for k, j := range cols {
		beta[j] = solution.AtVec(k)
	}
	return solution.AtVec(len(cols)), beta
}

func isLeastSquares(t *testing.T, m *sqrtreg.Model, d data, cols []int, weights []float64) {
	t.Helper()
	intercept, beta := leastSquares(d, cols, weights)
	testenv.Near(t, "the intercept", m.Intercept, intercept, 1e-9*(1+math.Abs(intercept)))
	testenv.AllNear(t, "β", m.Beta(), beta, 1e-9*largest(beta))
}

func isNull(t *testing.T, m *sqrtreg.Model, intercept float64) {
	t.Helper()
	if len(m.Coefficients) > 0 {
		t.Errorf("at λ = %v the model has the coefficients %v, want none", m.Lambda, m.Coefficients)
	}
	testenv.Near(t, "the intercept", m.Intercept, intercept, 1e-14*math.Abs(intercept))
}
