package infer

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// neighbours is what the square-root Lasso of one column on the others gives.
type neighbours struct {
	column int
	// support is that at λ₀.
	support []int
	// z is a multiple of the residual at λ₀/2, and nil if it is not needed. Among many
	// columns that fit may be saturated: exact merely because it has one for each row.
	// Then z is the dual solution, which is the limit of the residual's direction.
	z         []float64
	saturated bool
	// combined lists fewer columns than that which reproduce this one, if the fit found any.
	combined []int
}

const (
	// exactBelow is the share of a column's norm below which a fit's residual counts as zero.
	exactBelow = 1e-6
	// An exact fit is saturated if its support is this share of the rank. Rounding may hide a column or two.
	saturation = 0.9
	// A working set takes in up to fewestNewcomers columns at a time, or grows by half.
	fewestNewcomers = 48
	// Past maxWorkingSet, the fits of a batch would hold too much memory between them.
	maxWorkingSet = 600
)

// batchSize keeps a batch's products and working sets within some tens of megabytes.
func batchSize(rows, columns int) int {
	const most, entries, workingSet = 24, 1 << 22, 32
	return min(max(entries/workingSet/rows, 1), max(entries/columns, 1), most)
}

// nodewise fits a batch of columns, each on all the others. Each fit works on a few
// columns, and looks at the rest only to find those that should join them. The fits take
// these looks together, as one matrix product, which needs no room for XᵀX.
type nodewise struct {
	*study
	nodes           []*node
	duals, products blas.Matrix
	large           []int
}

// find fills in a batch whose columns are set. It gives up when the context ends.
func (w *nodewise) find(ctx context.Context, e *blas.Engine, batch []neighbours) {
	for len(w.nodes) < len(batch) {
		w.nodes = append(w.nodes, newNode(w.x))
	}
	var running []*node
	for k, n := range w.nodes[:len(batch)] {
		if !w.isConstant(batch[k].column) {
			n.start(e, &batch[k], w.Lambda)
			running = append(running, n)
		}
	}
	rows, columns := w.x.Dims()
	for len(running) > 0 && ctx.Err() == nil {
		linsolve.Reshape(&w.duals, len(running), rows)
		for k, n := range running {
			copy(w.duals.Row(k), n.u)
		}
		w.x.MulTransMany(e, w.duals, linsolve.Reshape(&w.products, len(running), columns))
		going := running[:0]
		for k, n := range running {
			if ctx.Err() == nil && !w.advance(ctx, e, n, w.products.Row(k)) {
				going = append(going, n)
			}
		}
		running = going
	}
}

// advance takes Xᵀu for a node, which it overwrites, and makes the node's next step. It
// reports whether the node is finished.
func (w *nodewise) advance(ctx context.Context, e *blas.Engine, n *node, products []float64) (finished bool) {
	products[n.column] = 0
	v := make([]float64, len(n.working))
	for k, j := range n.working {
		v[k], products[j] = -products[j], 0
	}
	w.scan(products)
	if len(n.working) == 1 {
		// With few rows, no fit at λ₀ would select even a multiple of the column.
		if twins := w.exceeding(products, linsolve.Norm(n.b)*(1-exactBelow*exactBelow)); len(twins) > 0 {
			n.support, n.combined = twins[:1], twins
			return true
		}
	}
	violators := w.exceeding(products, n.g.Lambda)
	if len(violators) == 0 {
		if !(n.error(v) <= w.Limits.Tolerance) {
			return w.fallBack(ctx, e, n)
		}
		if support, _ := linsolve.Merge(n.working, n.beta, nil, nil); w.accept(n, support) {
			return true
		}
		violators = w.exceeding(products, n.g.Lambda)
	}
	newcomers := strongest(violators, products, max(fewestNewcomers, len(n.working)/2))
	if len(n.working)+len(newcomers) > maxWorkingSet || !n.solve(ctx, e, newcomers, w.Data.Rank()) {
		return w.fallBack(ctx, e, n)
	}
	return false
}

// scan lists the columns whose product is large enough to matter at all. Without their
// signs, the bits of floats are in the order of their sizes, and are quicker to compare.
func (w *nodewise) scan(products []float64) {
	large, limit := w.large[:0], math.Float64bits(min(w.Lambda, math.Sqrt(w.Data.Total))/2)<<1
	for j, p := range products {
		if math.Float64bits(p)<<1 > limit {
			large = append(large, j)
		}
	}
	w.large = large
}

// exceeding returns those of the last scan whose product is above a limit in size.
func (w *nodewise) exceeding(products []float64, limit float64) []int {
	return slices.DeleteFunc(slices.Clone(w.large), func(j int) bool { return math.Abs(products[j]) <= limit })
}

// strongest returns up to count of some columns, those of the largest products.
func strongest(columns []int, products []float64, count int) []int {
	if len(columns) <= count {
		return columns
	}
	slices.SortFunc(columns, func(a, b int) int { return cmp.Compare(math.Abs(products[b]), math.Abs(products[a])) })
	return columns[:count]
}

// accept keeps what is wanted of the node's solution, which has this support. It reports
// whether the node is finished, and otherwise halves λ.
func (w *nodewise) accept(n *node, support []int) (finished bool) {
	if linsolve.Norm(n.r) <= exactBelow*linsolve.Norm(n.b) {
		if n.saturated = float64(len(support)) >= saturation*float64(w.Data.Rank()); !n.saturated {
			n.combined = slices.Clone(support)
		}
	}
	if n.g.Lambda < w.Lambda {
		n.z = n.u
		return true
	}
	n.support, n.g.Lambda = support, w.Lambda/2
	return !w.Debias || n.combined != nil
}

// fallBack finishes a node by SSN-PMM.
func (w *nodewise) fallBack(ctx context.Context, e *blas.Engine, n *node) (finished bool) {
	data := &design.Regression{View: w.Data.Without(n.column), B: n.b, Correlations: make([]float64, len(w.Data.Norms))}
	data.MulTrans(e, data.B, data.Correlations)
	solver := pmm.Prepared(data, w.Limits)
	for !finished {
		answer := solver.Minimise(ctx, e, n.g, nil)
		w.record(answer.Status)
		data.Residual(e, answer.Support, answer.Coefficients, n.r)
		copy(n.u, answer.Dual)
		finished = w.accept(n, answer.Support)
	}
	return true
}
