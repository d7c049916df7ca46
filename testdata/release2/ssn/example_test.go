package ssn_test

import (
	"context"
	"fmt"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/sparsecore"
	"github.com/sqrtreg/sqrtreg/ssn"
)

// identity is X = I, as a Newton step sees it.
type identity struct{}

func (identity) Dots(_ *blas.Engine, cols []int, u, out []float64) {
	for k, j := range cols {
		out[k] = u[j]
	}
}

func (identity) AddColumns(_ *blas.Engine, cols []int, coef, y []float64) {
	for k, j := range cols {
		y[j] += coef[k]
	}
}

func (identity) Gram(_ *blas.Engine, dst blas.Matrix, cols []int, scale []float64) {
	for i := range cols {
		clear(dst.Row(i))
		if k := i - (len(cols) - dst.Cols); k >= 0 && scale == nil {
			dst.Row(i)[k] = 1
		} else if k >= 0 {
			dst.Row(i)[k] = scale[i] * scale[i]
		}
	}
}

func (identity) AddSquares(j int, weight float64, diagonal []float64) { diagonal[j] += weight }

func (identity) Cost(cols []int) (dots, gram float64, sparse bool) {
	return float64(len(cols)), 0, true
}

// A sequence of subproblems, each centred at the last solution, minimises
// ‖β − b‖ + 0.8·‖β‖₁. For b = (5, 0.6) that leaves the residual (0.8, 0.6).
func Example() {
	e := blas.New(1)
	defer e.Close()
	p := &ssn.Subproblem{
		X: identity{}, B: []float64{5, 0.6}, ColumnNorms: []float64{1, 1},
		Prox: func(dst, z, t []float64, jacobian *sparsecore.Factor) {
			sparsecore.L1(nil).Prox(dst, z, t[0], jacobian)
		},
		Lambda: []float64{0.8, 0.8}, Sigma: []float64{0.1, 0.1}, Tau: 0.1,
		Centre: []float64{0, 0}, Tilt: []float64{0, 0}, Target: []float64{-5, -0.6},
	}
	p.Previous = p.Target
	u, v := make([]float64, 2), make([]float64, 2)
	var solver ssn.Solver
	for range 20 {
		out, err := solver.Solve(context.Background(), e, p, u, v)
		if err != nil {
			fmt.Println(err)
			return
		}
		copy(p.Centre, out.Beta)
		copy(p.Target, out.Residual)
	}
	fmt.Printf("%.3f\n", p.Centre)
	// Output: [4.200 0.000]
}
