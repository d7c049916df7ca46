package synth_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func must(in *synth.Instance, err error) *synth.Instance {
	if err != nil {
		panic(err)
	}
	return in
}

func noiseOf(in *synth.Instance) float64 {
	var fitted mat.VecDense
	fitted.MulVec(in.X, mat.NewVecDense(len(in.Beta), in.Beta))
	return floats.Distance(fitted.RawVector().Data, in.Y, 2) / math.Sqrt(float64(len(in.Y)))
}

func TestOnlyTheSeedChangesADraw(t *testing.T) {
	design := synth.AR{Rows: 150, Cols: 37, Rho: 0.5, Nonzeros: 5, Noise: 1}
	byRows, other := must(design.Draw(1)), must(design.Draw(2))
	design.Order = linalg.ColMajor
	byCols := must(design.Draw(1))
	if !mat.Equal(byRows.X, byCols.X) || !slices.Equal(byRows.Y, byCols.Y) {
		t.Error("the storage order changed the values")
	}
	if slices.Equal(byRows.Y, other.Y) {
		t.Error("two seeds gave the same draw")
	}
	if count := floats.Sum(byRows.Beta); count != 5 {
		t.Errorf("%v true coefficients, want 5", count)
	}
}

func TestExamplesHaveThePapersMoments(t *testing.T) {
	for _, c := range []struct {
		number, cols, i, j       int
		covariance, noise, total float64
	}{
		{1, 800, 0, 0, 1, 3, 650}, {2, 800, 700, 702, 0.25, 3, 400}, {3, 400, 10, 11, 0.8, 15, 200},
		{4, 800, 100, 199, 1, 3, 900}, {4, 800, 99, 100, 0, 3, 900}, {4, 800, 300, 301, 0, 3, 900},
	} {
		in := must(synth.Example(c.number, 4000, linalg.ColMajor, 1))
		if len(in.Beta) != c.cols || floats.Sum(in.Beta) != c.total {
			t.Errorf("example %d: %d coefficients that add up to %v", c.number, len(in.Beta), floats.Sum(in.Beta))
		}
		if got := stat.Covariance(mat.Col(nil, c.i, in.X), mat.Col(nil, c.j, in.X), nil); math.Abs(got-c.covariance) > 0.08 {
			t.Errorf("example %d: columns %d and %d have covariance %v, want %v", c.number, c.i, c.j, got, c.covariance)
		}
		if got := noiseOf(in); math.Abs(got/c.noise-1) > 0.05 {
			t.Errorf("example %d: noise %v, want %v", c.number, got, c.noise)
		}
	}
}

func TestTextHasItsEntriesAndSkewedCounts(t *testing.T) {
	in := must(synth.Text{Rows: 600, Cols: 5000, Entries: 30_000, Nonzeros: 10, Noise: 2}.Draw(1))
	start, _, values := in.X.(*linalg.Sparse).Raw()
	if len(values) < 30_000 || len(values) > 30_100 {
		t.Errorf("%d entries, want about 30000", len(values))
	}
	counts := make([]int, 5000)
	for j := range counts {
		counts[j] = start[j+1] - start[j]
	}
	slices.Sort(counts)
	if counts[0] != 1 || counts[2500] > 3 || counts[4999] != 300 {
		t.Errorf("counts run from %d through %d to %d", counts[0], counts[2500], counts[4999])
	}
	if got := noiseOf(in); math.Abs(got-2) > 0.2 {
		t.Errorf("noise %v, want 2", got)
	}
}

func TestImpossibleRequestsAreRefused(t *testing.T) {
	for _, design := range []interface {
		Draw(seed uint64) (*synth.Instance, error)
	}{
		synth.AR{}, synth.AR{Rows: 1 << 20, Cols: 1 << 20}, synth.AR{Rows: 2, Cols: 2, Nonzeros: 3},
		synth.AR{Rows: 2, Cols: 2, Rho: 1}, synth.AR{Rows: 2, Cols: 2, Noise: math.NaN()},
		synth.Text{Rows: 4, Cols: 4, Entries: 3}, synth.Text{Rows: 4, Cols: 4, Entries: 9},
	} {
		if _, err := design.Draw(1); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%+v: error %v", design, err)
		}
	}
	if _, err := synth.Example(5, 10, linalg.RowMajor, 1); !errors.Is(err, fault.ErrInput) {
		t.Errorf("example 5: error %v", err)
	}
}
