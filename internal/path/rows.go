package path

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/ability"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/propose"
)

// onRows is the ground of a problem that is read from X. Its working set only grows, and
// one pass measures several proposals.
type onRows struct {
	data    *design.Regression
	weights []float64 // of the penalty; may be nil
	most    int       // proposals in a pass

	// subset is nil if the columns are not copied. Any cache then streams them.
	subset  *design.Subset
	cache   *gram.Cache
	members []int   // increasing
	slots   []int32 // by column: the slot plus 1
	set     propose.System
	sparse  *propose.Sparse

	u, v     blas.Matrix
	findings [maxDepth]finding
}

const (
	// A pass carries at most maxDepth proposals of one problem, and passEntries values of
	// all problems that share it.
	maxDepth, passEntries = 10, 1 << 22
	// A tall dense X of more than copiedEntries is not copied, even in part.
	copiedEntries = 1 << 22
	// A working set with this share of the columns takes them all, and can miss none.
	nearlyAll = 0.6
)

// newOnRows takes the number of problems that are walked side by side.
func newOnRows(data *design.Regression, norm ability.Separable, problems int) *onRows {
	rows, cols := data.Dims()
	r := &onRows{data: data, slots: make([]int32, cols), most: min(max(passEntries/problems/max(rows, cols), 1), maxDepth)}
	r.set.Squares, r.set.Rank = blas.Dot(data.B, data.B), data.Rank()
	r.weights, r.set.Positive = norm.Weights()
	if data.Sparse() { // a sparse pass gains nothing by company
		r.most = 1
	}
	return r
}

// keepColumns readies the ground for a working set of its own.
func (r *onRows) keepColumns() *onRows {
	data := r.data
	if rows, cols := data.Dims(); !data.Sparse() && rows > 2*cols && data.Entries() > copiedEntries {
		r.cache = design.NewStreamedCache(data.View)
	} else {
		r.subset = design.NewSubset(data.View)
		r.cache = r.subset.Cache
	}
	return r
}

func (r *onRows) system(e *blas.Engine, sparse bool) *propose.System {
	if r.set.Sparse = nil; !sparse {
		r.set.Products = r.cache.All(e)
		return &r.set
	}
	if r.sparse == nil {
		r.sparse = propose.NewSparse(r.data.B, r.data.Count-r.data.Rank())
	}
	for slot := r.sparse.Len(); slot < r.cache.Len(); slot++ {
		rows, values, offsets := r.subset.SparseColumn(slot)
		r.sparse.Append(rows, values, offsets, r.set.Norms[slot])
	}
	r.set.Sparse = r.sparse
	return &r.set
}

func (r *onRows) admit(e *blas.Engine, columns []int) {
	fresh := slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return r.slots[j] > 0 })
	if len(fresh) == 0 {
		return
	}
	r.members = append(fresh, r.members...)
	if slices.Sort(r.members); float64(len(r.members)) > nearlyAll*float64(len(r.slots)) {
		r.members = linsolve.Positions(len(r.slots))
	}
	r.cache.Select(e, r.members)
	for s := &r.set; len(s.Norms) < len(r.members); {
		j, weight := r.cache.Column(len(s.Norms)), 1.0
		if r.weights != nil {
			weight = r.weights[j]
		}
		s.Correlations, s.Norms, s.Weights = append(s.Correlations, r.data.Correlations[j]), append(s.Norms, r.data.Norms[j]), append(s.Weights, weight)
		r.slots[j] = int32(len(s.Norms))
	}
}

func (r *onRows) empty() {
	clear(r.slots)
	r.members, r.sparse = nil, nil
	r.set = propose.System{Squares: r.set.Squares, Rank: r.set.Rank, Positive: r.set.Positive}
	r.keepColumns()
}

func (r *onRows) slot(column int) int { return int(r.slots[column]) - 1 }
func (r *onRows) column(slot int) int { return r.cache.Column(slot) }
func (r *onRows) depth() int          { return r.most }
func (r *onRows) whole() bool         { return len(r.members) == len(r.slots) }
func (r *onRows) passCost() float64   { return r.data.Entries() }

// affordable counts a row of the Gram matrix for each, unless the columns are swept.
func (r *onRows) affordable() int {
	if r.set.Sparse != nil {
		return len(r.members) / 2
	}
	return len(r.slots) / max(len(r.members), 4*leastNewcomers)
}

func (r *onRows) entries(slots []int) (count int) {
	if r.data.Sparse() {
		for _, slot := range slots {
			rows, _, _ := r.subset.SparseColumn(slot)
			count += len(rows)
		}
	}
	return count
}

func (r *onRows) measure(e *blas.Engine, proposals []*proposal) {
	b := r.data.B
	u, v := linsolve.Reshape(&r.u, len(proposals), len(b)), linsolve.Reshape(&r.v, len(proposals), len(r.slots))
	for k, p := range proposals { // each row of u is −u, so that the pass gives v
		p.finding = &r.findings[k]
		ev, x := &p.evidence, u.Row(k)
		r.combine(e, p, p.Coefficients, x)
		blas.Axpy(-1, b, x)
		if ev.Residual = linsolve.Norm(x); p.direction == nil {
			blas.Scale(-1/ev.Residual, x)
		} else {
			r.combine(e, p, p.direction, x)
			blas.Scale(p.g.Lambda, x)
		}
		ev.Length, ev.Gain = linsolve.Norm(x), blas.Dot(x, b)
	}
	r.data.MulTransMany(e, u, v)
	for k, p := range proposals {
		p.v = v.Row(k)
		p.work.Passes++
		p.gather(design.ProductError*p.evidence.Length, r.data.Norms)
	}
}

// combine sets dst to the proposal's columns times some coefficients.
func (r *onRows) combine(e *blas.Engine, p *proposal, coef, dst []float64) {
	if r.subset == nil {
		r.data.Mul(e, p.Support, coef, dst)
		return
	}
	clear(dst)
	r.subset.AddSlots(e, p.slots, coef, dst)
}
