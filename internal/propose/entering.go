package propose

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

type entrant struct {
	slot int
	pull float64
	gain float64
}

// findEntering lists the columns that their pull would move. It looks at the near ones first.
// If it finds none, the pull is up to date on all.
func (t *Tracer) findEntering(e *blas.Engine, accuracy float64) {
	s, n, size := t.s, len(t.beta), math.Sqrt(t.s.Squares)
	for slot, b := range t.beta {
		size += math.Abs(b) * s.Norms[slot]
	}
	consider := func(slot int) {
		t.consider(slot, t.pull[slot], t.threshold*s.Weights[slot]*(1+accuracy)+roundoff*size*s.Norms[slot])
	}
	t.pull, t.entering = linsolve.Resize(t.pull, n), t.entering[:0]
	t.near = slices.DeleteFunc(t.near, func(slot int) bool { return t.factor.place[slot] >= 0 })
	if fewest := min(t.factor.size, n-t.factor.size); len(t.near) > 0 && nearRatio*len(t.near) < fewest {
		t.pullOn(e, t.near)
		for _, slot := range t.near {
			consider(slot)
		}
		if len(t.entering) > 0 {
			return
		}
	}

	t.list, t.values = t.list[:0], t.values[:0]
	bySupport := 2*t.factor.size <= n // read the fewer rows of G
	for slot, position := range t.factor.place {
		if position >= 0 == bySupport {
			t.list, t.values = append(t.list, slot), append(t.values, -t.beta[slot])
		}
	}
	if bySupport {
		copy(t.pull, s.Correlations)
		e.AddRows(s.Products, t.list, t.values, t.pull)
		t.Work += float64(n * len(t.list))
	} else {
		t.pullOn(e, t.list)
	}
	t.near = t.near[:0]
	for slot, position := range t.factor.place {
		if position >= 0 {
			t.pull[slot] = t.threshold * t.slopes[slot]
		} else if s.magnitude(t.pull[slot]) > nearShare*t.threshold*s.Weights[slot] {
			t.near = append(t.near, slot)
			consider(slot)
		}
	}
}

func (t *Tracer) pullOn(e *blas.Engine, slots []int) {
	t.values = linsolve.Resize(t.values, len(slots))
	e.DotRows(t.s.Products, slots, t.beta, t.values)
	for k, slot := range slots {
		t.pull[slot] = t.s.Correlations[slot] - t.values[k]
	}
	t.Work += float64(len(t.beta) * len(slots))
}

func (t *Tracer) consider(slot int, pull, limit float64) {
	if excess := t.s.magnitude(pull) - limit; excess > 0 && t.s.Norms[slot] > 0 {
		t.entering = append(t.entering, entrant{slot, pull, excess / t.s.Norms[slot]})
	}
}

// predict lets in the columns that will be pulled past a threshold, if the pull goes on
// as it did over the last step. That saves a solve at most points.
func (t *Tracer) predict(e *blas.Engine, threshold float64) {
	t.entering = t.entering[:0]
	if t.earlierThreshold > t.threshold {
		ahead := (t.threshold - threshold) / (t.earlierThreshold - t.threshold)
		for slot, before := range t.earlier[:min(len(t.earlier), len(t.pull))] {
			if t.factor.place[slot] < 0 && ahead < 2 {
				t.consider(slot, t.pull[slot]+ahead*(t.pull[slot]-before), threshold*t.s.Weights[slot])
			}
		}
	}
	t.earlier, t.earlierThreshold = append(t.earlier[:0], t.pull...), t.threshold
	t.enter(e, t.room())
}

// room is how many columns may enter at once: fewer as the support nears full rank,
// where each changes the others' coefficients by much.
func (t *Tracer) room() int { return room(t.s.Rank, t.factor.size) }

func room(rank, size int) int { return max(min((rank-size)/4, 8+size/4), 4) }

func byFallingGain(a, b entrant) int { return cmp.Or(cmp.Compare(b.gain, a.gain), a.slot-b.slot) }

// enter adds the strongest entrants, and reports whether any was independent.
func (t *Tracer) enter(e *blas.Engine, most int) bool {
	slices.SortFunc(t.entering, byFallingGain)
	t.list = t.list[:0]
	for _, c := range t.entering[:min(most, len(t.entering))] {
		t.list, t.slopes[c.slot] = append(t.list, c.slot), math.Copysign(t.s.Weights[c.slot], c.pull)
	}
	before := t.factor.size
	t.factor.add(e, t.s, t.list, t.s.Correlations, t.slopes)
	return t.factor.size > before
}

// exchange lets in the first entrant, which is a combination of the support. Moving
// weight to it leaves the residual alone and lowers the penalty, until another
// coefficient reaches zero and gives up its place.
func (t *Tracer) exchange(e *blas.Engine) bool {
	newcomer := t.entering[0].slot
	sign, products := math.Copysign(1, t.slopes[newcomer]), t.s.Products.Row(newcomer)
	t.target = linsolve.Resize(t.target, len(t.factor.slots))
	for position, slot := range t.factor.slots {
		if t.target[position] = 0; slot >= 0 {
			t.target[position] = sign * products[slot]
		}
	}
	t.factor.cholesky.Solve(e, t.target)
	length, leaving := math.Inf(1), -1
	for position, slot := range t.factor.slots {
		if slot >= 0 && t.target[position]*t.slopes[slot] > 0 && t.beta[slot]/t.target[position] < length {
			length, leaving = t.beta[slot]/t.target[position], slot
		}
	}
	if leaving < 0 {
		return false
	}
	for position, slot := range t.factor.slots {
		if slot >= 0 {
			t.beta[slot] -= length * t.target[position]
		}
	}
	t.leave(leaving)
	entered := t.enter(e, 1)
	if entered {
		t.beta[newcomer] = sign * length
	}
	return entered
}
