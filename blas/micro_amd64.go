//go:build !purego

package blas

import "golang.org/x/sys/cpu"

// runnable lists the sets that this processor can run, the fastest first.
func runnable() []microKernels {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA || !x.HasBMI2:
		return []microKernels{portable}
	case !x.HasAVX512F || !x.HasAVX512DQ || !x.HasAVX512VL:
		return []microKernels{avx2, portable}
	default:
		return []microKernels{avx512, avx2, portable}
	}
}

var avx512 = microKernels{
	name: "avx512",
	dot:  dotAVX512, axpy: axpyAVX512, shiftScale: shiftScaleAVX512, mul: mulAVX512, rot: rotAVX512,
	gemv: gemvAVX512, gemvTrans: gemvTransAVX512, dotRows: dotRowsAVX512, addRows: addRowsAVX512,
	rowMoments: rowMomentsAVX512, colMoments: colMomentsAVX512, solveTile: solveTileAVX512,
	widen: widenAVX512, gemv32: gemv32AVX512, gemvTrans32: gemvTrans32AVX512, dotRows32: dotRows32AVX512,
	rowMoments32: rowMoments32AVX512, colMoments32: colMoments32AVX512,
	outerTile: tile{8, 24, outerTileAVX512}, dotTile: tile{6, 4, dotTileAVX512}, transpose: transposeAVX2, gather: gatherAVX2,
}

var avx2 = microKernels{
	name: "avx2",
	dot:  dotAVX2, axpy: axpyAVX2, shiftScale: shiftScaleAVX2, mul: mulAVX2, rot: rotAVX2,
	gemv: gemvAVX2, gemvTrans: gemvTransAVX2, dotRows: dotRowsAVX2, addRows: addRowsAVX2,
	rowMoments: rowMomentsAVX2, colMoments: colMomentsAVX2, solveTile: solveTileAVX2,
	widen: widenAVX2, gemv32: gemv32AVX2, gemvTrans32: gemvTrans32AVX2, dotRows32: dotRows32AVX2,
	rowMoments32: rowMoments32AVX2, colMoments32: colMoments32AVX2,
	outerTile: tile{6, 8, outerTileAVX2}, dotTile: tile{3, 4, dotTileAVX2}, transpose: transposeAVX2, gather: gatherAVX2,
}

func dotAVX2(x, y []float64) float64
func dotAVX512(x, y []float64) float64
func axpyAVX2(alpha float64, x, y []float64)
func axpyAVX512(alpha float64, x, y []float64)
func shiftScaleAVX2(x []float64, shift, scale float64)
func shiftScaleAVX512(x []float64, shift, scale float64)
func mulAVX2(dst, x, y []float64)
func mulAVX512(dst, x, y []float64)
func rotAVX2(x, y []float64, c, s float64)
func rotAVX512(x, y []float64, c, s float64)
func gemvAVX2(alpha float64, a Matrix, x, y []float64)
func gemvAVX512(alpha float64, a Matrix, x, y []float64)
func gemvTransAVX2(alpha float64, a Matrix, x, y []float64)
func gemvTransAVX512(alpha float64, a Matrix, x, y []float64)
func dotRowsAVX2(alpha float64, a Matrix, rows []int, x, y []float64)
func dotRowsAVX512(alpha float64, a Matrix, rows []int, x, y []float64)
func addRowsAVX2(alpha float64, a Matrix, rows []int, x, y []float64)
func addRowsAVX512(alpha float64, a Matrix, rows []int, x, y []float64)
func rowMomentsAVX2(a Matrix, w, u, sums, squares, dots []float64)
func rowMomentsAVX512(a Matrix, w, u, sums, squares, dots []float64)
func colMomentsAVX2(a Matrix, w, u, sums, squares, dots []float64)
func colMomentsAVX512(a Matrix, w, u, sums, squares, dots []float64)
func outerTileAVX2(alpha float64, depth int, a []float64, aRow, aStep int, b []float64, ldb int, c []float64, ldc, rows, cols, skip int, next *float64)
func outerTileAVX512(alpha float64, depth int, a []float64, aRow, aStep int, b []float64, ldb int, c []float64, ldc, rows, cols, skip int, next *float64)
func dotTileAVX2(alpha float64, depth int, a []float64, aRow, aStep int, b []float64, ldb int, c []float64, ldc, rows, cols, skip int, next *float64)
func dotTileAVX512(alpha float64, depth int, a []float64, aRow, aStep int, b []float64, ldb int, c []float64, ldc, rows, cols, skip int, next *float64)
func solveTileAVX2(r []float64, ldr int, b []float64, ldb, rows, cols int)
func solveTileAVX512(r []float64, ldr int, b []float64, ldb, rows, cols int)
func transposeAVX2(dst []float64, ldd int, a []float64, lda, cols int)
func gatherAVX2(dst []float64, ldd int, a []float64, lda int, cols []int)
func widenAVX2(dst []float64, x []float32)
func widenAVX512(dst []float64, x []float32)
func gemv32AVX2(alpha float64, a matrix32, x, y []float64)
func gemv32AVX512(alpha float64, a matrix32, x, y []float64)
func gemvTrans32AVX2(alpha float64, a matrix32, x, y []float64)
func gemvTrans32AVX512(alpha float64, a matrix32, x, y []float64)
func dotRows32AVX2(alpha float64, a matrix32, rows []int, x, y []float64)
func dotRows32AVX512(alpha float64, a matrix32, rows []int, x, y []float64)
func rowMoments32AVX2(a matrix32, w, u, sums, squares, dots []float64)
func rowMoments32AVX512(a matrix32, w, u, sums, squares, dots []float64)
func colMoments32AVX2(a matrix32, w, u, sums, squares, dots []float64)
func colMoments32AVX512(a matrix32, w, u, sums, squares, dots []float64)
