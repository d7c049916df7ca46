//go:build openblas

package blas

import (
	"math"
	"testing"
)

func TestPartsTooLargeForOpenBLASAreStillRight(t *testing.T) {
	defer func(usual kernels) { backend = usual }(backend)
	backend = openBLAS{maxIndex: 600}
	t.Run("Gemv", TestGemvMatchesDefinition)
	t.Run("Gemm", TestGemmMatchesDefinition)
	t.Run("Syrk", TestSyrkMatchesDefinitionAndSparesLowerTriangle)
	t.Run("Cholesky", TestCholeskyRecoversKnownFactor)
	t.Run("Solves", TestTriangularSolvesRecoverKnownSolution)
}

func TestStrideBeyond32BitsIsNotNarrowed(t *testing.T) {
	runOnce(1, func(e *Engine) {
		a, y := Matrix{1, 2, math.MaxInt, []float64{3, 4}}, []float64{0}
		e.Gemv(false, 1, a, a.Data, 0, y)
		if y[0] != 25 {
			t.Errorf("‖(3, 4)‖² = %v", y[0])
		}
	})
}
