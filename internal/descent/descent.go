// Package descent is coordinate descent with Newton steps on the support. It serves what the
// active set cannot: a ridge, stage II of SCAD and MCP, and sparse supports too large for a factor.
package descent

import (
	"context"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/ramp"
)

// space is the linear algebra of a descent: on a Gram matrix, or on sparse columns. Its
// coordinates are the columns that a task may use.
type space interface {
	// open takes the slots of the coordinates, or nil for all, and returns their system.
	open(e *blas.Engine, t *driver.Task, slots []int) *driver.System
	// load makes a point the current one, and returns its ‖r‖².
	load(e *blas.Engine, support []int, values []float64) float64
	// correlation returns −xᵀr for a coordinate, and move adds to its coefficient.
	correlation(k int) float64
	move(k int, step float64)
	// focus prepares the next two for a support, and a shift of the diagonal.
	focus(e *blas.Engine, support []int, shift float64)
	// apply sets dst to G·x, and precondition to roughly (G + shift·I)⁻¹x.
	apply(e *blas.Engine, dst, x []float64)
	precondition(e *blas.Engine, dst, x []float64)
}

// descent minimises ‖r‖ + Σ Pⱼ(|βⱼ|) + (ridge/2)·‖β‖². It alternates sweeps over the coordinates,
// which find the support, with Newton steps on that support. In stage II its course depends only
// on its start and its columns, so it finds the same stationary point wherever it is called.
type descent struct {
	set   *driver.Set
	space space
	// accuracyShare of the target is the violation that a solution may leave. A solve that takes
	// more than mostSteps Newton steps is creeping along a flat valley.
	accuracyShare float64
	mostSteps     int

	e     *blas.Engine
	s     *driver.System
	ridge float64
	// These are by coordinate.
	ramps []ramp.Ramp
	beta  []float64

	squares float64 // ‖r‖²
	support []int
	trial   []float64 // on the support
	newton  newton
}

const (
	// Sweeps go on while they change the support, but for at most so many in a row.
	maxSweeps = 3
	// Below this share of ‖b‖ the fit is nearly exact, and steps in proportion to ‖r‖ stall.
	leastResidual = 1e-4
	// So many rounds without a lower violation or objective mean that rounding error allows no better.
	maxIdleRounds = 4
)

// OnGram returns the method on the Gram matrix of a working set. Digits are cheap on its factor.
func OnGram(set *driver.Set) driver.Method {
	return &descent{set: set, space: &gramSpace{set: set}, accuracyShare: 1e-3, mostSteps: 200}
}

// OnSparse returns the method on sparse columns, where every digit costs products with them all.
func OnSparse(set *driver.Set) driver.Method {
	return &descent{set: set, space: &sparseSpace{set: set}, accuracyShare: 0.6, mostSteps: 20}
}

func (d *descent) Traits() driver.Traits {
	return driver.Traits{Route: objective.Descent, Set: d.set, Incremental: true}
}

func (d *descent) Solve(ctx context.Context, e *blas.Engine, t *driver.Task) *driver.Solution {
	d.start(e, t)
	accuracy, steps := d.accuracyShare*t.Target, 0
	value, least := d.try(0), math.Inf(1)
	for idle := 0; idle < maxIdleRounds; idle++ {
		violation := d.sweepAgain(accuracy)
		if !(d.squares > leastResidual*leastResidual*d.s.Squares) {
			return nil
		}
		if violation <= accuracy {
			break
		}
		if steps >= min(t.MaxSolves, d.mostSteps) || ctx.Err() != nil {
			return nil
		}
		before := value
		value = d.newtonStep(violation, accuracy)
		steps++
		if violation < 0.9*least || value < before-d.noise() {
			least, idle = min(least, violation), 0
		}
	}
	return &driver.Solution{Start: d.point(t), Met: true, Solves: steps}
}

// start sets up the coordinates: in stage II the task's columns, and otherwise all slots.
func (d *descent) start(e *blas.Engine, t *driver.Task) {
	d.e, d.ridge, d.ramps = e, t.G.Sigma, d.ramps[:0]
	if concave := t.G.Norm.Concave; concave != nil {
		d.s, d.beta = d.space.open(e, t, d.set.Slots(t.Columns)), t.From.On(t.Columns)
		for k, j := range t.Columns {
			d.ramps = append(d.ramps, concave.Ramp(j, t.G.Lambda*d.s.Weights[k]))
		}
	} else {
		d.s, d.beta = d.space.open(e, t, nil), linsolve.Padded(d.beta[:0], d.set.Len())
		for _, weight := range d.s.Weights {
			d.ramps = append(d.ramps, ramp.Level(t.G.Lambda*weight))
		}
		guess, _ := t.Guess()
		for k, slot := range d.set.Slots(guess.Support) {
			d.beta[slot] = guess.Coefficients[k]
		}
	}
	d.findSupport()
}

func (d *descent) point(t *driver.Task) (at objective.Start) {
	if t.G.Norm.Concave == nil {
		return d.set.Nonzeros(d.beta)
	}
	at.Support, at.Coefficients = linsolve.Merge(t.Columns, d.beta, nil, nil)
	return at
}

// sweepAgain sweeps until the support has settled, and returns the last sweep's violation.
func (d *descent) sweepAgain(accuracy float64) (violation float64) {
	for range maxSweeps {
		var changed bool
		violation, changed = d.sweep(accuracy)
		if !changed || violation <= accuracy {
			break
		}
	}
	d.findSupport()
	return violation
}

// sweep minimises over each coordinate in turn, with ‖r‖ bounded by ‖r‖²/(2σ) + σ/2 at
// its present value σ. It returns the largest violation that it met, over the slope at zero.
func (d *descent) sweep(accuracy float64) (violation float64, changed bool) {
	s, sigma := d.s, math.Sqrt(d.squares)
	shift := sigma * d.ridge
	for k, old := range d.beta {
		r := &d.ramps[k]
		correlation, limit := d.space.correlation(k), sigma*r.Top
		off := s.Magnitude(correlation) - limit
		if old != 0 {
			off = math.Abs(correlation - shift*old - math.Copysign(sigma*r.Slope(math.Abs(old)), old))
		}
		if off <= 0 || old == 0 && off <= accuracy*limit {
			continue
		}
		if off > violation*limit {
			violation = off / limit
		}
		diagonal := s.Norms[k] * s.Norms[k]
		inverse := 1 / (diagonal + shift)
		z := (diagonal*old + correlation) * inverse
		next := math.Copysign(r.Prox(s.Magnitude(z), sigma*inverse), z)
		if step := next - old; step != 0 {
			d.space.move(k, step)
			d.squares += step * (step*diagonal - 2*correlation)
			d.beta[k] = next
			changed = changed || !(next*old > 0)
		}
	}
	return violation, changed
}

func (d *descent) findSupport() {
	d.support = d.support[:0]
	for k, b := range d.beta {
		if b != 0 {
			d.support = append(d.support, k)
		}
	}
	d.trial = linsolve.Resize(d.trial, len(d.support))
}

// place sets the trial point to β plus a length of the Newton step, with the
// coefficients that would change sign held at zero. It returns the penalty there.
func (d *descent) place(length float64) (penalty float64) {
	for i, k := range d.support {
		b := d.beta[k]
		if length > 0 {
			b += length * d.newton.step[i]
		}
		if !(b*d.beta[k] > 0) {
			b = 0
		}
		d.trial[i] = b
		penalty += d.ramps[k].Value(math.Abs(b)) + d.ridge/2*b*b
	}
	return penalty
}

// try loads that trial point, and returns its objective.
func (d *descent) try(length float64) float64 {
	penalty := d.place(length)
	d.squares = max(d.space.load(d.e, d.support, d.trial), 0)
	return math.Sqrt(d.squares) + penalty
}

// noise is the rounding error of an objective whose ‖r‖² comes from a Gram matrix.
func (d *descent) noise() float64 {
	size := math.Sqrt(d.s.Squares)
	for i, k := range d.support {
		size += math.Abs(d.trial[i]) * d.s.Norms[k]
	}
	return driver.Roundoff * size * (1 + size/math.Sqrt(d.squares))
}

// partOf sets part to the system on some slots, but for its Gram matrix.
func partOf(part, whole *driver.System, slots []int) *driver.System {
	part.Initial, part.Norms, part.Weights = linsolve.Pick(whole.Initial, slots), linsolve.Pick(whole.Norms, slots), linsolve.Pick(whole.Weights, slots)
	part.Squares, part.Positive, part.Rank = whole.Squares, whole.Positive, whole.Rank
	return part
}
