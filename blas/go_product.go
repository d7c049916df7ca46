package blas

const (
	// A block of B, blockDepth × blockCols, stays in the second-level cache
	// while strips of A pass over it from the first.
	blockDepth = 192
	blockCols  = 10 * blockAlign

	// minReuse is the least number of products per entry of A and B that repays
	// transposing B for A·Bᵀ. Below it, dot products read both in place.
	minReuse = 32
	// dotDepth keeps a strip of the larger factor in the first-level cache.
	dotDepth = 512
	// With at most thinRows in the smaller factor, memory sets the pace, and it
	// wants the long streams of thinDepth.
	thinRows  = 12
	thinDepth = 4096
)

// noDiagonal is a skip that lies left of every tile, so that nothing is skipped.
const noDiagonal = -blockAlign

// tiling is the serial product C += alpha·op(A)·op(B), or its upper triangle.
type tiling struct {
	transA, transB, upper bool
	alpha                 float64
	a, b, c               Matrix
}

func (t *tiling) multiply(work *scratch) {
	if !t.transA && t.transB && thin(t.c) {
		t.byDots()
	} else {
		t.byOuterProducts(work)
	}
}

// thin reports whether a product with this output uses its factors too little to pack them.
func thin(c Matrix) bool { return c.size() < minReuse*float64(c.Rows+c.Cols) }

// skip returns the argument of that name for the tile whose corner is (i, j).
func (t *tiling) skip(i, j int) int {
	if t.upper {
		return i - j
	}
	return noDiagonal
}

// upcoming returns the place to prefetch for data[i], which may not exist.
func upcoming(data []float64, i int) *float64 {
	if i >= len(data) {
		i = 0
	}
	return &data[i]
}

// byDots reads the larger factor once, a strip of rows at a time, against all of
// the smaller. Each tile prefetches one row of the next strip.
func (t *tiling) byDots() {
	kernel, m, n := &micro.dotTile, t.c.Rows, t.c.Cols
	large, height, small, width := t.a, kernel.rows, t.b, kernel.cols
	if m < n {
		large, height, small, width = small, width, large, height
	}
	layers := cutBelow(large.Cols, dotDepth, lineFloats)
	if small.Rows <= thinRows {
		layers = cutBelow(large.Cols, thinDepth, lineFloats)
	}
	for layer := range layers.count {
		inner := layers.span(layer)
		a, b, stream := t.a.Data[inner.lo:], t.b.Data[inner.lo:], large.Data[inner.lo:]
		for strip := 0; strip < large.Rows; strip += height {
			next := strip + height
			for across := 0; across < small.Rows; across += width {
				i, j := strip, across
				if m < n {
					i, j = j, i
				}
				if skip, cols := t.skip(i, j), min(kernel.cols, n-j); skip < cols {
					kernel.add(t.alpha, inner.size(), a[i*t.a.Stride:], t.a.Stride, 1, b[j*t.b.Stride:], t.b.Stride,
						t.c.Data[i*t.c.Stride+j:], t.c.Stride, min(kernel.rows, m-i), cols, skip, upcoming(stream, next*large.Stride))
					next = min(next+1, strip+2*height-1)
				}
			}
		}
	}
}

// panels locates a block of op(B): the tile that starts at column j is at
// data[j*step], with leading dimension stride.
type panels struct {
	data         []float64
	step, stride int
}

// byOuterProducts reads A in place, and B too unless it has to be transposed.
func (t *tiling) byOuterProducts(work *scratch) {
	_, depth := t.a.dims(t.transA)
	layers, strips := cutBelow(depth, blockDepth, lineFloats), cutBelow(t.c.Cols, blockCols, blockAlign)
	for strip := range strips.count {
		cols := strips.span(strip)
		for layer := range layers.count {
			inner := layers.span(layer)
			b := t.b.block(t.transB, inner, cols)
			if t.transB {
				t.addBlock(inner, cols, packTransposed(work, b))
			} else {
				t.addBlock(inner, cols, panels{b.Data, 1, b.Stride})
			}
		}
	}
}

// packTransposed copies Bᵀ into aligned panels, each as wide as a tile.
func packTransposed(work *scratch, b Matrix) panels {
	depth, width := b.Cols, micro.outerTile.cols
	data := work.take(ceilDiv(b.Rows, width) * width * depth)
	for j := 0; j < b.Rows; j += width {
		transpose(data[j*depth:], width, b.Slice(j, min(j+width, b.Rows), 0, depth))
	}
	return panels{data, depth, width}
}

// addBlock adds the product with one block of op(B), tile by tile.
func (t *tiling) addBlock(inner, cols span, b panels) {
	kernel, rows := &micro.outerTile, t.c.Rows
	if t.upper {
		rows = cols.hi
	}
	aRow, aStep := t.a.Stride, 1
	if t.transA {
		aRow, aStep = aStep, aRow
	}
	for i := 0; i < rows; i += kernel.rows {
		a, c := t.a.Data[i*aRow+inner.lo*aStep:], t.c.Data[i*t.c.Stride:]
		next := kernel.rows // the tiles take turns to prefetch the rows of the next strip
		for j := cols.lo; j < cols.hi; j += kernel.cols {
			skip, width := t.skip(i, j), min(kernel.cols, cols.hi-j)
			if skip >= width {
				continue
			}
			ahead := next * aRow
			if t.upper && t.transA && i >= cols.lo {
				ahead = inner.size() * aStep // the next strip is in the block of B: fetch the next layer
			}
			next = min(next+1, 2*kernel.rows-1)
			past := max(skip, 0) &^ (lineFloats - 1) // whole cache lines left of the diagonal
			kernel.add(t.alpha, inner.size(), a, aRow, aStep, b.data[(j-cols.lo)*b.step+past:], b.stride,
				c[j+past:], t.c.Stride, min(kernel.rows, rows-i), width-past, skip-past, upcoming(a, ahead))
		}
	}
}
