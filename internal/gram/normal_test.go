package gram_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
)

// The columns of a fold that holds out a large outlier lose digits in the subtraction. The
// doubts must cover that: the truth here comes from the training rows themselves.
func TestTheDoubtsCoverTheErrorOfAFold(t *testing.T) {
	const rows, cols = 400, 6
	e, random := testenv.Engine(t), testenv.NewRandom(1)
	for _, outlier := range []float64{1, 100, 1000, 1e9} {
		x, y := random.Matrix(rows, cols), random.Vector(rows)
		x.Apply(func(_, j int, v float64) float64 { return v + 1e6*float64(j%2) }, x)
		x.Set(0, 2, outlier)
		partOf, weights := make([]int32, rows), make([]float64, rows)
		for i := range partOf {
			partOf[i] = int32(i % 4)
			if i%4 > 0 {
				weights[i] = 1
			}
		}
		source, factors := testenv.Must(new(design.Reader).Open(x)), []float64{1, 0, 1, 2, 1, 1}
		parts := design.Rows{X: source, Y: y, Centre: true}.Sum(e, partOf, 4)
		sums := gram.Total(parts)
		sums.Remove(parts[0])
		normal := gram.NewNormal(sums, gram.Scaling{
			Intercept: true, Standardize: true, Factors: factors, Total: 300, Constant: func(int) bool { return false },
		})
		if (normal == nil) != (outlier == 1e9) {
			t.Fatalf("with the outlier %g the normal equations are %v", outlier, normal)
		}
		if normal == nil {
			continue
		}
		truth := testenv.Must(design.Prepare(e, source, y, design.Transform{Weights: weights, Intercept: true, Standardize: true, Factors: factors}))
		support, values := []int{0, 2, 3}, random.Vector(3)
		r, v := make([]float64, rows), make([]float64, cols)
		truth.Residual(e, support, values, r)
		truth.Dots(e, []int{0, 1, 2, 3, 4, 5}, r, v)
		var m gram.Measurement
		normal.Measure(e, support, values, &m)
		testenv.Near(t, "‖r‖²", m.Squares, floats.Dot(r, r), m.Doubt)
		for _, j := range []int{0, 2, 4} { // the truth has the rounding error of its own means in the others
			testenv.Near(t, "a correlation", m.Correlations[j], -v[j], m.Doubts[j])
		}
		if m.Doubt > 1e-8*m.Squares {
			t.Errorf("with the outlier %g the doubt is %g of %g", outlier, m.Doubt, m.Squares)
		}
	}
}
