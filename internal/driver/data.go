package driver

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
)

// Data is a regression, known by its rows or by their sums, and how it will be used.
type Data struct {
	// Norms holds ‖xⱼ‖ and Correlations Xᵀb. Rank bounds the number of independent columns.
	Norms, Correlations []float64
	BNorm               float64
	Rank                int
	// Grids counts the problems that go along a grid of λ side by side. It is 0 for a single λ.
	Grids int

	// Shifts reports Huber's loss, for which nothing can stand in for the rows.
	Shifts bool
	// PaperOnly has SSN-PMM solve a subproblem even where its polishing alone might do.
	PaperOnly bool

	sums *gram.Normal       // may be nil
	rows *design.Regression // nil while the sums have sufficed
	load func(*blas.Engine) (*design.Regression, error)
	err  error // of load
}

// OnRows returns the data of a regression.
func OnRows(r *design.Regression, grids int) *Data {
	return &Data{Norms: r.Norms, Correlations: r.Correlations, BNorm: math.Sqrt(blas.Dot(r.B, r.B)), Rank: r.Rank(), Grids: grids, rows: r}
}

// OnSums returns the data of normal equations. Their rows are loaded only if the sums leave
// too much doubt, as they do near an exact fit.
func OnSums(g *gram.Normal, grids int, load func(*blas.Engine) (*design.Regression, error)) *Data {
	return &Data{Norms: g.Norms, Correlations: g.Correlations, BNorm: math.Sqrt(g.Squares), Rank: g.Rank, Grids: grids, sums: g, load: load}
}

// needRows reports whether the rows are at hand, once it has tried to load them.
func (d *Data) needRows(e *blas.Engine) bool {
	if d.rows == nil && d.err == nil {
		d.rows, d.err = d.load(e)
	}
	return d.err == nil
}

// Crowded reports a support that is on its way to an exact fit: more than a quarter of the rank,
// with more columns than that to choose from.
func (d *Data) Crowded(support int) bool { return 4*support > d.Rank && len(d.Norms) > d.Rank }

// Saturated reports a support of wide data that has passed three quarters of the rank. Its Gram matrix is
// then close to singular, and soon larger than the Newton matrix of SSN, which has the order of the rows.
func (d *Data) Saturated(support int) bool { return 4*support > 3*d.Rank && len(d.Norms) > d.Rank }

// Sparse reports whether working sets hold sparse columns.
func (d *Data) Sparse() bool { return d.sums == nil && d.rows.Sparse() }

// Entries returns the number of values that it takes to measure a point.
func (d *Data) Entries() float64 {
	if d.rows == nil {
		// This is nominal. It keeps solving ahead to points so cheap that their overhead shows.
		return 1 << 15
	}
	return d.rows.Entries()
}

// depth returns how many points it pays to measure at once.
func (d *Data) depth() int {
	const passValues = 1 << 22 // of u or v, for all problems that share a pass
	switch {
	case d.rows == nil:
		return MaxDepth
	case d.rows.Sparse(): // a sparse pass gains nothing by company
		return 1
	}
	rows, cols := d.rows.Dims()
	return min(max(passValues/max(d.Grids, 1)/max(rows, cols), 1), MaxDepth)
}
