//go:build !openblas

package main

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
)

// This build has no library with threads of its own.

func (*session) libraryPassTime(blas.Matrix, []float64, []float64) float64 { return math.Inf(1) }
func (*session) libraryGramTime(_, _ blas.Matrix) float64                  { return math.Inf(1) }
