package blas

var (
	// A block of B, packDepth × packCols, stays in the second-level cache while
	// strips of A pass over it from the first.
	packDepth = 192
	packCols  = 10 * blockAlign
	// The same for dot products, which fold their sums once for each dotDepth.
	dotDepth = 512
	dotCols  = 4 * blockAlign
	// minPackedRows is the least number of rows of C that repay copying B.
	minPackedRows = 32
	// minTransposedRows is the least that repay transposing B, where dot products
	// could read it in place.
	minTransposedRows = 96
)

// tiling is the serial product C += alpha·op(A)·op(B), or its upper triangle.
type tiling struct {
	transA, transB, upper bool
	alpha                 float64
	a, b, c               Matrix
}

// panels locates a block of op(B): the tile that starts at column j is at
// data[j*step], with leading dimension stride.
type panels struct {
	data         []float64
	step, stride int
}

func (t *tiling) multiply(work *scratch) {
	_, depth := t.a.dims(t.transA)
	byDots := !t.transA && t.transB && t.c.Rows < minTransposedRows
	kernel, maxDepth, maxCols := &micro.outerTile, packDepth, packCols
	if byDots {
		kernel, maxDepth, maxCols = &micro.dotTile, dotDepth, dotCols
	}
	layers, strips := cutBelow(depth, maxDepth, lineFloats), cutBelow(t.c.Cols, maxCols, blockAlign)
	for strip := range strips.count {
		cols := strips.span(strip)
		for layer := range layers.count {
			inner := layers.span(layer)
			b := t.b.block(t.transB, inner, cols)
			switch {
			case byDots:
				t.addBlock(kernel, inner, cols, panels{b.Data, b.Stride, b.Stride})
			case t.transB || t.c.Rows >= minPackedRows:
				t.addBlock(kernel, inner, cols, pack(work, t.transB, b, kernel.cols))
			default:
				t.addBlock(kernel, inner, cols, panels{b.Data, 1, b.Stride})
			}
		}
	}
}

// pack copies op(B) into aligned panels of the given width, one after the other.
func pack(work *scratch, trans bool, b Matrix, width int) panels {
	depth, cols := b.dims(trans)
	data := work.take(ceilDiv(cols, width) * width * depth)
	if trans {
		for j := 0; j < cols; j += width {
			transpose(data[j*depth:], width, b.Slice(j, min(j+width, cols), 0, depth))
		}
		return panels{data, depth, width}
	}
	for l := range depth {
		row := b.Row(l)
		for j := 0; j < cols; j += width {
			copy(data[j*depth+l*width:][:width], row[j:])
		}
	}
	return panels{data, depth, width}
}

// addBlock adds the product with one block of op(B), tile by tile.
func (t *tiling) addBlock(kernel *tile, inner, cols span, b panels) {
	aRow, aStep := t.a.Stride, 1
	if t.transA {
		aRow, aStep = aStep, aRow
	}
	rows := t.c.Rows
	if t.upper {
		rows = cols.hi
	}
	for i := 0; i < rows; i += kernel.rows {
		a, c, height := t.a.Data[i*aRow+inner.lo*aStep:], t.c.Data[i*t.c.Stride:], min(kernel.rows, rows-i)
		diagonal := noDiagonal
		if t.upper {
			diagonal = i
		}
		for j := cols.lo; j < cols.hi; j += kernel.cols {
			width := min(kernel.cols, cols.hi-j)
			if diagonal >= j+width {
				continue
			}
			// An outer tile may start inside its panel, at the diagonal's cache line.
			past := 0
			if kernel == &micro.outerTile {
				past = max(diagonal-j, 0) &^ (lineFloats - 1)
			}
			kernel.add(t.alpha, inner.size(), a, aRow, aStep, b.data[(j-cols.lo)*b.step+past:], b.stride,
				c[j+past:], t.c.Stride, height, width-past, diagonal-j-past)
		}
	}
}

// noDiagonal is a skip that lies left of every tile, so that nothing is skipped.
const noDiagonal = -blockAlign
