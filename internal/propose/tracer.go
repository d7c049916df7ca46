package propose

import (
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Tracer follows the square-root Lasso from one λ to another, with its support and
// the factor RᵀR of G on that support. The zero value starts at β = 0.
//
// With s the signs times the weights, and the threshold t = λ‖r‖,
//
//	β = R⁻¹(y − t·z)    y = R⁻ᵀc    z = R⁻ᵀs    t = λρ/√(1 − λ²‖z‖²)
//
// where ρ² = bᵀb − ‖y‖² is what least squares on the support leaves. So a solve is a
// search for the support: an active-set method on the jointly convex function
// λ‖r‖²/(2t) + t/(2λ) + λ·Σ wⱼ|βⱼ|. The threshold is held to a range, which moves
// once the Lasso is solved at its edge. That keeps the changes of one step few.
type Tracer struct {
	// Solves counts the linear systems of the last Solve, and Work the entries that it read.
	Solves int
	Work   float64
	// Paused reports that the last Solve spent its patience, and ended at a larger λ.
	Paused bool

	s      *System
	factor factor
	// By slot: β, the signs times the weights, and the pull c − Gβ off the support.
	beta, slopes, pull []float64
	threshold          float64
	exact              bool

	// earlier is the pull at the point before the last, which had earlierThreshold.
	earlier          []float64
	earlierThreshold float64

	target, values []float64 // by position
	list           []int
	// near lists the slots that were pulled nearly hard enough to enter, when all were last looked at.
	near     []int
	point    Point
	entering []entrant
}

const (
	// The range of the threshold reaches this share of its last value, or its inverse.
	stride = 0.7
	// So many ranges span all thresholds that a Gram matrix can resolve. More mean that rounding
	// error swings the threshold to and fro.
	maxRanges = 100
	// For so many solves in a range, all coefficients of the wrong sign leave at once.
	// After that each step lowers the function, so that it cannot cycle.
	boldSolves = 6
	// A column is near if it has this share of the pull that it needs. The near ones are
	// looked at alone if that reads so many times fewer rows.
	nearShare, nearRatio = 0.8, 2
	// ρ² counts as zero below this share of bᵀb: there its digits are gone.
	exactShare = 1e-13
	// In an exact fit, a term below this share of ‖b‖ is rounding error.
	negligibleShare = 1e-12
)

// Reset forgets the system and keeps the memory, so that the tracer can serve another.
func (t *Tracer) Reset() {
	t.factor.reset(0)
	t.beta, t.slopes, t.pull, t.earlier, t.earlierThreshold = t.beta[:0], t.slopes[:0], t.pull[:0], t.earlier[:0], 0
	t.factor.place = t.factor.place[:0]
}

// Restart makes a point the current one, as far as its columns are independent.
func (t *Tracer) Restart(e *blas.Engine, s *System, at Point) {
	t.attach(s)
	t.factor.reset(0)
	clear(t.beta)
	t.entering, t.earlier, t.exact, t.threshold = t.entering[:0], t.earlier[:0], false, 0
	for k, slot := range at.Slots {
		t.entering = append(t.entering, entrant{slot, at.Values[k], math.Abs(at.Values[k]) * s.Norms[slot]})
	}
	t.enter(e, len(t.entering))
	for k, slot := range at.Slots {
		if t.factor.place[slot] >= 0 {
			t.beta[slot] = at.Values[k]
		}
	}
	// At a solution, each column of the support is pulled by t times its weight.
	t.list = append(t.list[:0], at.Slots...)
	t.values = linsolve.Resize(t.values, len(t.list))
	e.DotRows(s.Products, t.list, t.beta, t.values)
	for k, slot := range t.list {
		t.threshold += math.Abs(s.Correlations[slot]-t.values[k]) / s.Weights[slot] / float64(len(t.list))
	}
	t.pull = t.pull[:0]
}

func (t *Tracer) attach(s *System) {
	n := len(s.Norms)
	t.s, t.beta, t.slopes, t.factor.place = s, grown(t.beta, n, 0), grown(t.slopes, n, 0), grown(t.factor.place, n, -1)
	if t.factor.carried == nil {
		t.factor.carried = make([][]float64, 2)
	}
}

// Solve moves to λ. It reports false if the limits or the context ended it first.
func (t *Tracer) Solve(ctx context.Context, e *blas.Engine, s *System, lambda float64, limits Limits) bool {
	t.attach(s)
	t.Solves, t.Work, t.Paused, t.exact, t.near = 0, 0, false, false, t.near[:0]
	if t.factor.size == 0 {
		t.threshold = 0
		for slot, c := range s.Correlations {
			t.threshold = max(t.threshold, s.magnitude(c)/s.Weights[slot])
		}
		if t.threshold <= lambda*math.Sqrt(s.Squares)*(1+limits.Accuracy) {
			return true
		}
	}
	low, high := stride*t.threshold, t.threshold/stride
	if next := t.closedForm(lambda); next < t.threshold {
		high = t.threshold
		t.predict(e, max(next, low))
	}
	for solves, ranges := 0, 0; t.Solves < limits.Solves && ranges < maxRanges && ctx.Err() == nil; solves++ {
		t.Solves++
		t.Work += float64(len(t.factor.slots) * len(t.factor.slots))
		free := t.closedForm(lambda)
		t.threshold = min(max(free, low), high)
		t.solveAt(e, t.threshold)
		if !t.moveToTarget(solves < boldSolves) {
			continue
		}
		if t.findEntering(e, limits.Accuracy); len(t.entering) > 0 {
			if solves > boldSolves+4*len(t.beta) || !t.enter(e, t.room()) && !t.exchange(e) {
				return true // rounding error allows no better
			}
			continue
		}
		if free == t.threshold || free == 0 && t.fitsExactly(e) {
			return true
		}
		if t.Paused = limits.Patience > 0 && t.Work > limits.Patience && free < t.threshold; t.Paused {
			return true
		}
		ranges++
		if low, high, solves = stride*t.threshold, t.threshold, 0; free > t.threshold {
			low, high = t.threshold, t.threshold/stride
		} else {
			t.predict(e, max(free, low))
		}
	}
	return false
}

// closedForm returns the threshold that is best on the support, were all signs right.
func (t *Tracer) closedForm(lambda float64) float64 {
	y, z := t.factor.carried[0], t.factor.carried[1]
	left, room := t.s.Squares-blas.Dot(y, y), 1-lambda*lambda*blas.Dot(z, z)
	switch {
	case room <= 0:
		return math.Inf(1)
	case left <= exactShare*t.s.Squares || t.factor.size >= t.s.Rank:
		return 0
	}
	return lambda * math.Sqrt(left/room)
}

// solveAt sets the target to R⁻¹(y − threshold·z).
func (t *Tracer) solveAt(e *blas.Engine, threshold float64) {
	t.target = append(t.target[:0], t.factor.carried[0]...)
	blas.Axpy(-threshold, t.factor.carried[1], t.target)
	e.Trsv(false, t.factor.cholesky.Factor(), t.target)
}

// moveToTarget reports whether β got there. If not, it goes as far as its signs allow,
// and the coefficients that are in the way leave.
func (t *Tracer) moveToTarget(bold bool) bool {
	length := 1.0
	t.list, t.values = t.list[:0], t.values[:0]
	for position, slot := range slices.Backward(t.factor.slots) {
		if slot >= 0 && !(t.target[position]*t.slopes[slot] > 0) {
			reach := 0.0
			if t.beta[slot] != 0 {
				reach = t.beta[slot] / (t.beta[slot] - t.target[position])
			}
			t.list, t.values, length = append(t.list, slot), append(t.values, reach), min(length, reach)
		}
	}
	for position, slot := range t.factor.slots {
		if slot >= 0 {
			t.beta[slot] = (1-length)*t.beta[slot] + length*t.target[position]
		}
	}
	for k, slot := range t.list {
		// A newcomer of the wrong sign misleads the others, so it leaves before any of them.
		if bold && length > 0 || !(t.values[k] > length) {
			t.leave(slot)
		}
	}
	return len(t.list) == 0
}

func (t *Tracer) leave(slot int) {
	t.factor.remove(slot)
	if t.beta[slot] = 0; len(t.near) > 0 && !slices.Contains(t.near, slot) {
		t.near = append(t.near, slot)
	}
}

// fitsExactly reports whether the support holds down to the threshold 0. If so, the
// target is then the exact fit. The tracer itself stays above it, where signs are clear.
func (t *Tracer) fitsExactly(e *blas.Engine) bool {
	t.solveAt(e, 0)
	negligible := negligibleShare * math.Sqrt(t.s.Squares)
	for position, slot := range t.factor.slots {
		switch value := t.target[position]; {
		case slot < 0:
		case math.Abs(value)*t.s.Norms[slot] <= negligible:
			t.target[position] = 0
		case value*t.slopes[slot] < 0:
			return false
		}
	}
	t.exact = true
	return true
}

// Threshold returns λ‖r‖ where the last Solve ended.
func (t *Tracer) Threshold() float64 { return t.threshold }

// Point returns the solution, valid until the next call. For an exact fit it also returns a
// direction d on the same slots, for which u = −λ·Xd is the dual solution; some values
// may then be zero.
func (t *Tracer) Point(e *blas.Engine) (at Point, direction []float64) {
	at = Point{t.point.Slots[:0], t.point.Values[:0]}
	if t.exact {
		t.values = append(t.values[:0], t.factor.carried[1]...)
		e.Trsv(false, t.factor.cholesky.Factor(), t.values)
	}
	for slot, position := range t.factor.place {
		switch {
		case position < 0:
		case t.exact:
			at.Slots, at.Values, direction = append(at.Slots, slot), append(at.Values, t.target[position]), append(direction, t.values[position])
		default:
			at.Slots, at.Values = append(at.Slots, slot), append(at.Values, t.beta[slot])
		}
	}
	t.point = at
	return at, direction
}
