package infer

import (
	"context"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/propose"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

var l1 = penalty.Resolve(sparsecore.L1(nil))

// node is the square-root Lasso of one column on a working set of the others.
type node struct {
	*neighbours
	g objective.Function
	// working lists the columns of subset. The node's own is among them, and has slot 0.
	working []int
	subset  *design.Subset
	tracer  propose.Tracer
	// b is the node's own column, beta has one value for each working column, r is Xβ − b,
	// and u is the dual solution: r/‖r‖ unless the fit is exact.
	b, beta, r, u []float64
}

func newNode(x *design.View) *node {
	rows, _ := x.Dims()
	return &node{subset: design.NewSubset(x), b: make([]float64, rows), r: make([]float64, rows), u: make([]float64, rows)}
}

// start begins the fit of another column, at β = 0.
func (n *node) start(e *blas.Engine, found *neighbours, lambda float64) {
	n.neighbours, n.g, n.working = found, objective.Function{Norm: l1, Lambda: lambda}, []int{found.column}
	n.subset.Select(e, nil)
	n.subset.Select(e, n.working)
	clear(n.b)
	n.subset.AddColumns(e, []int{0}, []float64{1}, n.b)
	n.tracer.Reset()
	n.settle(e, propose.Point{}, nil)
}

// solve takes in more columns, and reports whether it found a solution on them all.
func (n *node) solve(ctx context.Context, e *blas.Engine, newcomers []int, rank int) bool {
	n.working = union(n.working, newcomers)
	n.subset.Select(e, n.working)
	products, size := n.subset.All(e), len(n.working)
	system := &propose.System{
		Products: products.Slice(1, size, 1, size), Correlations: products.Row(0)[1:], Squares: products.Row(0)[0],
		Norms: slices.Repeat([]float64{linsolve.Norm(n.b)}, size-1), Weights: slices.Repeat([]float64{1}, size-1), Rank: rank,
	}
	if !n.tracer.Solve(ctx, e, system, n.g.Lambda, propose.Limits{Accuracy: negligible, Solves: maxWorkingSet}) {
		return false
	}
	at, direction := n.tracer.Point(e)
	n.settle(e, at, direction)
	return true
}

// settle takes β from the tracer, and the residual and the dual solution from X.
func (n *node) settle(e *blas.Engine, at propose.Point, direction []float64) {
	n.beta = linsolve.Resize(n.beta, len(n.working))
	clear(n.beta)
	positions := make([]int, len(at.Slots))
	for k, slot := range at.Slots {
		positions[k], _ = slices.BinarySearch(n.working, n.subset.Column(slot+1))
		n.beta[positions[k]] = at.Values[k]
	}
	copy(n.r, n.b)
	blas.Scale(-1, n.r)
	n.subset.AddColumns(e, positions, at.Values, n.r)
	if n.g.LossGradient(n.u, n.r); direction != nil {
		clear(n.u)
		n.subset.AddColumns(e, positions, direction, n.u)
		blas.Scale(-n.g.Lambda, n.u)
	}
}

// error takes v = −Xᵀu on the working set, and returns the larger of the gap and the KKT
// residual. If no other column violates its constraint, that bounds both on all columns.
func (n *node) error(v []float64) float64 {
	point, z, scratch := &objective.Point{Beta: n.beta, R: n.r, U: n.u, V: v}, make([]float64, len(v)), make([]float64, len(v))
	return max(n.g.Gap(n.g.Value(n.beta, n.r), n.b, n.u, v, scratch), n.g.KKT(point, linsolve.Positions(len(v)), z, 0, scratch))
}
