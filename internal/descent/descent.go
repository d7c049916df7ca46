// Package descent is block coordinate descent with Newton steps on the support. It serves what the
// active set cannot: groups, a ridge, stage II of SCAD and MCP, and sparse supports too large for a factor.
package descent

import (
	"context"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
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
	// curvature bounds the eigenvalues of G on some coordinates.
	curvature(members []int) float64
	// focus prepares the next two for a support, and the convex part H of the penalty's Hessian there.
	focus(e *blas.Engine, support []int, h *hessian)
	// apply sets dst to G·x, and Precondition to roughly (G + H)⁻¹x.
	apply(dst, x []float64)
	linsolve.Preconditioner
}

// descent minimises ‖r‖ + (ridge/2)·‖β‖² and a penalty on each block. It alternates sweeps over the blocks,
// which find the support, with Newton steps on that support. In stage II its course depends only
// on its start and its columns, so it finds the same stationary point wherever it is called.
type descent struct {
	set   *driver.Set
	space space
	// factored reports that the preconditioner can be made exact.
	factored bool
	// patient reports that no better method is to follow.
	patient bool
	// accuracyShare of the target is the violation that a solution may leave.
	accuracyShare float64

	e      *blas.Engine
	s      *driver.System
	ridge  float64
	convex bool
	// The coordinates are the slots of an epoch, or for −1 some of them. columns has the column of each.
	epoch   int
	columns []int
	partition

	beta    []float64 // by coordinate
	squares float64   // ‖r‖²
	// support lists the nonzeros block by block, and active says where each block lies in it.
	support []int
	active  []span
	trial   []float64 // on the support
	z       []float64 // on one block
	newton  newton
}

// span is the part of the support that belongs to a block.
type span struct {
	*block
	from, to int
}

const (
	// After fewSteps Newton steps the next method is the faster in stage I. After manySteps any solve
	// is creeping along a flat valley.
	fewSteps, manySteps = 15, 200
	// Sweeps go on while they change the support, but for at most so many in a row.
	maxSweeps = 3
	// Below this share of ‖b‖ the fit is nearly exact, and steps in proportion to ‖r‖ stall.
	leastResidual = 1e-4
	// A fit with a crowded support is on its way to being exact once ‖r‖ has fallen to this share of its start.
	collapse = 0.3
	// So many rounds without a lower violation or objective mean that rounding error allows no better.
	maxIdleRounds = 4
	// A Newton step with its sweeps takes about so many products with the support.
	productsPerStep = 8
)

// OnGram returns the method on the Gram matrix of a working set.
func OnGram(set *driver.Set) driver.Method {
	return &descent{set: set, space: &gramSpace{set: set}, factored: true, epoch: -1, accuracyShare: 0.1}
}

// OnSparse returns the method on sparse columns, where every digit costs products with them all.
// It soon gives up, unless it is patient for want of a method with a factor to take over.
func OnSparse(set *driver.Set, patient bool) driver.Method {
	return &descent{set: set, space: &sparseSpace{set: set}, patient: patient, epoch: -1, accuracyShare: 0.6}
}

func (d *descent) Traits() driver.Traits {
	return driver.Traits{Route: objective.Descent, Set: d.set, Incremental: true}
}

func (d *descent) Solve(ctx context.Context, e *blas.Engine, t *driver.Task) *driver.Solution {
	d.start(e, t)
	accuracy, steps := d.accuracyShare*t.Target, 0
	value, least := d.try(0), math.Inf(1)
	for idle := 0; idle < maxIdleRounds; idle++ {
		violation := math.Inf(1)
		if !d.nearlyExact() {
			violation = d.sweepAgain(accuracy)
		}
		if d.nearlyExact() {
			return d.exactFit(t, steps)
		}
		if violation <= accuracy {
			break
		}
		if steps >= min(t.MaxSolves, manySteps) || d.yields(t, steps) || ctx.Err() != nil {
			return nil
		}
		before := value
		value = d.newtonStep(violation, accuracy)
		steps++
		if violation < 0.9*least || value < before-d.noise() {
			least, idle = min(least, violation), 0
		}
	}
	return &driver.Solution{Start: d.point(t), Met: true, Solves: steps, Work: float64(productsPerStep * steps * len(d.support) * len(d.beta))}
}

func (d *descent) nearlyExact() bool { return !(d.squares > leastResidual*leastResidual*d.s.Squares) }

// yields reports that stage I is better left to the next method, which is so on the way to an exact fit.
func (d *descent) yields(t *driver.Task, steps int) bool {
	if !d.convex || d.patient {
		return false
	}
	collapsed := d.set.Crowded(len(d.support)) && math.Sqrt(d.squares) < collapse*t.Residual
	return steps >= fewSteps || collapsed || !d.factored && d.set.Saturated(len(d.active))
}

// start sets up the coordinates: in stage II the task's columns, and otherwise all slots.
func (d *descent) start(e *blas.Engine, t *driver.Task) {
	d.e, d.ridge, d.convex = e, t.G.Sigma, t.G.Norm.Concave == nil
	if d.convex {
		d.s = d.space.open(e, t, nil)
		d.takeAllSlots(t)
		guess, _ := t.Guess()
		d.beta = linsolve.Padded(d.beta[:0], d.set.Len())
		for k, slot := range d.set.Slots(guess.Support) {
			d.beta[slot] = guess.Coefficients[k]
		}
	} else {
		d.s = d.space.open(e, t, d.set.Slots(t.Columns))
		d.epoch, d.columns, d.beta = -1, append(d.columns[:0], t.Columns...), t.From.On(t.Columns)
		d.divide(&t.G, d.columns)
	}
	d.s.Positive = t.G.Norm.Blocks.Positive()
	d.price(&t.G, d.columns)
	d.findSupport()
}

func (d *descent) takeAllSlots(t *driver.Task) {
	if d.epoch == d.set.Epoch && len(d.columns) == d.set.Len() {
		return
	}
	d.epoch, d.columns = d.set.Epoch, linsolve.Resize(d.columns, d.set.Len())
	for slot := range d.columns {
		d.columns[slot] = d.set.Column(slot)
	}
	d.divide(&t.G, d.columns)
}

func (d *descent) point(t *driver.Task) (at objective.Start) {
	if d.convex {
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

func (d *descent) findSupport() {
	d.support, d.active = d.support[:0], d.active[:0]
	for b := range d.blocks {
		from := len(d.support)
		for _, k := range d.blocks[b].members {
			if d.beta[k] != 0 {
				d.support = append(d.support, k)
			}
		}
		if len(d.support) > from {
			d.active = append(d.active, span{&d.blocks[b], from, len(d.support)})
		}
	}
	d.trial = linsolve.Resize(d.trial, len(d.support))
}

// kinked reports that the penalty has a corner where one of a block's coefficients is zero.
func (d *descent) kinked(s span) bool { return s.l1 > 0 || d.s.Positive }

// place sets the trial point to β plus a length of the Newton step, and returns the penalty there.
// What would pass through a corner is held at zero: a coefficient, or a whole block.
func (d *descent) place(length float64) (penalty float64) {
	for _, s := range d.active {
		along, absolute, squares := 0.0, 0.0, 0.0
		for i := s.from; i < s.to; i++ {
			old := d.beta[d.support[i]]
			b := old
			if length > 0 {
				b += length * d.newton.step[i]
			}
			if d.kinked(s) && !(b*old > 0) {
				b = 0
			}
			d.trial[i] = b
			along += b * old
			absolute += math.Abs(b)
			squares += b * b
		}
		if !(along > 0) {
			clear(d.trial[s.from:s.to])
			continue
		}
		penalty += s.ramp.Value(math.Sqrt(squares)) + s.l1*absolute + d.ridge/2*squares
	}
	return penalty
}

// noise is the rounding error of the objective at that trial point.
func (d *descent) noise() float64 { return d.s.Noise(d.support, d.trial, math.Sqrt(d.squares)) }

// try loads that trial point, and returns its objective.
func (d *descent) try(length float64) float64 {
	penalty := d.place(length)
	d.squares = max(d.space.load(d.e, d.support, d.trial), 0)
	return math.Sqrt(d.squares) + penalty
}
