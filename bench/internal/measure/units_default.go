//go:build !openblas

package measure

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
)

// This build has no library with threads of its own.

func (Timer) libraryPassTime(blas.Matrix, []float64, []float64) float64 { return math.Inf(1) }
func (Timer) libraryGramTime(_, _ blas.Matrix) float64                  { return math.Inf(1) }
