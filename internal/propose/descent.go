package propose

import (
	"context"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/ramp"
)

// space is the linear algebra of a Descent: on a Gram matrix, or on sparse columns.
type space interface {
	// load makes a point the current one, and returns its ‖r‖².
	load(e *blas.Engine, at Point) float64
	// pull returns −xᵀr for a column, and move adds to its coefficient.
	pull(slot int) float64
	move(slot int, step float64)
	// focus prepares the next two for a support, and a shift of the diagonal.
	focus(e *blas.Engine, support []int, shift float64)
	// apply sets dst to G·x, and precondition to roughly (G + shift·I)⁻¹x.
	apply(e *blas.Engine, dst, x []float64)
	precondition(e *blas.Engine, dst, x []float64)
}

// Task is a problem for a Descent: ‖r‖ + Σ Pⱼ(|βⱼ|) + (Ridge/2)·‖β‖² on some slots.
type Task struct {
	// Slots are swept in this order, and Ramps has the P of each.
	Slots []int
	Ramps []ramp.Ramp
	Ridge float64
	// Apart has the solve work on its own copy of the products among the slots. That pays if
	// they are a small part of the system, and differ from one solve to the next.
	Apart bool
}

// Descent alternates sweeps over the coordinates, which find the support, with Newton
// steps on that support by conjugate gradients. Its course depends only on its start and
// its task, so it finds the same stationary point of SCAD or MCP wherever it is called.
type Descent struct {
	// Solves counts the Newton steps of the last Solve.
	Solves int

	s     *System
	task  *Task
	space space
	dense gramSpace
	apart System
	// slots are those of the task, or of the copy.
	slots, all []int
	beta       []float64 // by position in the task
	squares    float64   // ‖r‖²

	// The support: its positions in the task, and its slots with a trial point.
	members []int
	trial   Point
	newton  newton
}

const (
	// Sweeps go on while they change the support, but for at most so many in a row.
	maxSweeps = 3
	// Below this share of ‖b‖ the fit is nearly exact, and steps in proportion to ‖r‖ stall.
	leastResidual = 1e-4
	// Giving up takes so many rounds without a lower violation or objective.
	maxIdleRounds = 4
	// A descent that takes more Newton steps than this is creeping along a flat valley.
	maxNewtonSteps = 200
)

// Solve goes from a point on the task's slots to a stationary one. It reports false, with
// the best point so far, if it cannot get there within the limits.
func (d *Descent) Solve(ctx context.Context, e *blas.Engine, s *System, task *Task, from []float64, limits Limits) (Point, bool) {
	d.s, d.task, d.beta, d.Solves, d.slots = s, task, append(d.beta[:0], from...), 0, task.Slots
	if task.Apart && s.Sparse == nil {
		s = d.setApart()
	}
	if d.space = s.Sparse; s.Sparse == nil {
		d.dense.s, d.space = s, &d.dense
	}
	d.findSupport()
	value := d.try(e, 0)
	for least, idle := math.Inf(1), 0; idle < maxIdleRounds; idle++ {
		violation, changed := d.sweep(limits.Accuracy)
		for sweeps := 1; changed && sweeps < maxSweeps && violation > limits.Accuracy; sweeps++ {
			violation, changed = d.sweep(limits.Accuracy)
		}
		d.findSupport()
		switch {
		case !(d.squares > leastResidual*leastResidual*s.Squares):
			return d.point(), false
		case violation <= limits.Accuracy:
			return d.point(), true
		case d.Solves >= min(limits.Solves, maxNewtonSteps) || ctx.Err() != nil:
			return d.point(), false
		}
		d.Solves++
		before := value
		if value = d.newtonStep(e, violation, limits.Accuracy); violation < 0.9*least || value < before-d.noise() {
			least, idle = min(least, violation), 0
		}
	}
	return d.point(), true // rounding error allows no better
}

// setApart copies the task's part of the system, and works on that from then on.
func (d *Descent) setApart() *System {
	s, part, n := d.s, &d.apart, len(d.slots)
	linsolve.Reshape(&part.Products, n, n)
	part.Correlations, part.Norms = part.Correlations[:0], part.Norms[:0]
	for k, slot := range d.slots {
		row, whole := part.Products.Row(k), s.Products.Row(slot)
		for i, other := range d.slots[:len(row)] {
			row[i] = whole[other]
		}
		part.Correlations, part.Norms = append(part.Correlations, s.Correlations[slot]), append(part.Norms, s.Norms[slot])
	}
	for len(d.all) < n {
		d.all = append(d.all, len(d.all))
	}
	part.Squares, part.Positive, part.Rank = s.Squares, s.Positive, s.Rank
	d.s, d.slots = part, d.all[:n]
	d.dense.factor.reset(0)
	return part
}

// sweep minimises over each coordinate in turn, with ‖r‖ bounded by ‖r‖²/(2σ) + σ/2 at
// its present value σ. It returns the largest violation that it met.
func (d *Descent) sweep(accuracy float64) (violation float64, changed bool) {
	s, sigma := d.s, math.Sqrt(d.squares)
	shift := sigma * d.task.Ridge
	for k, slot := range d.slots {
		old, r := d.beta[k], &d.task.Ramps[k]
		pull, limit := d.space.pull(slot), sigma*r.Top
		off := s.magnitude(pull) - limit
		if old != 0 {
			off = math.Abs(pull - shift*old - math.Copysign(sigma*r.Slope(math.Abs(old)), old))
		}
		if off <= 0 || old == 0 && off <= accuracy*limit {
			continue
		}
		if off > violation*limit {
			violation = off / limit
		}
		diagonal := s.Norms[slot] * s.Norms[slot]
		inverse := 1 / (diagonal + shift)
		z := (diagonal*old + pull) * inverse
		next := math.Copysign(r.Prox(s.magnitude(z), sigma*inverse), z)
		if step := next - old; step != 0 {
			d.space.move(slot, step)
			d.squares += step * (step*diagonal - 2*pull)
			d.beta[k], changed = next, changed || !(next*old > 0)
		}
	}
	return violation, changed
}

func (d *Descent) findSupport() {
	d.members, d.trial.Slots = d.members[:0], d.trial.Slots[:0]
	for k, b := range d.beta {
		if b != 0 {
			d.members, d.trial.Slots = append(d.members, k), append(d.trial.Slots, d.slots[k])
		}
	}
	d.trial.Values = linsolve.Resize(d.trial.Values, len(d.members))
}

// place sets the trial point to β plus a length of the Newton step, with the
// coefficients that would change sign held at zero. It returns the penalty there.
func (d *Descent) place(length float64) (penalty float64) {
	for i, k := range d.members {
		b := d.beta[k]
		if length > 0 {
			if b += length * d.newton.step[i]; !(b*d.beta[k] > 0) {
				b = 0
			}
		}
		d.trial.Values[i] = b
		penalty += d.task.Ramps[k].Value(math.Abs(b)) + d.task.Ridge/2*b*b
	}
	return penalty
}

// try loads that trial point, and returns its objective.
func (d *Descent) try(e *blas.Engine, length float64) float64 {
	penalty := d.place(length)
	d.squares = max(d.space.load(e, d.trial), 0)
	return math.Sqrt(d.squares) + penalty
}

// noise is the rounding error of an objective whose ‖r‖² comes from a Gram matrix.
func (d *Descent) noise() float64 {
	size := math.Sqrt(d.s.Squares)
	for i, slot := range d.trial.Slots {
		size += math.Abs(d.trial.Values[i]) * d.s.Norms[slot]
	}
	return roundoff * size * (1 + size/math.Sqrt(d.squares))
}

func (d *Descent) point() Point {
	d.findSupport()
	return Point{linsolve.Pick(d.task.Slots, d.members), linsolve.Pick(d.beta, d.members)}
}
