package blas

// A sweep reads each entry of a matrix once, so memory sets its speed.
const (
	// sweepGrain is the least number of entries in a part: a few microseconds
	// from cache, which repays handing it to another core.
	sweepGrain = 1 << 15
	// maxParts bounds the parts of a call, and with them the partial sums.
	maxParts = 64
	// stripCols is the widest strip of columns that is summed at once. Its sums
	// stay in the second-level cache, and its rows are still long streams.
	stripCols = 16384
	// minSummedRows is the least number of rows behind a partial sum, which keeps
	// the cost of clearing and adding those sums to a few percent.
	minSummedRows = 64
	// Partial sums are float64, so they loom larger beside a matrix32. It has at most maxBands32.
	maxBands32 = 16
)

type sweepKind int

const (
	sweepGemv sweepKind = iota
	sweepRows
	sweepMoments
	// The same three on a matrix32.
	sweepGemv32
	sweepRows32
	sweepMoments32
)

// sweep is a job that reduces each row of a matrix to a number or, if trans,
// each column. It is cut into bands of rows and, if trans, strips of columns.
type sweep struct {
	kind        sweepKind
	trans       bool
	alpha, beta float64
	a           Matrix
	a32         matrix32
	rows        []int // the rows that sweepRows reads
	x, w        []float64
	out         [3][]float64
	outputs     int

	bands, strips partition
	partials      Matrix // if trans, the outputs of every band but the first
}

// Gemv computes y = alpha·A·x + beta·y, with Aᵀ for A if trans.
func (e *Engine) Gemv(trans bool, alpha float64, a Matrix, x []float64, beta float64, y []float64) {
	m, n := a.dims(trans)
	require(a.valid() && len(x) == n && len(y) == m, "blas: Gemv: sizes disagree")
	if alpha == 0 {
		rescale(beta, y)
		return
	}
	e.sweep = sweep{kind: sweepGemv, trans: trans, alpha: alpha, beta: beta, a: a, x: x, out: [3][]float64{y}, outputs: 1}
	e.runSweep(a.Rows, a.Cols)
}

// DotRows computes out[k] = ⟨a.Row(rows[k]), x⟩.
func (e *Engine) DotRows(a Matrix, rows []int, x, out []float64) {
	require(a.valid() && inRange(rows, a.Rows) && len(x) == a.Cols && len(out) >= len(rows), "blas: DotRows: sizes disagree")
	e.sweep = sweep{kind: sweepRows, a: a, rows: rows, x: x, out: [3][]float64{out[:len(rows)]}, outputs: 1}
	e.runSweep(len(rows), a.Cols)
}

// AddRows computes y += Σ coef[k]·a.Row(rows[k]).
func (e *Engine) AddRows(a Matrix, rows []int, coef, y []float64) {
	require(a.valid() && inRange(rows, a.Rows) && len(coef) >= len(rows) && len(y) == a.Cols, "blas: AddRows: sizes disagree")
	e.sweep = sweep{kind: sweepRows, trans: true, beta: 1, a: a, rows: rows, x: coef, out: [3][]float64{y}, outputs: 1}
	e.runSweep(len(rows), a.Cols)
}

// Moments computes, in one sweep, sums = Σ w·x, squares = Σ (w·x)·x and
// dots = Σ u·x for each row x of A, or for each column if trans. A nil w stands
// for ones. An entry that is not finite shows in squares even where w is 0.
func (e *Engine) Moments(trans bool, a Matrix, w, u, sums, squares, dots []float64) {
	m, n := a.dims(trans)
	require(a.valid() && (w == nil || len(w) == n) && len(u) == n &&
		len(sums) == m && len(squares) == m && len(dots) == m, "blas: Moments: sizes disagree")
	e.sweep = sweep{kind: sweepMoments, trans: trans, a: a, x: u, w: w, out: [3][]float64{sums, squares, dots}, outputs: 3}
	e.runSweep(a.Rows, a.Cols)
}

// runSweep does e.sweep, which reads that many rows and columns.
func (e *Engine) runSweep(rows, cols int) {
	s := &e.sweep
	if rows == 0 || cols == 0 {
		for _, out := range s.out {
			rescale(s.beta, out)
		}
		return
	}
	parts := partsFor(float64(rows)*float64(cols), sweepGrain, maxParts)
	if !s.trans {
		s.bands, s.strips = cut(rows, parts, lineFloats), partition{cols, cols, 1}
		e.run(s.bands.count, s)
		return
	}
	s.strips = cutBelow(cols, stripCols, lineFloats)
	bands := parts / s.strips.count
	if s.a32.Data != nil {
		bands = min(bands, maxBands32)
	}
	s.bands = cut(rows, partsFor(float64(rows), minSummedRows, bands), lineFloats)
	if s.bands.count > 1 {
		s.partials = e.partials.matrix((s.bands.count-1)*s.outputs, cols)
	}
	e.run(s.bands.count*s.strips.count, s)
	for i := range s.partials.Rows {
		Axpy(1, s.partials.Row(i), s.out[i%s.outputs])
	}
}

func (s *sweep) do(_ *Engine, _, part int) {
	band := part / s.strips.count
	rows, cols := s.bands.span(band), s.strips.span(part%s.strips.count)
	summed, kept := cols, rows
	if s.trans {
		summed, kept = rows, cols
	}
	var out [3][]float64
	for i := range s.outputs {
		if s.trans && band > 0 {
			out[i] = kept.of(s.partials.Row((band-1)*s.outputs + i))
			clear(out[i])
		} else {
			out[i] = kept.of(s.out[i])
			rescale(s.beta, out[i])
		}
	}
	x := summed.of(s.x)
	indexed, moments := micro.dotRows, micro.rowMoments
	gemv32, moments32 := micro.gemv32, micro.rowMoments32
	if s.trans {
		indexed, moments = micro.addRows, micro.colMoments
		gemv32, moments32 = micro.gemvTrans32, micro.colMoments32
	}
	switch s.kind {
	case sweepGemv:
		backend.gemv(s.trans, s.alpha, s.a.block(false, rows, cols), x, out[0])
	case sweepRows:
		indexed(1, s.a.Slice(0, s.a.Rows, cols.lo, cols.hi), s.rows[rows.lo:rows.hi], x, out[0])
	case sweepMoments:
		moments(s.a.block(false, rows, cols), summed.of(s.w), x, out[0], out[1], out[2])
	case sweepGemv32:
		gemv32(1, block32(s.a32, rows, cols), x, out[0])
	case sweepRows32:
		micro.dotRows32(1, s.a32, s.rows[rows.lo:rows.hi], x, out[0])
	case sweepMoments32:
		moments32(block32(s.a32, rows, cols), summed.of(s.w), x, out[0], out[1], out[2])
	}
}
