package design

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Transform says how a user's data become the solver's. The zero value leaves
// them as they are. The caller has checked its slices.
type Transform struct {
	// Weights are relative row weights, finite, at least 0 and not all 0. They are
	// rescaled to mean 1 over the rows that count. A row of weight 0 stays in the
	// view as a row of zeros, which is the same as no row.
	Weights []float64
	// Counts leaves the weights as they are, so that each is a number of repeated rows.
	Counts bool
	// Intercept projects the constant out of X and y.
	Intercept bool
	// Standardize scales each column, once weighted and centred, to ‖xⱼ‖² = Total.
	Standardize bool
	// Factors, if not nil, has one value a column. A column of factor 0 is
	// unpenalised: it is projected out of the others and of y. That column, and one
	// of factor +Inf, is zero in the view. Any other is divided by its factor.
	Factors []float64
	// Member, if not nil, makes the passes together with the rest of its crew.
	Member *Member
	// Stop, if not nil, is asked now and then while many unpenalised columns are factored,
	// as a context's Err is. Once it fails, the rest of them are left out: see [View.Unfinished].
	Stop func() error
}

// View is the matrix (I − QQᵀ)·D·X·S, where D
// holds the roots of the weights, S the scales, and Q spans the intercept and the
// unpenalised columns. X is neither copied nor changed. A View is read-only once
// made, so several solvers may share it.
type View struct {
	// Count is the number of rows with a positive weight, and Total the sum of the weights.
	Count int
	Total float64
	// Norms are ‖xⱼ‖: exactly 0 for a column that is constant, excluded or in the span of Q.
	Norms []float64
	// Unfinished reports that [Transform.Stop] left unpenalised columns out. An answer on
	// this view is a model, but its certificate says nothing of the problem that was posed.
	Unfinished bool

	source        Source
	member        *Member
	rows          int
	weights, root []float64 // nil without weights
	dropped       []int     // the rows of weight 0
	scale         []float64 // nil for the identity
	mean          []float64 // nil without an intercept
	basis         linsolve.Basis
	free          []int       // the columns in basis, after the intercept
	freeMeans     []float64   // of those columns
	redundant     int         // unpenalised columns that add nothing to basis
	loadings      blas.Matrix // row k: the product of each column of DX with free vector k
	// cancelling lists the columns that the projection nearly cancels. Their
	// products are taken after it, not before. For each, meanErrors holds what
	// the mean has beyond one float64.
	cancelling []int
	meanErrors []float64
}

// Dims returns the size of the source, rows of weight 0 included.
func (v *View) Dims() (rows, cols int) { return v.source.Dims() }

// Rank returns the dimension of the space in which the columns lie.
func (v *View) Rank() int { return v.Count - v.basis.Len() }

// Weight returns that of row i, as rescaled.
func (v *View) Weight(i int) float64 {
	if v.weights == nil {
		return 1
	}
	return v.weights[i]
}

// Sparse reports whether copies of the columns are sparse.
func (v *View) Sparse() bool {
	_, sparse := v.source.(sparseSource)
	return sparse
}

// Without returns the view with some columns set to zero. It reads nothing.
func (v *View) Without(cols ...int) *View {
	masked := *v
	masked.Norms, masked.scale = slices.Clone(v.Norms), slices.Clone(v.scale)
	if v.scale == nil {
		masked.scale = filled(len(v.Norms), 1)
	}
	for _, j := range cols {
		masked.Norms[j], masked.scale[j] = 0, 0
	}
	return &masked
}

// Entries returns the number of values that a pass multiplies.
func (v *View) Entries() float64 {
	entries, _ := Entries(v.source)
	return entries
}

// PickCost is the cost of one column in Dots over its cost in MulTrans.
func (v *View) PickCost() float64 { return v.source.pickCost() }

// WorthCopying reports that so many columns, if they will be read several times, are better
// copied: they lie scattered over rows in this process, and the copy is small.
func (v *View) WorthCopying(columns int) bool {
	const mostEntries = 1 << 22
	return v.source.scattered() && float64(v.rows)*float64(columns) <= min(mostEntries, v.Entries()/16)
}

// Scale returns entry j of S: a coefficient in the view times it is in the user's units.
func (v *View) Scale(j int) float64 {
	if v.scale == nil {
		return 1
	}
	return v.scale[j]
}

// Project removes from u its part in the span of Q.
func (v *View) Project(e *blas.Engine, u []float64) { v.basis.Remove(e, u) }

// pullBack returns D·(I − QQᵀ)·u, the vectors to multiply by the source, in space
// unless they are u itself.
func (v *View) pullBack(e *blas.Engine, u blas.Matrix, space *blas.Matrix) blas.Matrix {
	if v.root == nil && v.basis.Len() == 0 {
		return u
	}
	pulled := linsolve.Reshape(space, u.Rows, u.Cols)
	for k := range u.Rows {
		copy(pulled.Row(k), u.Row(k))
	}
	v.basis.RemoveAll(e, pulled)
	for k := range u.Rows {
		v.weigh(pulled.Row(k), 0)
	}
	return pulled
}

// weigh multiplies x, the part of a column from row first on, by D.
func (v *View) weigh(x []float64, first int) {
	if v.root != nil {
		blas.Mul(x, x, v.root[first:][:len(x)])
		from, _ := slices.BinarySearch(v.dropped, first)
		to, _ := slices.BinarySearch(v.dropped, first+len(x))
		for _, i := range v.dropped[from:to] { // what overflowed there is now NaN
			x[i-first] = 0
		}
	}
}

// MulTrans sets out to Xᵀu, in one pass.
func (v *View) MulTrans(e *blas.Engine, u, out []float64) { v.MulTransMany(e, asRow(u), asRow(out)) }

// MulTransMany sets each row of out to Xᵀ times that row of u, in one pass.
func (v *View) MulTransMany(e *blas.Engine, u, out blas.Matrix) {
	space := borrow()
	defer spaces.Put(space)
	multiply := v.source.mulTrans
	if v.member != nil {
		multiply = v.member.mulTrans
	}
	multiply(e, v.pullBack(e, u, space), out)
	for k := range u.Rows {
		row := out.Row(k)
		if v.scale != nil {
			blas.Mul(row, row, v.scale)
		}
		for d, product := range v.exactDots(e, v.cancelling, u.Row(k)) {
			row[v.cancelling[d]] = product
		}
	}
}

// Dots sets out[k] to the product of column cols[k] with u.
func (v *View) Dots(e *blas.Engine, cols []int, u, out []float64) {
	if v.anyCancels(cols) {
		copy(out, v.exactDots(e, cols, u))
		return
	}
	space := borrow()
	defer spaces.Put(space)
	pickerOf(v.source).dots(e, cols, v.pullBack(e, asRow(u), space).Row(0), out)
	if v.scale != nil {
		for k, j := range cols {
			out[k] *= v.scale[j]
		}
	}
}

func (v *View) exactDots(e *blas.Engine, cols []int, u []float64) []float64 {
	if len(cols) == 0 {
		return nil
	}
	out := make([]float64, len(cols))
	byFill{v.fill, tileHeight(v.source)}.dots(e, cols, u, out)
	return out
}

func (v *View) cancels(j int) bool {
	_, found := slices.BinarySearch(v.cancelling, j)
	return found
}

// Cancelled returns, for each column that the unpenalised ones all but cancel, the norm of what
// they took from it: its rounding error is a share of that. It returns nil if there is none.
func (v *View) Cancelled() (taken []float64) {
	for _, j := range v.cancelling {
		for f := range v.free {
			if taken == nil {
				taken = make([]float64, len(v.Norms))
			}
			taken[j] = math.Hypot(taken[j], v.scale[j]*v.loadings.Row(f)[j])
		}
	}
	return taken
}

func (v *View) anyCancels(cols []int) bool {
	return len(v.cancelling) > 0 && slices.ContainsFunc(cols, v.cancels)
}

// Mul sets r to Xβ, where β is coef on cols and zero elsewhere.
func (v *View) Mul(e *blas.Engine, cols []int, coef, r []float64) {
	clear(r)
	if v.anyCancels(cols) {
		byFill{v.fill, tileHeight(v.source)}.addTo(e, cols, coef, r)
	} else {
		AddColumns(e, v.source, cols, v.unscaled(cols, coef), r)
		v.weigh(r, 0)
		v.Project(e, r)
	}
}

func (v *View) unscaled(cols []int, coef []float64) []float64 {
	unscaled := make([]float64, len(cols))
	for k, j := range cols {
		unscaled[k] = coef[k] * v.Scale(j)
	}
	return unscaled
}

// Gather sets row k of dst to column cols[k], from row first on.
func (v *View) Gather(e *blas.Engine, dst blas.Matrix, cols []int, first int) {
	height := 2 * tileHeight(v.source)
	down := tiles(dst.Cols, height)
	e.Run(down*tiles(len(cols), tileCols), func(w *blas.Engine, _, part int) {
		i0, i1 := tile(part%down, dst.Cols, height)
		j0, j1 := tile(part/down, len(cols), tileCols)
		v.fill(w, dst.Slice(j0, j1, i0, i1), cols[j0:j1], first+i0)
	})
}

// fill subtracts the mean before anything else, while that is still exact.
func (v *View) fill(e *blas.Engine, dst blas.Matrix, cols []int, first int) {
	v.source.fill(dst, cols, first)
	if v.scale == nil {
		return
	}
	for k, j := range cols {
		x := dst.Row(k)
		blas.ShiftScale(x, v.meanOf(j), v.scale[j])
		if d, found := slices.BinarySearch(v.cancelling, j); found {
			blas.ShiftScale(x, v.meanErrors[d]*v.scale[j], 1)
		}
		v.weigh(x, first)
	}
	v.removeFree(e, dst, cols, first)
}

func (v *View) meanOf(j int) float64 {
	if v.mean == nil {
		return 0
	}
	return v.mean[j]
}
