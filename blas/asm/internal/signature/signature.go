// Package signature holds the Go signatures of the micro-kernels, from which each
// generator finds the arguments. go vet holds them to the declarations in package blas.
package signature

import "strings"

const (
	matrix  = "struct{ Rows, Cols, Stride int; Data []float64 }"
	gemv    = "func(alpha float64, a " + matrix + ", x, y []float64)"
	indexed = "func(alpha float64, a " + matrix + ", rows []int, x, y []float64)"
	moments = "func(a " + matrix + ", w, u, sums, squares, dots []float64)"
	tile    = "func(alpha float64, depth int, a []float64, aRow, aStep int, b []float64, ldb int, " +
		"c []float64, ldc, rows, cols, skip int, next *float64)"
)

// single gives a sweep a matrix of float32.
func single(sweep string) string {
	return strings.Replace(sweep, "Data []float64", "Data []float32", 1)
}

// Of has the signature of each kernel, under its name in blas/micro.go.
var Of = map[string]string{
	"dot":          "func(x, y []float64) float64",
	"axpy":         "func(alpha float64, x, y []float64)",
	"shiftScale":   "func(x []float64, shift, scale float64)",
	"mul":          "func(dst, x, y []float64)",
	"widen":        "func(dst []float64, x []float32)",
	"gemv32":       single(gemv),
	"gemvTrans32":  single(gemv),
	"dotRows32":    single(indexed),
	"rowMoments32": single(moments),
	"colMoments32": single(moments),
	"rot":          "func(x, y []float64, c, s float64)",
	"gemv":         gemv,
	"gemvTrans":    gemv,
	"dotRows":      indexed,
	"addRows":      indexed,
	"rowMoments":   moments,
	"colMoments":   moments,
	"outerTile":    tile,
	"dotTile":      tile,
	"solveTile":    "func(r []float64, ldr int, b []float64, ldb, rows, cols int)",
	"transpose":    "func(dst []float64, ldd int, a []float64, lda, cols int)",
	"gather":       "func(dst []float64, ldd int, a []float64, lda int, cols []int)",
}
