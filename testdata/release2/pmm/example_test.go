package pmm_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// The response is about 2 times column 0 less column 2.
var (
	exampleX = mat.NewDense(6, 4, []float64{
		1, 1, 1, 0,
		1, -1, 0, 1,
		-1, 1, 1, 1,
		1, 0, -1, -1,
		0, 1, -1, 1,
		-1, -1, 0, -1,
	})
	exampleB = []float64{1.1, 1.9, -3.1, 2.8, 1.2, -1.9}
)

func ExampleSolve() {
	result, err := pmm.Solve(context.Background(), pmm.Problem{X: exampleX, B: exampleB, Lambda: 1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: columns %v, coefficients %.3f, objective %.3f\n",
		result.Status, result.Support, result.Coefficients, result.Objective)
	// Output: converged: columns [0 2], coefficients [1.892 -0.922], objective 3.234
}

func ExampleSolver() {
	solver, err := pmm.NewSolver(pmm.Problem{X: exampleX, B: exampleB}, nil)
	if err != nil {
		log.Fatal(err)
	}
	mcp := sparsecore.MCP(sparsecore.L1(nil), 3, 0.2)
	for _, lambda := range []float64{2.5, 1.8, 1} {
		result, err := solver.Solve(context.Background(), mcp, lambda)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("λ = %.1f: β = %.2f\n", lambda, result.Beta())
	}
	// Output:
	// λ = 2.5: β = [0.00 0.00 0.00 0.00]
	// λ = 1.8: β = [1.96 0.00 -1.00 0.00]
	// λ = 1.0: β = [1.96 0.00 -1.01 0.00]
}
