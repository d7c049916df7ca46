package path

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// End says why a grid ended. Package sqrtreg documents the values.
type End string

// The values of an End.
const (
	WholeGrid        = "whole_grid"
	ExactFit         = "exact_fit"
	SmallPenalty     = "small_penalty"
	NoGain           = "no_gain"
	ErrorRises       = "error_rises"
	CriterionSettled = "criterion_settled"
	TooManyNonzeros  = "max_nonzeros"
	Interrupted      = "interrupted"
)

// patience points in a row must agree that the rest of the grid is of no use.
const patience = 5

// tailIsCheap reports that the small end of a grid costs little beside the rest, so that
// nothing is to be won by guessing what it holds. It counts multiplications. Models there have
// up to k = min(rows, columns) coefficients, whose factor costs k³.
func tailIsCheap(data problem.Data, rows float64) bool {
	const (
		// Up to smallOrder the whole of ten folds is done in a fraction of a second. With two rows a
		// column few coefficients leave again on the way, and that holds up to smallTallOrder.
		smallOrder, smallTallOrder = 300, 1000
		// Any curve takes about so many passes over X.
		passes = 20
	)
	entries, _ := design.Entries(data.X)
	height, width := data.X.Dims()
	m, n := min(rows, float64(height)), float64(width)
	if data.Original != nil { // the work so far was that of the rows which these stand in for
		m, entries = rows, rows*n
	}
	k := min(m, n)
	if m >= 2*n { // the products of the columns cost entries·n/2, which is at least k³ if they are dense
		return k <= smallTallOrder || k*k*k <= entries*n/2
	}
	return k <= smallOrder || k*k*k <= passes*entries
}

// pastItsLeast reports whether the rest of a curve is of no use. It never is while no model
// has done clearly better than the first: columns that help only together enter late, and
// until then the error rises as it does on noise.
func (c *Curve) pastItsLeast() bool {
	if c.MSE[c.Least] > aboutEmpty*c.MSE[0] || !c.aboveLeast(c.MSE[0], 1) {
		return false
	}
	steep := c.aboveLeast(c.MSE[len(c.MSE)-1], steepRise)
	return c.rising() >= patience || steep && c.rising() >= leastPatience
}

const (
	// An error above this share of the empty model's is about the same.
	aboutEmpty = 0.95
	// Fewer points than patience will do once the error is steepRise standard errors above the
	// least: that is a run towards an exact fit, whose points cost more than all before them.
	leastPatience, steepRise = 2, 4
	// A refit does not shrink the noise that it selects, so its error rises about so many points
	// before that of the plain fit, and with as many columns still to come.
	refitGrace = 10
)

// rising counts the last points of a curve that are more than one standard error above
// the least so far, less its grace.
func (c *Curve) rising() (count int) {
	for _, mse := range slices.Backward(c.MSE) {
		if !c.aboveLeast(mse, 1) {
			break
		}
		count++
	}
	return count - c.grace
}

// standsStill reports that the last two errors are the same. That tells an exact fit of SCAD or MCP
// which is final from one whose convex start still moves, and may yet lead to a better model.
func (c *Curve) standsStill() bool {
	const same = 1e-6
	last := len(c.MSE) - 1
	return last > 0 && math.Abs(c.MSE[last]-c.MSE[last-1]) <= same*c.MSE[0]
}

// A measure clearly falls if it comes below clearFall of itself while λ falls by the factor fallSpan.
const clearFall, fallSpan = 0.99, 2

// StillFalls reports that a smaller λ may well do better: over the last stretch of the curve
// the error came to its least, and clearly fell.
func (c *Curve) StillFalls() bool {
	before := max(lastAbove(c.Lambdas, fallSpan), 0)
	return c.Least > before && c.MSE[len(c.MSE)-1] < clearFall*c.MSE[before]
}

// StillFalls reports that a criterion picks the last point, where the squared residual clearly falls.
func (w *Walk) StillFalls() bool {
	last := len(w.Points) - 1
	if w.Selected != last || w.Points[last].Exact(w.Points[last].Fit.Residual) {
		return false
	}
	before := max(lastAbove(w.lambdas[:last+1], fallSpan), 0)
	return square(w.Points[last].Fit.Residual) < clearFall*square(w.Points[before].Fit.Residual)
}

// lastAbove returns the position of the last λ that is at least so many times the smallest, or −1.
func lastAbove(lambdas []float64, times float64) int {
	last := len(lambdas) - 1
	for k, lambda := range slices.Backward(lambdas[:last]) {
		if lambda >= times*lambdas[last] {
			return k
		}
	}
	return -1
}

// leastThreshold returns the share of the first threshold λ‖r‖ at which a path ends: where glmnet's
// default one does, or on tall data with a cheap tail nowhere.
func leastThreshold(data problem.Data, rows float64) float64 {
	_, columns := data.X.Dims()
	switch {
	case float64(columns) > rows:
		return 1e-2
	case tailIsCheap(data, rows):
		return 0
	}
	return 1e-4
}

// pathEnd says whether a path may end after these points. With a criterion it ends only
// once no later point could be chosen.
func pathEnd(points []*Point, least float64, scored bool) End {
	last := points[len(points)-1]
	recent := points[max(len(points)-patience, 0):]
	switch {
	// A large exact fit of SCAD or MCP may yet give way to a small one, which a criterion would pick.
	case last.Exact(last.ResidualNorm) && (!scored || !last.Concave || last.competes()):
		return ExactFit
	case scored && len(recent) == patience && !slices.ContainsFunc(recent, (*Point).competes):
		return CriterionSettled
	case !scored && last.Lambda*last.ResidualNorm < least*min(points[0].Lambda, last.LambdaMax)*last.BNorm:
		return SmallPenalty
	}
	return WholeGrid
}

// withoutFlatTail cuts a path at the first point where R² has stopped rising, and which the far
// end does not better. The tail has to be fitted for that: R² also lies flat before columns
// enter that help only together.
func withoutFlatTail(points []*Point, grid []float64) []*Point {
	// glmnet's least gain in R² is 1e-5 a point. Here it is judged over five points of the
	// default grid, while λ falls by this factor. The rest of a flat tail gains about as much again.
	const leastGain, span = 5e-5, 1.4
	explained := func(p *Point) float64 { return 1 - square(p.ResidualNorm/p.BNorm) }
	far := explained(points[len(points)-1])
	for k, p := range points {
		before := lastAbove(grid[:k+1], span)
		// SCAD and MCP stay flat for long between two entries, so they go by the threshold alone.
		if before < 0 || p.Concave || len(p.Support) == 0 {
			continue
		}
		least := leastGain * explained(p)
		if explained(p)-explained(points[before]) < least && far-explained(p) < 2*least {
			return points[:k+1]
		}
	}
	return points
}
