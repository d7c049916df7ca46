package path

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

// Curve is the held-out errors along a grid, and the point that they pick.
type Curve struct {
	Lambdas, MSE, SE []float64
	// Least is the position of the least error, and Within the first within one
	// standard error of it.
	Least, Within int
	Chosen        *Point
	// Residuals are those of the folds at the chosen λ. They are nil after an interruption,
	// and where the held-out rows only stand in for others.
	Residuals *Residuals
	Status    objective.Status
	End       End
	// Planned is the length of the whole grid, and Folds the number that the curve rests on.
	Planned, Folds int

	// grace is how many points of a rise do not count towards ending the curve.
	grace int
	// huber is the k of the Huber loss, under which the errors are winsorised, or 0.
	huber float64
}

// extend adds the next point of these folds, each weighed by the total weight of its held-out rows.
func (c *Curve) extend(e *blas.Engine, lambda float64, folds []*fold) {
	point := len(c.MSE)
	errors, weights := make([]float64, len(folds)), make([]float64, len(folds))
	for k, f := range folds {
		errors[k], weights[k] = f.errors[point], f.heldOut.weight
	}
	c.Folds = len(folds)
	var se float64
	if c.huber > 0 {
		errors, se = winsorised(e, c.huber, folds, point)
	} else if len(folds) == 1 {
		se = folds[0].heldOut.standardError(e, point)
	}
	if len(folds) == 1 {
		c.add(lambda, errors[0], se)
	} else {
		c.add(lambda, stats.Mean(errors, weights), stats.StandardError(errors, weights))
	}
}

// add appends a point, and picks anew.
func (c *Curve) add(lambda, mse, se float64) {
	c.Lambdas = append(c.Lambdas, lambda)
	c.MSE = append(c.MSE, mse)
	c.SE = append(c.SE, se)
	if mse < c.MSE[c.Least] {
		c.Least = len(c.MSE) - 1
	}
	c.Within = slices.IndexFunc(c.MSE, func(mse float64) bool { return !c.aboveLeast(mse, 1) })
}

// aboveLeast reports whether an error is more than so many standard errors above the least.
func (c *Curve) aboveLeast(mse, standardErrors float64) bool {
	return mse > c.MSE[c.Least]+standardErrors*c.SE[c.Least]
}

// interrupt ends the curve as far into a stretch as every fold has come. If that leaves it
// no point, it is the curve of the folds that came furthest.
func (c *Curve) interrupt(e *blas.Engine, stretch []float64, folds []*fold) {
	byReach := func(a, b *fold) int { return len(a.errors) - len(b.errors) }
	reach := len(slices.MinFunc(folds, byReach).errors)
	if reach == 0 {
		reach = len(slices.MaxFunc(folds, byReach).errors)
		folds = slices.DeleteFunc(slices.Clone(folds), func(f *fold) bool { return len(f.errors) < reach })
	}
	for _, lambda := range stretch[:reach-len(c.MSE)] {
		c.extend(e, lambda, folds)
	}
	c.End = Interrupted
}
