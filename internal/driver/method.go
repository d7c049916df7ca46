package driver

import (
	"context"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// Method solves the small problem on a working set. It knows nothing of how X is stored, and
// proves nothing: the driver measures each solution on all columns.
type Method interface {
	Traits() Traits
	// Solve returns nil if it gives up. The next method of the plan then takes over.
	Solve(ctx context.Context, e *blas.Engine, t *Task) *Solution
}

// Traits are what a method declares of itself.
type Traits struct {
	Route objective.Route
	// Set is the working set on which it solves.
	Set *Set
	// Incremental reports that it keeps a factor or products from one solve to the next. Its working
	// set then only grows, a solve counts as one iteration, and it solves ahead along a grid.
	Incremental bool
}

// Rule is a row of a plan. The driver takes the first that applies and has not failed at the
// λ in hand. The last row must solve every problem.
type Rule struct {
	Method Method
	// Applies is nil for always.
	Applies func(Situation) bool
}

// Situation is what may decide between methods, beyond what is known before a solve.
type Situation struct {
	Stage int
	// Support counts the nonzeros of the start, and Stored the values in their columns if
	// those are sparse and the method is incremental.
	Support, Stored int
	// Crowded reports that the fit seems on its way to being exact.
	Crowded bool
	// Unexplained is ‖r‖/‖b‖ at the start.
	Unexplained float64
}

// Task is one problem for a method.
type Task struct {
	// G is the function on all columns, of which the method may use those of its working set.
	G objective.Function
	// Columns is the part of the working set that an incremental method may use in stage II.
	Columns []int
	// From is the start, with its Residual ‖r‖ and its Dual point u. On sums there is no u.
	From     *Solution
	Residual float64
	Dual     []float64
	Goal
	// Afresh asks for a new factor, since the last solution was not as good as it seemed.
	Afresh bool
	// Idle counts the rounds in a row that have brought nothing.
	Idle int
	// MaxSolves limits the linear systems of an incremental method.
	MaxSolves int
	Tally     *Tally

	earlier *Solution // the one before From on a grid, or nil
}

// Goal says when a solve may end.
type Goal struct {
	// Target is the error, on the working set, that is wanted.
	Target float64
	// Accuracy is lost once the working set changes, so it is bought only while it is cheap
	// beside Reading the entries of the other columns. After that a Rough error will do.
	// Reading is +Inf if no column is left to come.
	Rough, Reading float64
}

// Solution is a point on its way to a verdict.
type Solution struct {
	objective.Start
	// Dual is the method's own u, if it has one on the rows of X. An Exact fit needs that, or
	// else a Direction d such that u = X·d.
	Dual      []float64
	Direction *objective.Start
	Exact     bool
	// Met reports that the method holds the error to be within the target.
	Met bool
	// Threshold, if not 0, is λ‖r‖ at the larger λ where the method paused for more columns.
	Threshold float64
	// Solves counts the linear systems of an incremental method.
	Solves int
	// Work estimates the time taken, in entries of X that a pass would read in it.
	Work float64

	lambda float64 // for which it was solved, or 0
}

// Guess returns the point for this task's λ on the line through the last two solutions, and
// reports false if there are not two. Only the support of From moves, and a coefficient that
// would change sign becomes zero.
func (t *Task) Guess() (guess objective.Start, ok bool) {
	before, last := t.earlier, t.From
	if before == nil || last.Exact || !(before.lambda > last.lambda && last.lambda > t.G.Lambda) {
		return last.Start, false
	}
	const farthest = 2 // steps of the last one's length; a line says little beyond that
	steps := min((last.lambda-t.G.Lambda)/(before.lambda-last.lambda), farthest)
	earlier := before.On(last.Support)
	for k, b := range last.Coefficients {
		if moved := b + steps*(b-earlier[k]); moved*b > 0 {
			guess.Append(last.Support[k], moved)
		}
	}
	guess.Free = slices.Clone(last.Free)
	for k := range min(len(last.Free), len(before.Free)) {
		guess.Free[k] += steps * (last.Free[k] - before.Free[k])
	}
	return guess, true
}

// Tally counts the work on one λ, and reports its iterations.
type Tally struct {
	objective.Work
	limits *objective.Limits
}

// Iterate counts an iteration, and reports it with the totals.
func (t *Tally) Iterate(g objective.Function, route objective.Route, step objective.Step) {
	t.Iterations++
	if t.limits.Report != nil {
		step.Stage, step.Iteration, step.NewtonSteps, step.Passes = g.Stage(), t.Iterations, t.NewtonSteps, t.Passes
		t.limits.Report(g.Lambda, route, step)
	}
}

// Reached returns the limit that ends the solve, or "" for none.
func (t *Tally) Reached(ctx context.Context) objective.Status {
	return t.limits.Reached(ctx, t.Iterations)
}
