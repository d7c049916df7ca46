package linsolve_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// chained draws vectors of very different sizes. Each is a combination of earlier ones, plus
// a share of fresh noise that the shares give in turn: with 0 it depends on them.
func chained(count, length int, shares []float64) blas.Matrix {
	random := rand.New(rand.NewPCG(uint64(count), uint64(length)))
	x := linsolve.Reshape(new(blas.Matrix), count, length)
	for k := range count {
		for i := range length {
			x.Row(k)[i] = shares[k%len(shares)] * random.NormFloat64()
		}
		for _, earlier := range []int{k - 1, k / 3} {
			if k > 0 && shares[k%len(shares)] < 1 {
				blas.Axpy(random.NormFloat64(), x.Row(earlier), x.Row(k))
			}
		}
		blas.Scale(1/linsolve.Norm(x.Row(k)), x.Row(k))
	}
	for k := range count {
		blas.Scale(math.Ldexp(1, random.IntN(200)-100), x.Row(k))
	}
	return x
}

func TestPanelsTakeTheIndependentVectorsAndStayOrthonormal(t *testing.T) {
	const count = 3*linsolve.Panel + 5
	for name, c := range map[string]struct {
		length int
		shares []float64
	}{
		"well separated":     {200, []float64{1}},
		"correlated":         {200, []float64{1, 1e-2, 1e-4, 1e-6}},
		"dependent":          {200, []float64{1, 0, 1, 1, 0, 0, 1e-3}},
		"nearly dependent":   {400, []float64{1, 1e-9, 1, 0, 1e-10}},
		"more than fit":      {70, []float64{1, 1e-8, 1}},
		"all depend on some": {60, append([]float64{1, 1}, make([]float64, count)...)},
	} {
		t.Run(name, func(t *testing.T) {
			e, x := testenv.Engine(t), chained(count, c.length, c.shares)
			var want, got []int
			for k := range count {
				if c.shares[k%len(c.shares)] > 0 && len(want) < c.length {
					want = append(want, k)
				}
			}
			var basis linsolve.Basis
			copied := chained(count, c.length, c.shares)
			for from := 0; from < count; from += linsolve.Panel {
				for _, k := range basis.AddAll(e, copied.Slice(from, min(from+linsolve.Panel, count), 0, c.length), c.length) {
					got = append(got, from+k)
				}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("took %v, not %v", got, want)
			}
			q := basis.Vectors()
			for i := range q.Rows {
				testenv.Near(t, "a norm", linsolve.Norm(q.Row(i)), 1, 1e-14)
				for j := range i {
					testenv.Near(t, "a product", blas.Dot(q.Row(i), q.Row(j)), 0, 1e-14)
				}
			}
			// R is right if the coefficients of a vector in the span rebuild it, to the rounding error of their terms.
			y := make([]float64, c.length)
			for _, k := range got {
				blas.Axpy(1/linsolve.Norm(x.Row(k)), x.Row(k), y)
			}
			terms := 0.0
			for i, coefficient := range basis.Fit(e, slices.Clone(y)) {
				blas.Axpy(-coefficient, x.Row(got[i]), y)
				terms += math.Abs(coefficient) * linsolve.Norm(x.Row(got[i]))
			}
			testenv.Near(t, "the residual", linsolve.Norm(y)/terms, 0, 1e-15)
		})
	}
}

// The first vector of the panel fills the space, by a part of 1e-9 of itself. One round leaves
// so much rounding error in that part that the second vector seems independent too.
func TestAPanelThatRoundingErrorMisleadsIsDoneOneByOne(t *testing.T) {
	const length = 12
	e, x := testenv.Engine(t), chained(length+1, length, []float64{1})
	var basis linsolve.Basis
	for k := range length - 1 {
		basis.Add(e, slices.Clone(x.Row(k)))
	}
	panel := x.Slice(length-1, length+1, 0, length)
	blas.Scale(1e-9*linsolve.Norm(x.Row(0))/linsolve.Norm(panel.Row(0)), panel.Row(0))
	blas.Axpy(1, x.Row(0), panel.Row(0))
	if taken := basis.AddAll(e, panel, 2*length); !slices.Equal(taken, []int{0}) {
		t.Errorf("took %v, where there is room for the first alone", taken)
	}
}
