package endtoend

import (
	"flag"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// TestMain makes the property tests repeatable. The flag -rapid.seed=0 tries new cases.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// trial is a random convex problem. Its λ is a share of λmax, as a simulated level
// would change with the order of the rows.
type trial struct {
	data
	storage func(*mat.Dense) mat.Matrix
	penalty penalty
	order   []int // the original position of each column
	share   float64
	o       sqrtreg.Options
}

func drawTrial(t *rapid.T) trial {
	rows, cols := rapid.IntRange(8, 40).Draw(t, "rows"), rapid.IntRange(2, 40).Draw(t, "columns")
	c := trial{
		data:    planted(rapid.Uint64().Draw(t, "seed"), rows, cols, 1, 2, -1),
		storage: func(x *mat.Dense) mat.Matrix { return x },
		penalty: rapid.SampledFrom(convexPenalties).Draw(t, "penalty"),
		order:   upTo(cols),
		share:   rapid.Float64Range(0.05, 0.99).Draw(t, "share"),
	}
	c.o = sqrtreg.Options{
		Tolerance: tight, Positive: rapid.Bool().Draw(t, "positive"), Ridge: rapid.SampledFrom([]float64{0, 0, 1}).Draw(t, "ridge"),
	}
	if rapid.Bool().Draw(t, "weighted") {
		c.o.Weights = cycle(rows, 1, 0.5, 0, 3)
	}
	if rapid.Bool().Draw(t, "factors") {
		c.o.PenaltyFactors = append([]float64{1, 0}, cycle(cols-2, 1, 1, inf)...)
	}
	return c
}

// outcome is a model with its fitted values.
type outcome struct {
	*sqrtreg.Model
	fitted []float64
}

func (c trial) fit(t *rapid.T) outcome {
	groups := pick(labels(c.cols()), c.order)
	c.o.Penalty = map[penalty]sqrtreg.Penalty{
		"group": sqrtreg.Group{Labels: groups}, "sparse-group": sqrtreg.SparseGroup{Labels: groups}, "slope": sqrtreg.SLOPE{},
		"custom": sqrtreg.Custom{Norm: sparsecore.L1(pick(customWeights(c.cols()), c.order))},
	}[c.penalty]
	c.o.PenaltyFactors = pick(c.o.PenaltyFactors, c.order)
	x := c.storage(c.x)
	c.o.Lambda = sqrtreg.Fixed(max(c.share*must(sqrtreg.LambdaMax(t.Context(), x, c.y, &c.o))(t), 0.01))
	m := must(sqrtreg.Fit(t.Context(), x, c.y, &c.o))(t)
	return outcome{m, must(m.Predict(x))(t)}
}

// holds checks a property. The change alters the trial, and what is expected of it to match.
func holds(t *testing.T, change func(t *rapid.T, c *trial, beta, fitted []float64) (unit float64)) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		c := drawTrial(t)
		before := c.fit(t)
		beta, fitted := before.Beta(), before.fitted
		unit := change(t, &c, beta, fitted)
		after := c.fit(t)
		// A gap of 1e-10 bounds each fit's coefficients only to a few times its root.
		const near = 1e-4
		for j, b := range after.Beta() {
			if column := mat.Col(nil, j, c.x); math.Abs(b-beta[j])*(slices.Max(column)-slices.Min(column)) > near*unit*before.Objective {
				t.Fatalf("coefficient %d is %v, want %v", j, b, beta[j])
			}
		}
		if !floats.EqualApprox(scaled(1/unit, after.fitted), scaled(1/unit, fitted), near) {
			t.Fatalf("the fitted values are %v, want %v", after.fitted, fitted)
		}
		if math.Abs(after.Objective/unit/before.Objective-1) > 1e-8 {
			t.Fatalf("the objective is %v, want %v", after.Objective, unit*before.Objective)
		}
	})
}

// drawScale draws a size from 1e-8 to 1e8, of either sign unless β ≥ 0.
func (c trial) drawScale(t *rapid.T) float64 {
	scale := math.Pow(10, rapid.Float64Range(-8, 8).Draw(t, "exponent"))
	if !c.o.Positive && rapid.Bool().Draw(t, "negative") {
		return -scale
	}
	return scale
}

func drawShift(t *rapid.T) float64 { return rapid.Float64Range(-1e5, 1e5).Draw(t, "shift") }

func TestPropertyShiftingAndScalingTheResponse(t *testing.T) {
	holds(t, func(t *rapid.T, c *trial, beta, fitted []float64) float64 {
		scale, shift := c.drawScale(t), drawShift(t)
		c.data = c.mapY(scale, scale*shift)
		floats.Scale(scale, beta)
		floats.AddConst(shift, fitted)
		floats.Scale(scale, fitted)
		return math.Abs(scale)
	})
}

func TestPropertyShiftingAndScalingAColumn(t *testing.T) {
	holds(t, func(t *rapid.T, c *trial, beta, _ []float64) float64 {
		j, scale, shift, x := rapid.IntRange(0, c.cols()-1).Draw(t, "column"), c.drawScale(t), drawShift(t), c.x
		c.data = c.withColumn(j, func(i int) float64 { return scale * (x.At(i, j) + shift) })
		if rapid.Bool().Draw(t, "sparse") {
			c.storage = func(x *mat.Dense) mat.Matrix { return testenv.Sparse(x) }
		}
		beta[j] /= scale
		return 1
	})
}

func TestPropertyPermutingRows(t *testing.T) {
	holds(t, func(t *rapid.T, c *trial, _, fitted []float64) float64 {
		order := rapid.Permutation(upTo(c.rows())).Draw(t, "order")
		c.data, c.o.Weights = c.pickRows(order), pick(c.o.Weights, order)
		copy(fitted, pick(fitted, order))
		return 1
	})
}

func TestPropertyPermutingColumns(t *testing.T) {
	holds(t, func(t *rapid.T, c *trial, beta, _ []float64) float64 {
		c.order = rapid.Permutation(c.order).Draw(t, "order")
		c.data = c.pickColumns(c.order)
		copy(beta, pick(beta, c.order))
		return 1
	})
}

func TestPropertyChangingTheStorage(t *testing.T) {
	holds(t, func(t *rapid.T, c *trial, _, _ []float64) float64 {
		c.storage = rapid.SampledFrom(testenv.Storages()).Draw(t, "storage").Of
		return 1
	})
}
