// Package activeset holds the active-set methods for the ℓ1 norm and for SLOPE. Once the signs
// on a support are known, the solution there has a closed form. So each method is a search for
// the support, on one Cholesky factor that follows it.
package activeset

import (
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// lasso follows the square-root Lasso from one λ to another, with the factor RᵀR of the Gram
// matrix G on its support. With c = Xᵀb, s the signs times the weights, and the threshold t = λ‖r‖,
//
//	β = R⁻¹(y − t·z)    y = R⁻ᵀc    z = R⁻ᵀs    t = λρ/√(1 − λ²‖z‖²)
//
// where ρ² = bᵀb − ‖y‖² is what least squares on the support leaves. The search is on the jointly
// convex function λ‖r‖²/(2t) + t/(2λ) + λ·Σ wⱼ|βⱼ|. The threshold is held to a range, which
// moves once the Lasso is solved at its edge. That keeps the changes of one step few.
type lasso struct {
	set *driver.Set
	s   *driver.System
	// last is the solution that it gave last, and epoch that of the working set then.
	last  *driver.Solution
	epoch int

	factor linsolve.Updated // which carries y and z
	// By slot: β, the signs times the weights, and the correlations c − Gβ off the support.
	beta, slopes, correlations []float64
	threshold                  float64
	// earlier holds the correlations of the point before the last, which had earlierThreshold.
	earlier          []float64
	earlierThreshold float64
	// near lists the slots that were nearly correlated enough to enter, when all were last looked at.
	near []int
	work float64 // the entries read in this solve

	target, values []float64 // by position in the factor
	list           []int
	entering       []entrant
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
	// A search that takes more solves than this for each column is lost in rounding error.
	solvesPerColumn = 10
	// A solution may leave this share of the target, since digits are cheap on a factor.
	accuracyShare = 1e-3
	// It pauses for more columns after so many times the work of reading them.
	readsAhead = 2
	// ρ² counts as zero below this share of bᵀb: there its digits are gone.
	exactShare = 1e-13
	// In an exact fit, a term below this share of ‖b‖ is rounding error.
	negligibleShare = 1e-12
)

// Lasso returns the method for a weighted ℓ1 norm with no ridge.
func Lasso(set *driver.Set) driver.Method {
	return &lasso{set: set, factor: linsolve.Updated{Carried: make([][]float64, 2)}}
}

func (l *lasso) Traits() driver.Traits {
	return driver.Traits{Route: objective.ActiveSet, Set: l.set, Incremental: true}
}

func (l *lasso) Solve(ctx context.Context, e *blas.Engine, t *driver.Task) *driver.Solution {
	resumes := t.From == l.last && l.set.Epoch == l.epoch
	if !resumes && t.Residual < driver.Resolved*l.set.BNorm { // the signs of a foreign exact fit are not to be trusted
		return nil
	}
	l.s = l.set.Gram(e, &t.G.Norm)
	if !resumes || t.Afresh {
		l.restart(e, t.From.Start)
	}
	l.beta, l.slopes = linsolve.Padded(l.beta, l.set.Len()), linsolve.Padded(l.slopes, l.set.Len())
	l.work, l.near = 0, l.near[:0]
	l.last, l.epoch = l.search(ctx, e, t), l.set.Epoch
	return l.last
}

// restart makes a point the current one, as far as its columns are independent.
func (l *lasso) restart(e *blas.Engine, at objective.Start) {
	s, slots := l.s, l.set.Slots(at.Support)
	l.factor.Clear()
	l.beta, l.slopes = linsolve.Padded(l.beta[:0], len(s.Norms)), linsolve.Padded(l.slopes[:0], len(s.Norms))
	l.correlations, l.earlier, l.entering = l.correlations[:0], l.earlier[:0], l.entering[:0]
	for k, slot := range slots {
		l.entering = append(l.entering, entrant{slot, at.Coefficients[k], math.Abs(at.Coefficients[k]) * s.Norms[slot]})
	}
	l.enter(e, len(slots))
	for k, slot := range slots {
		if l.factor.Position(slot) >= 0 {
			l.beta[slot] = at.Coefficients[k]
		}
	}
	// At a solution, each column of the support has the correlation t times its weight.
	l.values = linsolve.Resize(l.values, len(slots))
	e.DotRows(s.Gram, slots, l.beta, l.values)
	l.threshold = 0
	for k, slot := range slots {
		l.threshold += math.Abs(s.Initial[slot]-l.values[k]) / s.Weights[slot] / float64(len(slots))
	}
}

// search moves to the task's λ. It returns nil if the limits or the context end it first.
func (l *lasso) search(ctx context.Context, e *blas.Engine, t *driver.Task) *driver.Solution {
	lambda, accuracy := t.G.Lambda, accuracyShare*t.Target
	if l.factor.Size() == 0 {
		l.threshold = 0
		for slot, c := range l.s.Initial {
			l.threshold = max(l.threshold, l.s.Magnitude(c)/l.s.Weights[slot])
		}
		if l.threshold <= lambda*math.Sqrt(l.s.Squares)*(1+accuracy) {
			return l.solution(0)
		}
	}
	low, high := l.nextRange(e, l.closedForm(lambda))
	mostSolves := min(t.MaxSolves, solvesPerColumn*len(l.beta)+2*maxRanges)
	for solves, inRange, ranges := 1, 0, 0; solves <= mostSolves && ranges < maxRanges && ctx.Err() == nil; solves++ {
		inRange++
		l.work += float64(len(l.factor.Keys) * len(l.factor.Keys))
		free := l.closedForm(lambda)
		l.threshold = min(max(free, low), high)
		l.solveAt(e, l.threshold)
		if !l.moveToTarget(inRange <= boldSolves) {
			continue
		}
		l.findEntering(e, accuracy)
		if len(l.entering) > 0 {
			cycling := inRange > boldSolves+4*len(l.beta)
			if cycling || !l.enter(e, room(l.s.Rank, l.factor.Size())) && !l.exchange(e) {
				return l.solution(solves) // rounding error allows no better
			}
			continue
		}
		switch {
		case free == l.threshold:
			return l.solution(solves)
		case free == 0 && l.fitsExactly(e):
			return l.exactSolution(e, lambda, solves)
		case free < l.threshold && l.work > readsAhead*t.Reading:
			paused := l.solution(solves)
			paused.Threshold, paused.Met = l.threshold, false
			return paused
		}
		low, high = l.nextRange(e, free)
		if free > l.threshold {
			low = l.threshold
		}
		inRange = 0
		ranges++
	}
	return nil
}

// nextRange returns the range of the threshold on its way to where it would be if free. If that
// way is down, it lets in the columns that are likely to enter.
func (l *lasso) nextRange(e *blas.Engine, free float64) (low, high float64) {
	low = stride * l.threshold
	if !(free < l.threshold) {
		return low, l.threshold / stride
	}
	l.anticipate(e, max(free, low))
	return low, l.threshold
}

// closedForm returns the threshold that is best on the support, were all signs right.
func (l *lasso) closedForm(lambda float64) float64 {
	y, z := l.factor.Carried[0], l.factor.Carried[1]
	left, room := l.s.Squares-blas.Dot(y, y), 1-lambda*lambda*blas.Dot(z, z)
	switch {
	case room <= 0:
		return math.Inf(1)
	case left <= exactShare*l.s.Squares || l.factor.Size() >= l.s.Rank:
		return 0
	}
	return lambda * math.Sqrt(left/room)
}

// solveAt sets the target to R⁻¹(y − threshold·z).
func (l *lasso) solveAt(e *blas.Engine, threshold float64) {
	l.target = append(l.target[:0], l.factor.Carried[0]...)
	blas.Axpy(-threshold, l.factor.Carried[1], l.target)
	e.Trsv(false, l.factor.Factor(), l.target)
}

// moveToTarget reports whether β got there. If not, it goes as far as its signs allow,
// and the coefficients that are in the way leave.
func (l *lasso) moveToTarget(bold bool) bool {
	length := 1.0
	l.list, l.values = l.list[:0], l.values[:0]
	for position, slot := range slices.Backward(l.factor.Keys) {
		if slot < 0 || l.target[position]*l.slopes[slot] > 0 {
			continue
		}
		reach := 0.0
		if l.beta[slot] != 0 {
			reach = l.beta[slot] / (l.beta[slot] - l.target[position])
		}
		l.list, l.values = append(l.list, slot), append(l.values, reach)
		length = min(length, reach)
	}
	for position, slot := range l.factor.Keys {
		if slot >= 0 {
			l.beta[slot] = (1-length)*l.beta[slot] + length*l.target[position]
		}
	}
	for k, slot := range l.list {
		// A newcomer of the wrong sign misleads the others, so it leaves before any of them.
		if bold && length > 0 || !(l.values[k] > length) {
			l.leave(slot)
		}
	}
	return len(l.list) == 0
}

func (l *lasso) leave(slot int) {
	l.factor.Remove(slot)
	l.beta[slot] = 0
	if len(l.near) > 0 && !slices.Contains(l.near, slot) {
		l.near = append(l.near, slot)
	}
}

// fitsExactly reports whether the support holds down to the threshold 0. If so, the
// target is then the exact fit. The search itself stays above it, where signs are clear.
func (l *lasso) fitsExactly(e *blas.Engine) bool {
	l.solveAt(e, 0)
	negligible := negligibleShare * math.Sqrt(l.s.Squares)
	for position, slot := range l.factor.Keys {
		switch value := l.target[position]; {
		case slot < 0:
		case math.Abs(value)*l.s.Norms[slot] <= negligible:
			l.target[position] = 0
		case value*l.slopes[slot] < 0:
			return false
		}
	}
	return true
}

func (l *lasso) solution(solves int) *driver.Solution {
	return &driver.Solution{Start: l.set.Nonzeros(l.beta), Met: true, Solves: solves, Work: l.work}
}

// exactSolution follows fitsExactly. The dual point is the limit of r/t times λ, or −λ·X·R⁻¹z.
func (l *lasso) exactSolution(e *blas.Engine, lambda float64, solves int) *driver.Solution {
	s := &driver.Solution{Start: l.byColumn(l.target), Exact: true, Met: true, Solves: solves, Work: l.work}
	copy(l.target, l.factor.Carried[1])
	e.Trsv(false, l.factor.Factor(), l.target)
	blas.Scale(-lambda, l.target)
	s.Direction = new(l.byColumn(l.target))
	return s
}

func (l *lasso) byColumn(byPosition []float64) objective.Start {
	l.values = linsolve.Padded(l.values[:0], len(l.beta))
	for position, slot := range l.factor.Keys {
		if slot >= 0 {
			l.values[slot] = byPosition[position]
		}
	}
	return l.set.Nonzeros(l.values)
}
