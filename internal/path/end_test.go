package path

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// curveOf has one standard error throughout, and a λ that halves every other point.
func curveOf(se float64, errors ...float64) *Curve {
	c := &Curve{}
	for k, mse := range errors {
		c.add(math.Pow(1.5, -float64(k)), mse, se)
	}
	return c
}

func TestTheRulesPickTheFirstLeastAndTheFirstWithinItsError(t *testing.T) {
	if c := curveOf(1, 9, 4.1, 4, 3, 5, 3); c.Least != 3 || c.Within != 2 {
		t.Errorf("the least is at %d, and the first within its error at %d", c.Least, c.Within)
	}
}

func TestACurveIsPastItsLeastOnlyAfterAClearGain(t *testing.T) {
	for name, c := range map[string]struct {
		curve *Curve
		want  bool
	}{
		"five above":             {curveOf(0.1, 9, 2, 2.2, 2.2, 2.2, 2.2, 2.2), true},
		"four above":             {curveOf(0.1, 9, 2, 2.05, 2.2, 2.2, 2.2, 2.2), false},
		"two, and steep":         {curveOf(0.1, 9, 2, 2.2, 2.5), true},
		"one leap":               {curveOf(0.1, 9, 2, 8), false},
		"nothing helps yet":      {curveOf(0.1, 2, 3, 4, 5, 6, 7, 8), false},
		"next to nothing helps":  {curveOf(0.001, 2, 1.95, 4, 5, 6, 7, 8), false},
		"the gain is within one": {curveOf(1.5, 2, 1, 4, 5, 6, 7, 8), false},
	} {
		if got := c.curve.pastItsLeast(); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestARefitMayRiseForLonger(t *testing.T) {
	c := curveOf(0.1, 9, 2)
	c.grace = refitGrace
	for points := 1; points <= 12; points++ {
		c.add(0.01, 5, 0.1)
		if c.pastItsLeast() != (points == 12) {
			t.Errorf("after a steep rise of %d points, past its least: %v", points, c.pastItsLeast())
		}
	}
}

func TestACurveStillFallsOnlyIfClearly(t *testing.T) {
	for name, c := range map[string]struct {
		curve *Curve
		want  bool
	}{
		"falling":               {curveOf(1, 9, 5, 4.9, 4.8), true},
		"falling with a wiggle": {curveOf(1, 9, 5, 4, 4.1), true},
		"all but flat":          {curveOf(1, 9, 5, 4.99, 4.98), false},
		"down from a hump":      {curveOf(1, 9, 2, 8, 7, 6), false},
		"one point":             {curveOf(1, 9), false},
	} {
		if got := c.curve.StillFalls(); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestTheTailIsCheapOnTallSmallAndVeryWideData(t *testing.T) {
	for _, c := range []struct {
		rows, columns int
		want          bool
	}{{2200, 1100, true}, {999, 500, false}, {300, 300, true}, {400, 2000, false}, {400, 8000, true}} {
		x := lassoJob(t, mat.NewDense(c.rows, c.columns, nil), nil, nil).Data
		if got := tailIsCheap(x, float64(c.rows)); got != c.want {
			t.Errorf("%d × %d: got %v", c.rows, c.columns, got)
		}
	}
	for columns, want := range map[int]bool{1000: true, 1100: false} {
		thin := testenv.Must(linalg.SparseFromTriplets(5000, columns, []int32{0}, []int32{0}, []float64{1}))
		if got := tailIsCheap(lassoJob(t, thin, nil, nil).Data, 5000); got != want {
			t.Errorf("%d sparse columns: got %v", columns, got)
		}
	}
	standIns := lassoJob(t, mat.NewDense(502, 500, nil), nil, nil).Data
	standIns.Original = &problem.Original{}
	if !tailIsCheap(standIns, 1e6) {
		t.Error("the summary of a tall table counts as square")
	}
}

func TestAnExactFitWithAConcavePenaltyNeedNotBeTheLast(t *testing.T) {
	if curveOf(1, 9, 5, 4.9).standsStill() || curveOf(1, 9).standsStill() || !curveOf(1, 9, 1e-30, 3e-30).standsStill() {
		t.Error("a curve must stand still just where its last two errors agree beside the first")
	}
	for _, c := range []struct {
		concave, scored bool
		coefficients    int
		want            End
	}{{true, true, 9, WholeGrid}, {true, true, 2, ExactFit}, {true, false, 9, ExactFit}, {false, true, 9, ExactFit}} {
		p := &Point{Facts: &problem.Facts{Rows: 10, BNorm: 1}, Fit: &problem.Fit{Support: make([]int, c.coefficients)}}
		p.Concave = c.concave
		if got := pathEnd([]*Point{p}, 0, c.scored); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
