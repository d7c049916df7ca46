package pmm

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// With correlated columns, the working set changes many times before it is right.
// A shortlist lets most of those rounds read a small share of X in place of all.

const (
	// A shortlist costs usualShare of a pass. Where single columns are slow to read, it
	// may cost up to largestShare, to offer goodChoice columns for each place; but it
	// never holds more than mostColumns of them.
	usualShare, largestShare, mostColumns = 0.04, 0.2, 0.1
	goodChoice                            = 16
	// With less than leastChoice there is no shortlist.
	leastChoice = 4
	// One place in so many goes to columns from all over X.
	spreadOneIn = 3
)

// shortlist returns the working set and the columns of least slack, or nil if too
// few could be afforded.
func (s *method) shortlist(e *blas.Engine, all *candidates, places int) *candidates {
	n := float64(len(all.slack))
	pass := n / s.data.PickCost() // in columns read alone
	size := int(min(max(float64(goodChoice*places), usualShare*pass), largestShare*pass, mostColumns*n))
	if size < leastChoice*places {
		return nil
	}
	cutoff := min(sampledQuantile(all.slack, size-size/spreadOneIn), math.MaxFloat64)
	stretch := len(all.slack) * spreadOneIn / size
	columns := slices.Concat(linsolve.InChunks(e, len(all.slack), func(from, to int) []int {
		return all.promising(from, to, cutoff, stretch)
	})...)
	columns = union(columns, s.current.columns)
	if len(columns) > leastChoice*size { // a great many tie
		return nil
	}
	return &candidates{
		columns: columns, proposer: all.proposer, g: all.g.Restrict(columns), entries: all.entries * float64(size) / pass,
		v: linsolve.Pick(all.v, columns), norms: linsolve.Pick(all.norms, columns), slack: linsolve.Pick(all.slack, columns),
	}
}

// promising lists the columns of a range whose slack is within the cutoff, and the longest of
// each stretch. The first kind tend to resemble one another. The second point every way, and
// stand in for those that will matter once u has moved.
func (f *candidates) promising(from, to int, cutoff float64, stretch int) (columns []int) {
	var spread []int
	for ; from < to; from += stretch {
		norms, longest, most := f.norms[from:min(from+stretch, to)], 0, 0.0
		for k, slack := range f.slack[from:][:len(norms)] {
			if slack <= cutoff {
				columns = append(columns, from+k)
			} else if norms[k] > most {
				longest, most = from+k, norms[k]
			}
		}
		if most > 0 && (f.g.Norm.Separable != nil || f.g.Norm.Sorted != nil) { // a group would have to come whole
			spread = append(spread, longest)
		}
	}
	return union(columns, spread)
}

// union merges two increasing lists.
func union(a, b []int) []int {
	both := make([]int, 0, len(a)+len(b))
	for _, j := range b {
		for ; len(a) > 0 && a[0] <= j; a = a[1:] {
			if a[0] < j {
				both = append(both, a[0])
			}
		}
		both = append(both, j)
	}
	return append(both, a...)
}

// solveOnShortlist runs rounds that look at the shortlist alone.
func (s *method) solveOnShortlist(run *run, g objective.Function, list *candidates, aim goal, distance float64) {
	it, best := &s.current, worstCertificate()
	at := objective.Point{Beta: make([]float64, len(list.columns)), V: list.v}
	for {
		it.moveTo(list.choose(s.openings(g, shortlistNewcomers, 0)))
		s.solveOnColumns(run, g, list.within(run, aim.target, distance))
		if run.limitReached() != "" {
			return
		}

		s.data.Dots(run.e, list.columns, it.U, list.v)
		blas.Scale(-1, list.v)
		s.screen.passes += float64(len(list.columns)) / float64(len(s.data.Norms))
		run.work += entryCost * list.entries
		clear(at.Beta)
		for k, j := range it.columns {
			position := list.position(j)
			at.Beta[position], it.V[k] = it.Beta[k], list.v[position]
		}
		s.checkCompressed(g)

		at.R, at.U, at.Noise = it.R, it.U, s.noise()
		value := g.Restrict(it.columns).Value(it.Beta, it.R)
		distance = list.g.Error(&at, s.data.B, value, list.slack)
		if aim.met(distance, run) || !best.improveTo(certificate{value: value, distance: distance}) {
			return
		}
		list.rank(run.e)
	}
}
