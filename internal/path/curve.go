package path

import (
	"slices"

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
	Status        objective.Status
	End           End
	// Planned is the length of the whole grid, and Folds the number that the curve rests on.
	Planned, Folds int
}

// extend adds the next point of these folds, each weighed by the total weight of its held-out rows.
func (c *Curve) extend(folds []*fold) {
	point := len(c.MSE)
	mse, se := folds[0].errors[point], folds[0].standardErrors[point]
	if len(folds) > 1 {
		errors, weights := make([]float64, len(folds)), make([]float64, len(folds))
		for k, f := range folds {
			errors[k], weights[k] = f.errors[point], f.heldOut.weight
		}
		mse, se = stats.Mean(errors, weights), stats.StandardError(errors, weights)
	}
	c.MSE, c.SE, c.Folds = append(c.MSE, mse), append(c.SE, se), len(folds)
	if mse < c.MSE[c.Least] {
		c.Least = point
	}
	c.Within = slices.IndexFunc(c.MSE, func(mse float64) bool { return !(mse > c.MSE[c.Least]+c.SE[c.Least]) })
}

// interrupt ends the curve where every fold has been. If that is nowhere, it is the curve of
// the folds that came furthest.
func (c *Curve) interrupt(folds []*fold) {
	byReach := func(a, b *fold) int { return len(a.errors) - len(b.errors) }
	reach := len(slices.MinFunc(folds, byReach).errors)
	if reach == 0 {
		reach = len(slices.MaxFunc(folds, byReach).errors)
		folds = slices.DeleteFunc(slices.Clone(folds), func(f *fold) bool { return len(f.errors) < reach })
	}
	for c.End = Interrupted; len(c.MSE) < reach; {
		c.extend(folds)
	}
}
