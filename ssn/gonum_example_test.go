package ssn_test

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/sparsecore"
	"github.com/sqrtreg/sqrtreg/ssn"
)

// stackLoss returns Brownlee's (1965) 21 days of a plant that oxidises ammonia: air flow,
// water temperature and acid concentration, standardised, and the centred loss of ammonia.
func stackLoss() (*mat.Dense, []float64) {
	x := mat.NewDense(21, 3, nil)
	for j, column := range [][]float64{
		{80, 80, 75, 62, 62, 62, 62, 62, 58, 58, 58, 58, 58, 58, 50, 50, 50, 50, 50, 56, 70},
		{27, 27, 25, 24, 22, 23, 24, 24, 23, 18, 18, 17, 18, 19, 18, 18, 19, 19, 20, 20, 20},
		{89, 88, 90, 87, 87, 87, 93, 93, 87, 80, 89, 88, 82, 93, 89, 86, 72, 79, 80, 82, 91},
	} {
		mean, deviation := stat.PopMeanStdDev(column, nil)
		blas.ShiftScale(column, mean, 1/deviation)
		x.SetCol(j, column)
	}
	loss := []float64{42, 37, 37, 28, 18, 18, 19, 20, 15, 14, 14, 13, 11, 12, 8, 7, 8, 8, 9, 15, 15}
	floats.AddConst(-stat.Mean(loss, nil), loss)
	return x, loss
}

// The square-root Lasso ‖Xβ − b‖ + 2·‖β‖₁ on real data, by a sequence of subproblems that
// are each centred at the last solution.
func ExampleNewMatrix() {
	ctx, e := context.Background(), blas.New(1)
	defer e.Close()
	data, b := stackLoss()
	rows, cols := data.Dims()
	x, norms, err := ssn.NewMatrix(ctx, e, data)
	if err != nil {
		fmt.Println(err)
		return
	}
	residual := floats.ScaleTo(make([]float64, rows), -1, b) // that of β = 0
	p := &ssn.Subproblem{
		X: x, ColumnNorms: norms, B: b,
		Prox: func(dst, z, t []float64, jacobian *sparsecore.Factor) {
			sparsecore.L1(nil).Prox(dst, z, t[0], jacobian)
		},
		Lambda: slices.Repeat([]float64{2}, cols), Sigma: slices.Repeat([]float64{0.01}, cols), Tau: 0.001,
		Centre: make([]float64, cols), Tilt: make([]float64, cols), Target: residual, Previous: residual,
	}
	u, v := make([]float64, rows), make([]float64, cols)
	var solver ssn.Solver
	for range 20 {
		out, err := solver.Solve(ctx, e, p, u, v)
		if err != nil {
			fmt.Println(err)
			return
		}
		copy(p.Centre, out.Beta)
		copy(residual, out.Residual)
	}
	fmt.Printf("%.3f\n", p.Centre)
	// Output: [5.177 3.167 0.000]
}
