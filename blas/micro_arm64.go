//go:build !purego

package blas

// runnable lists the sets that this processor can run, the fastest first. Go's arm64 always has NEON.
func runnable() []microKernels { return []microKernels{neon, portable} }

var neon = microKernels{
	name: "neon",
	dot:  dotNEON, axpy: axpyNEON, shiftScale: shiftScaleNEON, mul: mulNEON, rot: rotNEON,
	gemv: gemvNEON, gemvTrans: gemvTransNEON, dotRows: dotRowsNEON, addRows: addRowsNEON,
	rowMoments: rowMomentsNEON, colMoments: colMomentsNEON, solveTile: solveTileNEON,
	widen: widenNEON, gemv32: gemv32NEON, gemvTrans32: gemvTrans32NEON, dotRows32: dotRows32NEON,
	rowMoments32: rowMoments32NEON, colMoments32: colMoments32NEON,
	outerTile: tile{6, 8, outerTileNEON}, dotTile: tile{6, 4, dotTileNEON}, transpose: transposeNEON, gather: gatherNEON,
}

func dotNEON(x, y []float64) float64
func axpyNEON(alpha float64, x, y []float64)
func shiftScaleNEON(x []float64, shift, scale float64)
func mulNEON(dst, x, y []float64)
func rotNEON(x, y []float64, c, s float64)
func gemvNEON(alpha float64, a Matrix, x, y []float64)
func gemvTransNEON(alpha float64, a Matrix, x, y []float64)
func dotRowsNEON(alpha float64, a Matrix, rows []int, x, y []float64)
func addRowsNEON(alpha float64, a Matrix, rows []int, x, y []float64)
func rowMomentsNEON(a Matrix, w, u, sums, squares, dots []float64)
func colMomentsNEON(a Matrix, w, u, sums, squares, dots []float64)
func outerTileNEON(alpha float64, depth int, a []float64, aRow, aStep int, b []float64, ldb int, c []float64, ldc, rows, cols, skip int, next *float64)
func dotTileNEON(alpha float64, depth int, a []float64, aRow, aStep int, b []float64, ldb int, c []float64, ldc, rows, cols, skip int, next *float64)
func solveTileNEON(r []float64, ldr int, b []float64, ldb, rows, cols int)
func transposeNEON(dst []float64, ldd int, a []float64, lda, cols int)
func gatherNEON(dst []float64, ldd int, a []float64, lda int, cols []int)
func widenNEON(dst []float64, x []float32)
func gemv32NEON(alpha float64, a matrix32, x, y []float64)
func gemvTrans32NEON(alpha float64, a matrix32, x, y []float64)
func dotRows32NEON(alpha float64, a matrix32, rows []int, x, y []float64)
func rowMoments32NEON(a matrix32, w, u, sums, squares, dots []float64)
func colMoments32NEON(a matrix32, w, u, sums, squares, dots []float64)
