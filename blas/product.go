package blas

const (
	// productGrain is the least number of multiply-adds in a part, about ten
	// microseconds of one core.
	productGrain = 1 << 19
	// blockAlign is a multiple of the height and width of every micro-kernel.
	blockAlign = 24
	// minDepth is the least inner dimension behind a partial sum.
	minDepth = 512
	// maxPartialFloats bounds the memory of the partial sums to 8 MB.
	maxPartialFloats = 1 << 20
)

// product is the job C = alpha·op(A)·op(B) + beta·C. It is cut into blocks of C
// or, when C is small and the inner dimension long, into layers of that.
type product struct {
	by             kernels
	transA, transB bool
	upper          bool // op(B) = op(A)ᵀ, and only the upper triangle is wanted
	alpha, beta    float64
	a, b, c        Matrix

	rows, cols, layers partition
	partials           Matrix // the results of every layer but the first, stacked
}

// Gemm computes C = alpha·op(A)·op(B) + beta·C, where op transposes if asked to.
func (e *Engine) Gemm(transA, transB bool, alpha float64, a, b Matrix, beta float64, c Matrix) {
	e.gemm(backend, transA, transB, alpha, a, b, beta, c)
}

// DotPairs computes C = A·Bᵀ for factors that are already in the cache. OpenBLAS would
// pack both, which a thin C does not repay, so there every build prefers the assembly.
func (e *Engine) DotPairs(a, b, c Matrix) {
	by := backend
	if thin(c) && micro.name != portable.name {
		by = goKernels{}
	}
	e.gemm(by, false, true, 1, a, b, 0, c)
}

func (e *Engine) gemm(by kernels, transA, transB bool, alpha float64, a, b Matrix, beta float64, c Matrix) {
	m, k := a.dims(transA)
	inner, n := b.dims(transB)
	require(a.valid() && b.valid() && inner == k && c.is(m, n), "blas: Gemm: sizes disagree")
	e.product = product{by: by, transA: transA, transB: transB, alpha: alpha, beta: beta, a: a, b: b, c: c}
	e.runProduct(k)
}

// Syrk computes the upper triangle of C = alpha·A·Aᵀ + beta·C, with Aᵀ·A if trans.
// The strict lower triangle is left alone.
func (e *Engine) Syrk(trans bool, alpha float64, a Matrix, beta float64, c Matrix) {
	n, k := a.dims(trans)
	require(a.valid() && c.is(n, n), "blas: Syrk: sizes disagree")
	e.product = product{by: backend, transA: trans, transB: !trans, upper: true, alpha: alpha, beta: beta, a: a, b: a, c: c}
	e.runProduct(k)
}

func (e *Engine) runProduct(depth int) {
	p := &e.product
	if p.c.empty() {
		return
	}
	p.plan(depth)
	m, n := p.c.Rows, p.c.Cols
	if p.layers.count > 1 {
		p.partials = e.partials.matrix((p.layers.count-1)*m, n)
	}
	e.run(p.layers.count*p.rows.count*p.cols.count, p)
	for i := range p.partials.Rows {
		first := p.firstCol(i % m)
		Axpy(1, p.partials.Row(i)[first:], p.c.Row(i % m)[first:])
	}
}

// plan halves the longest dimension until there are parts enough.
func (p *product) plan(depth int) {
	m, n := p.c.Rows, p.c.Cols
	work := p.c.size() * float64(depth)
	if p.upper {
		work /= 2
	}
	minBlock, minAspect := p.by.blocking()
	rows, cols, layers := 1, 1, 1
	for wanted := partsFor(work, productGrain, maxParts); rows*cols*layers < wanted; {
		height, width, deep := m/rows, n/cols, depth/layers
		edge := max(height, width)
		switch {
		case deep >= 2*minDepth && deep >= minAspect*edge && float64(2*layers)*p.c.size() <= maxPartialFloats:
			layers *= 2
		case edge < 2*minBlock && (rows*cols*layers > 1 || edge < 2*blockAlign):
			wanted = 0
		case p.upper:
			rows, cols = 2*rows, 2*cols
		case height >= width:
			rows *= 2
		default:
			cols *= 2
		}
	}
	p.rows, p.cols, p.layers = cut(m, rows, blockAlign), cut(n, cols, blockAlign), cut(depth, layers, lineFloats)
}

// firstCol is the first column of row i that belongs to the output.
func (p *product) firstCol(i int) int {
	if p.upper {
		return i
	}
	return 0
}

func (p *product) do(w *Engine, _, part int) {
	blocks := p.rows.count * p.cols.count
	layer, block := part/blocks, part%blocks
	rows, cols, inner := p.rows.span(block/p.cols.count), p.cols.span(block%p.cols.count), p.layers.span(layer)
	if p.upper && cols.lo < rows.lo {
		return
	}
	c, beta := p.c, p.beta
	if layer > 0 {
		c, beta = p.partials.Slice((layer-1)*c.Rows, layer*c.Rows, 0, c.Cols), 0
	}
	if beta != 1 {
		for i := rows.lo; i < rows.hi; i++ {
			rescale(beta, c.Row(i)[max(cols.lo, p.firstCol(i)):cols.hi])
		}
	}
	if p.alpha == 0 || inner.size() == 0 {
		return
	}
	a, c := p.a.block(p.transA, rows, inner), c.block(false, rows, cols)
	if p.upper && rows == cols {
		p.by.syrk(&w.packed, p.transA, p.alpha, a, c)
	} else {
		p.by.gemm(&w.packed, p.transA, p.transB, p.alpha, a, p.b.block(p.transB, inner, cols), c)
	}
}
