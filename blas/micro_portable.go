package blas

// portable is the set for any processor. Its loops keep several independent sums,
// and cut their slices to one length so that the compiler drops bounds checks.
var portable = microKernels{
	name: "portable",
	dot:  dotGo, axpy: axpyGo, shiftScale: shiftScaleGo, mul: mulGo, rot: rotGo,
	gemv: gemvGo, gemvTrans: gemvTransGo, dotRows: dotRowsGo, addRows: addRowsGo,
	rowMoments: rowMomentsGo, colMoments: colMomentsGo, solveTile: solveTileGo,
	widen: widenGo, gemv32: gemv32Go, gemvTrans32: gemvTrans32Go, dotRows32: dotRows32Go,
	rowMoments32: rowMoments32Go, colMoments32: colMoments32Go,
	outerTile: tile{8, 24, outerTileGo}, dotTile: tile{2, 24, dotTileGo}, transpose: transposeGo, gather: gatherGo,
}

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func axpyGo(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func shiftScaleGo(x []float64, shift, scale float64) {
	for i, v := range x {
		x[i] = (v - shift) * scale
	}
}

func mulGo(dst, x, y []float64) {
	dst, y = dst[:len(x)], y[:len(x)]
	for i, v := range x {
		dst[i] = v * y[i]
	}
}

func rotGo(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for i, v := range x {
		x[i], y[i] = c*v+s*y[i], c*y[i]-s*v
	}
}

func widenGo(dst []float64, x []float32) {
	dst = dst[:len(x)]
	for i, v := range x {
		dst[i] = float64(v)
	}
}

// stored is a Matrix or a matrix32, for the sweeps that read both.
type stored[T float32 | float64] struct {
	Rows, Cols, Stride int
	Data               []T
}

type doubles = stored[float64]
type singles = stored[float32]

func gemvGo(alpha float64, a Matrix, x, y []float64)          { doubles(a).dotRows(alpha, nil, x, y) }
func gemv32Go(alpha float64, a matrix32, x, y []float64)      { singles(a).dotRows(alpha, nil, x, y) }
func gemvTransGo(alpha float64, a Matrix, x, y []float64)     { doubles(a).addRows(alpha, nil, x, y) }
func gemvTrans32Go(alpha float64, a matrix32, x, y []float64) { singles(a).addRows(alpha, nil, x, y) }

func dotRowsGo(alpha float64, a Matrix, rows []int, x, y []float64) {
	doubles(a).dotRows(alpha, rows, x, y)
}

func dotRows32Go(alpha float64, a matrix32, rows []int, x, y []float64) {
	singles(a).dotRows(alpha, rows, x, y)
}

func addRowsGo(alpha float64, a Matrix, rows []int, x, y []float64) {
	doubles(a).addRows(alpha, rows, x, y)
}

func rowMomentsGo(a Matrix, w, u, sums, squares, dots []float64) {
	doubles(a).rowMoments(w, u, sums, squares, dots)
}

func rowMoments32Go(a matrix32, w, u, sums, squares, dots []float64) {
	singles(a).rowMoments(w, u, sums, squares, dots)
}

func colMomentsGo(a Matrix, w, u, sums, squares, dots []float64) {
	doubles(a).colMoments(w, u, sums, squares, dots)
}

func colMoments32Go(a matrix32, w, u, sums, squares, dots []float64) {
	singles(a).colMoments(w, u, sums, squares, dots)
}

// listed returns the k-th of the given rows, where nil stands for all.
func (a stored[T]) listed(rows []int, k int) []T {
	if rows != nil {
		k = rows[k]
	}
	return a.Data[k*a.Stride:][:a.Cols]
}

func (a stored[T]) dotRows(alpha float64, rows []int, x, y []float64) {
	k, n := 0, len(x)
	for ; k+4 <= len(y); k += 4 {
		r0, r1, r2, r3 := a.listed(rows, k)[:n], a.listed(rows, k+1)[:n], a.listed(rows, k+2)[:n], a.listed(rows, k+3)[:n]
		var s0, s1, s2, s3 float64
		for j, v := range x {
			s0 += v * float64(r0[j])
			s1 += v * float64(r1[j])
			s2 += v * float64(r2[j])
			s3 += v * float64(r3[j])
		}
		y[k] += alpha * s0
		y[k+1] += alpha * s1
		y[k+2] += alpha * s2
		y[k+3] += alpha * s3
	}
	for ; k < len(y); k++ {
		sum := 0.0
		for j, v := range a.listed(rows, k)[:n] {
			sum += x[j] * float64(v)
		}
		y[k] += alpha * sum
	}
}

func (a stored[T]) addRows(alpha float64, rows []int, x, y []float64) {
	k, n := 0, len(y)
	for ; k+4 <= len(x); k += 4 {
		r0, r1, r2, r3 := a.listed(rows, k)[:n], a.listed(rows, k+1)[:n], a.listed(rows, k+2)[:n], a.listed(rows, k+3)[:n]
		c0, c1, c2, c3 := alpha*x[k], alpha*x[k+1], alpha*x[k+2], alpha*x[k+3]
		for j := range y {
			y[j] += (c0*float64(r0[j]) + c1*float64(r1[j])) + (c2*float64(r2[j]) + c3*float64(r3[j]))
		}
	}
	for ; k < len(x); k++ {
		c := alpha * x[k]
		for j, v := range a.listed(rows, k)[:n] {
			y[j] += c * float64(v)
		}
	}
}

func (a stored[T]) rowMoments(w, u, sums, squares, dots []float64) {
	for i := range a.Rows {
		var sum, square, dot float64
		for j, entry := range a.listed(nil, i)[:len(u)] {
			v := float64(entry)
			weighted := v
			if j < len(w) {
				weighted *= w[j]
			}
			sum += weighted
			square += weighted * v
			dot += u[j] * v
		}
		sums[i] += sum
		squares[i] += square
		dots[i] += dot
	}
}

func (a stored[T]) colMoments(w, u, sums, squares, dots []float64) {
	squares, dots = squares[:len(sums)], dots[:len(sums)]
	for i, factor := range u {
		weight := 1.0
		if w != nil {
			weight = w[i]
		}
		for j, entry := range a.listed(nil, i)[:len(sums)] {
			v := float64(entry)
			sums[j] += weight * v
			squares[j] += weight * v * v
			dots[j] += factor * v
		}
	}
}

// patch is the part of a portable tile whose sums fit the registers of any processor.
type patch [2][4]float64

// addTo adds the patch whose first entry is (i, j) to a tile's output.
func (p *patch) addTo(alpha float64, c []float64, ldc, rows, cols, skip, i, j int) {
	for r := i; r < min(i+len(p), rows); r++ {
		for s := max(j, r+skip); s < min(j+len(p[0]), cols); s++ {
			c[r*ldc+s] += alpha * p[r-i][s-j]
		}
	}
}

func outerTileGo(alpha float64, depth int, a []float64, aRow, aStep int, b []float64, ldb int, c []float64, ldc, rows, cols, skip int, _ *float64) {
	for i := 0; i < rows; i += 2 {
		second := (min(i+1, rows-1) - i) * aRow
		for j := 0; j < cols; j += 4 {
			var p patch
			if j+4 <= cols {
				p.outer(depth, a[i*aRow:], second, aStep, b[j:], ldb)
			} else {
				p.narrowOuter(depth, a[i*aRow:], second, aStep, b[j:], ldb, cols-j)
			}
			p.addTo(alpha, c, ldc, rows, cols, skip, i, j)
		}
	}
}

func (p *patch) outer(depth int, a []float64, aRow, aStep int, b []float64, ldb int) {
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	for i, j := 0, 0; depth > 0; i, j, depth = i+aStep, j+ldb, depth-1 {
		x, y, row := a[i], a[i+aRow], b[j:j+4:j+4]
		s0, t0 = s0+x*row[0], t0+y*row[0]
		s1, t1 = s1+x*row[1], t1+y*row[1]
		s2, t2 = s2+x*row[2], t2+y*row[2]
		s3, t3 = s3+x*row[3], t3+y*row[3]
	}
	*p = patch{{s0, s1, s2, s3}, {t0, t1, t2, t3}}
}

func (p *patch) narrowOuter(depth int, a []float64, aRow, aStep int, b []float64, ldb, cols int) {
	for j := range cols {
		var s, t float64
		for l := range depth {
			s, t = s+a[l*aStep]*b[l*ldb+j], t+a[l*aStep+aRow]*b[l*ldb+j]
		}
		p[0][j], p[1][j] = s, t
	}
}

func dotTileGo(alpha float64, depth int, a []float64, aRow, _ int, b []float64, ldb int, c []float64, ldc, rows, cols, skip int, _ *float64) {
	row := func(j int) []float64 { return b[min(j, cols-1)*ldb:] }
	for j := 0; j < cols; j += 4 {
		var p patch
		p.dots(a[:depth], a[(rows-1)*aRow:], row(j), row(j+1), row(j+2), row(j+3))
		p.addTo(alpha, c, ldc, rows, cols, skip, 0, j)
	}
}

func (p *patch) dots(a0, a1, b0, b1, b2, b3 []float64) {
	n := len(a0)
	a1, b0, b1, b2, b3 = a1[:n], b0[:n], b1[:n], b2[:n], b3[:n]
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	for l, x := range a0 {
		y := a1[l]
		s0, t0 = s0+x*b0[l], t0+y*b0[l]
		s1, t1 = s1+x*b1[l], t1+y*b1[l]
		s2, t2 = s2+x*b2[l], t2+y*b2[l]
		s3, t3 = s3+x*b3[l], t3+y*b3[l]
	}
	*p = patch{{s0, s1, s2, s3}, {t0, t1, t2, t3}}
}

func solveTileGo(r []float64, ldr int, b []float64, ldb, rows, cols int) {
	for i := range rows {
		row := b[i*ldb:][:cols]
		for l := range i {
			axpyGo(-r[l*ldr+i], b[l*ldb:][:cols], row)
		}
		shiftScaleGo(row, 0, 1/r[i*ldr+i])
	}
}

func transposeGo(dst []float64, ldd int, a []float64, lda, cols int) {
	for i := range lineFloats {
		for j, v := range a[i*lda:][:cols] {
			dst[j*ldd+i] = v
		}
	}
}

func gatherGo(dst []float64, ldd int, a []float64, lda int, cols []int) {
	for k, j := range cols {
		out := (*[lineFloats]float64)(dst[k*ldd:])
		for i := range out {
			out[i] = a[i*lda+j]
		}
	}
}
