package activeset

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// entrant is a column that may enter, and how much that promises.
type entrant struct {
	slot              int
	correlation, gain float64
}

// A column is near if it has nearShare of the correlation that it needs. The near ones are
// looked at alone if that reads nearRatio times fewer rows of G.
const nearShare, nearRatio = 0.8, 2

// findEntering lists the columns that violate their constraint. It looks at the near ones first.
// If it finds none, all correlations are up to date.
func (l *lasso) findEntering(e *blas.Engine, accuracy float64) {
	s, n, size := l.s, len(l.beta), math.Sqrt(l.s.Squares)
	for slot, b := range l.beta {
		size += math.Abs(b) * s.Norms[slot]
	}
	consider := func(slot int) {
		l.consider(slot, l.correlations[slot], l.threshold*s.Weights[slot]*(1+accuracy)+driver.Roundoff*size*s.Norms[slot])
	}
	l.correlations, l.entering = linsolve.Resize(l.correlations, n), l.entering[:0]
	l.near = slices.DeleteFunc(l.near, l.inSupport)
	if fewest := min(l.factor.Size(), n-l.factor.Size()); len(l.near) > 0 && nearRatio*len(l.near) < fewest {
		l.correlate(e, l.near)
		for _, slot := range l.near {
			consider(slot)
		}
		if len(l.entering) > 0 {
			return
		}
	}

	l.correlateAll(e)
	l.near = l.near[:0]
	for slot, c := range l.correlations {
		if l.inSupport(slot) {
			l.correlations[slot] = l.threshold * l.slopes[slot]
		} else if s.Magnitude(c) > nearShare*l.threshold*s.Weights[slot] {
			l.near = append(l.near, slot)
			consider(slot)
		}
	}
}

func (l *lasso) inSupport(slot int) bool { return l.factor.Position(slot) >= 0 }

// correlateAll reads the rows of G on the support or those off it, whichever are fewer.
func (l *lasso) correlateAll(e *blas.Engine) {
	bySupport := 2*l.factor.Size() <= len(l.beta)
	l.list, l.values = l.list[:0], l.values[:0]
	for slot, b := range l.beta {
		if l.inSupport(slot) == bySupport {
			l.list, l.values = append(l.list, slot), append(l.values, -b)
		}
	}
	if !bySupport {
		l.correlate(e, l.list)
		return
	}
	copy(l.correlations, l.s.Initial)
	e.AddRows(l.s.Gram, l.list, l.values, l.correlations)
	l.work += float64(len(l.beta) * len(l.list))
}

func (l *lasso) correlate(e *blas.Engine, slots []int) {
	l.values = linsolve.Resize(l.values, len(slots))
	e.DotRows(l.s.Gram, slots, l.beta, l.values)
	for k, slot := range slots {
		l.correlations[slot] = l.s.Initial[slot] - l.values[k]
	}
	l.work += float64(len(l.beta) * len(slots))
}

func (l *lasso) consider(slot int, correlation, limit float64) {
	if excess := l.s.Magnitude(correlation) - limit; excess > 0 && l.s.Norms[slot] > 0 {
		l.entering = append(l.entering, entrant{slot, correlation, excess / l.s.Norms[slot]})
	}
}

// anticipate lets in the columns that will pass a threshold, if their correlations go on
// as they did over the last step. That saves a solve at most points.
func (l *lasso) anticipate(e *blas.Engine, threshold float64) {
	l.entering = l.entering[:0]
	const farthest = 2 // steps of the last one's length; a line says little beyond that
	if ahead := (l.threshold - threshold) / (l.earlierThreshold - l.threshold); ahead > 0 && ahead < farthest {
		for slot, before := range l.earlier[:min(len(l.earlier), len(l.correlations))] {
			if now := l.correlations[slot]; !l.inSupport(slot) {
				l.consider(slot, now+ahead*(now-before), threshold*l.s.Weights[slot])
			}
		}
	}
	l.earlier, l.earlierThreshold = append(l.earlier[:0], l.correlations...), l.threshold
	l.enter(e, room(l.s.Rank, l.factor.Size()))
}

// room is how many columns may enter a support at once: a quarter more, but fewer as it nears
// full rank, where each changes the others' coefficients by much.
func room(rank, size int) int { return max(min((rank-size)/4, 8+size/4), 4) }

func byFallingGain(a, b entrant) int { return cmp.Or(cmp.Compare(b.gain, a.gain), a.slot-b.slot) }

// enter adds the strongest entrants, and reports whether any was independent.
func (l *lasso) enter(e *blas.Engine, most int) bool {
	slices.SortFunc(l.entering, byFallingGain)
	l.list = l.list[:0]
	for _, c := range l.entering[:min(most, len(l.entering))] {
		l.list = append(l.list, c.slot)
		l.slopes[c.slot] = math.Copysign(l.s.Weights[c.slot], c.correlation)
	}
	before := l.factor.Size()
	l.factor.AddIndependent(e, l.s.Gram, nil, l.s.Rank, l.list, l.s.Initial, l.slopes)
	return l.factor.Size() > before
}

// exchange lets in the first entrant, which is a combination of the support. Moving
// weight to it leaves the residual alone and lowers the penalty, until another
// coefficient reaches zero and gives up its place.
func (l *lasso) exchange(e *blas.Engine) bool {
	newcomer := l.entering[0].slot
	sign := math.Copysign(1, l.slopes[newcomer])
	support := slices.DeleteFunc(slices.Clone(l.factor.Keys), func(slot int) bool { return slot < 0 })
	combination := linsolve.Pick(l.s.Gram.Row(newcomer), support)
	blas.Scale(sign, combination)
	l.factor.Solve(e, support, combination, combination)
	length, leaving := math.Inf(1), -1
	for k, slot := range support {
		if combination[k]*l.slopes[slot] > 0 && l.beta[slot]/combination[k] < length {
			length, leaving = l.beta[slot]/combination[k], slot
		}
	}
	if leaving < 0 {
		return false
	}
	for k, slot := range support {
		l.beta[slot] -= length * combination[k]
	}
	l.leave(leaving)
	entered := l.enter(e, 1)
	if entered {
		l.beta[newcomer] = sign * length
	}
	return entered
}
