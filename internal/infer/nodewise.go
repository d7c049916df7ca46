package infer

import (
	"context"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/plan"
	"github.com/sqrtreg/sqrtreg/sparsecore"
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
)

// batchSize keeps a batch's products and working sets within some tens of megabytes.
func batchSize(rows, columns int) int {
	const most, entries, workingSet = 24, 1 << 22, 32
	return min(max(entries/workingSet/rows, 1), max(entries/columns, 1), most)
}

// nodewise fits columns, each on all the others.
type nodewise struct {
	*study
	crew  *design.Crew
	nodes []*node
}

// node is the work space of one such fit, which serves one column after another.
type node struct {
	others *design.Regression
	masked int
	data   *driver.Data
	solver *driver.Driver
}

var l1 = penalty.Resolve(sparsecore.L1(nil))

// find fills in a batch whose columns are set. The fits make their passes together, as one
// matrix product, which needs no room for XᵀX.
func (w *nodewise) find(ctx context.Context, e *blas.Engine, batch []neighbours) {
	if w.crew == nil {
		w.crew = w.x.NewCrew()
	}
	rows, columns := w.x.Dims()
	for k := len(w.nodes); k < len(batch); k++ {
		others := &design.Regression{View: w.x.Without(0).As(w.crew.Member(k)), B: make([]float64, rows), Correlations: make([]float64, columns)}
		data := driver.OnRows(others, len(batch))
		data.Rank = w.Data.Rank()
		w.nodes = append(w.nodes, &node{others, 0, data, driver.New(data, plan.Default(data, l1, plan.Terms{}), w.Limits)})
	}
	w.crew.Run(e, len(batch), func(e *blas.Engine, k int) { w.regress(ctx, e, w.nodes[k], &batch[k]) })
}

// regress fits one column at λ₀, and at λ₀/2 if that is wanted.
func (w *nodewise) regress(ctx context.Context, e *blas.Engine, fit *node, n *neighbours) {
	if w.isConstant(n.column) {
		return
	}
	others := fit.others
	others.MoveMask(w.x, fit.masked, n.column)
	fit.masked = n.column
	w.x.Mul(e, []int{n.column}, []float64{1}, others.B)
	others.MulTrans(e, others.B, others.Correlations)

	// With few rows, no fit at λ₀ would select even a multiple of the column.
	own := blas.Dot(others.B, others.B) * (1 - exactBelow*exactBelow)
	for j, product := range others.Correlations {
		if math.Abs(product) > own {
			n.combined = append(n.combined, j)
		}
	}
	if n.combined != nil {
		n.support = n.combined[:1]
		return
	}

	fit.solver.Reset(e)
	n.support = w.solve(ctx, e, fit, n, w.Lambda).Support
	if w.Debias && n.combined == nil {
		n.z = w.solve(ctx, e, fit, n, w.Lambda/2).Dual
	}
}

// solve also notes what an exact fit shows.
func (w *nodewise) solve(ctx context.Context, e *blas.Engine, fit *node, n *neighbours, lambda float64) *objective.Answer {
	answers, _ := fit.solver.Minimise(ctx, e, []objective.Function{{Norm: l1, Lambda: lambda}}) // only loading rows can fail
	a := answers[0]
	if !a.Status.Interrupted() { // the caller drops a batch that is cut short
		w.record(a.Status)
	}
	if a.ResidualNorm <= exactBelow*fit.data.BNorm {
		n.saturated = float64(len(a.Support)) >= saturation*float64(fit.data.Rank)
		if !n.saturated {
			n.combined = a.Support
		}
	}
	return a
}
