package testenv

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// Random draws seeded test data.
type Random struct{ *rand.Rand }

// NewRandom returns the stream of a seed.
func NewRandom(seed uint64) Random { return Random{rand.New(rand.NewPCG(seed, 0))} }

// Vector returns n standard normal values.
func (r Random) Vector(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

// Matrix returns standard normal entries.
func (r Random) Matrix(rows, cols int) *mat.Dense {
	return mat.NewDense(rows, cols, r.Vector(rows*cols))
}

// Thin sets each entry of x to zero with a probability.
func (r Random) Thin(x *mat.Dense, probability float64) {
	x.Apply(func(_, _ int, v float64) float64 {
		if r.Float64() < probability {
			return 0
		}
		return v
	}, x)
}

// Times returns the product a·x.
func Times(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// Near fails the test unless got is within an absolute tolerance of want.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(got == want || math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.15g, want %.15g within %.2g", what, got, want, tolerance)
	}
}

// AllNear is [Near] for each entry. It reports the first that fails.
func AllNear(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has length %d, want %d", what, len(got), len(want))
	}
	for i := range got {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Errorf("%s[%d] is %.15g, want %.15g within %.2g", what, i, got[i], want[i], tolerance)
			return
		}
	}
}

// Refused fails the test unless err is an input error that holds the phrase.
func Refused(t testing.TB, err error, phrase string) {
	t.Helper()
	if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), phrase) {
		t.Errorf("the error is %v, want an input error with %q", err, phrase)
	}
}
