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
	// holds more than usualShare of them only if they are crowded.
	usualShare, largestShare = 0.04, 0.2
	goodChoice               = 16
	// One that is copied is read from X only once, and may cost this share.
	copiedShare = 0.5
	// With less than leastChoice there is no shortlist.
	leastChoice = 4
	// Where the columns are crowded, few of those that are tried together will stay. Rounds then
	// have fewNewcomers, and one place in spreadOneIn goes to columns from all over X.
	fewNewcomers, spreadOneIn = 40, 3
)

// crowded reports that the columns enter singly and resemble one another. Their squared cosines
// with b show it: those of unrelated columns average 1 over the rank.
func (s *method) crowded(g objective.Function) bool {
	const samples, ratio = 256, 4
	sum, count := 0.0, 0.0
	for j := 0; j < len(s.data.Norms); j += 1 + len(s.data.Norms)/samples {
		if norm := s.data.Norms[j]; norm > 0 {
			along := s.data.Correlations[j] / norm
			sum, count = sum+along*along, count+1
		}
	}
	return g.Norm.Separable != nil && sum*float64(s.data.Rank()) > ratio*count*blas.Dot(s.data.B, s.data.B)
}

func (s *method) listedNewcomers(g objective.Function) int {
	if s.crowded(g) {
		return fewNewcomers
	}
	return newcomers
}

// shortlistSize returns 0 if too few columns could be afforded.
func (s *method) shortlistSize(g objective.Function) (size int, copied bool) {
	n, places := float64(len(s.data.Norms)), s.openings(g, s.listedNewcomers(g), 0).places
	pass, choice := n/s.data.PickCost(), float64(goodChoice*places) // a pass, in columns read alone
	size = int(min(max(choice, copiedShare/2*pass), copiedShare*pass))
	if copied = s.data.WorthCopying(size); !copied {
		most := usualShare * n
		if s.crowded(g) {
			most = max(most, min(largestShare/2*pass, goodChoice*fewNewcomers))
		}
		size = int(min(max(choice, usualShare*pass), largestShare*pass, most))
	}
	if size < leastChoice*places {
		return 0, false
	}
	return size, copied
}

// shortlist returns the working set and the most promising other columns, or nil.
func (s *method) shortlist(e *blas.Engine, all *candidates) *candidates {
	size, copied := s.shortlistSize(all.g)
	if size == 0 {
		return nil
	}
	spread := 0
	if s.crowded(all.g) {
		spread = size / spreadOneIn
	}
	cutoff := min(sampledQuantile(all.slack, size-spread), math.MaxFloat64)
	columns := slices.Concat(linsolve.InChunks(e, len(all.slack), func(from, to int) []int {
		return all.promising(from, to, cutoff, spread)
	})...)
	columns = union(columns, s.current.columns)
	if len(columns) > leastChoice*size { // a great many tie
		return nil
	}
	entries := all.entries * float64(size) / float64(len(all.slack))
	if !copied {
		entries *= s.data.PickCost()
	}
	return &candidates{
		columns: columns, proposer: all.proposer, g: all.g.Restrict(columns), entries: entries, copied: copied,
		v: linsolve.Pick(all.v, columns), norms: linsolve.Pick(all.norms, columns), slack: linsolve.Pick(all.slack, columns),
	}
}

// readShortlist sets its v.
func (s *method) readShortlist(e *blas.Engine, list *candidates) {
	if list.copied {
		s.listed.Dots(e, linsolve.Positions(len(list.columns)), s.current.U, list.v)
	} else {
		s.data.Dots(e, list.columns, s.current.U, list.v)
	}
	blas.Scale(-1, list.v)
	s.screen.passes += float64(len(list.columns)) / float64(len(s.data.Norms))
}

// promising lists the columns of a range whose slack is within the cutoff, and the longest in
// each of so many stretches of X. The first kind tend to resemble one another. The second point every way, and
// stand in for those that will matter once u has moved.
func (f *candidates) promising(from, to int, cutoff float64, stretches int) (columns []int) {
	var spread []int
	stretch := len(f.slack) / max(stretches, 1)
	for ; from < to; from += stretch {
		norms, longest, most := f.norms[from:min(from+stretch, to)], 0, 0.0
		for k, slack := range f.slack[from:][:len(norms)] {
			if slack <= cutoff {
				columns = append(columns, from+k)
			} else if norms[k] > most {
				longest, most = from+k, norms[k]
			}
		}
		if most > 0 && stretches > 0 {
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
	if list.copied {
		s.listed.Select(run.e, list.columns)
	}
	for {
		it.moveTo(list.choose(s.openings(g, s.listedNewcomers(g), 0)))
		s.solveOnColumns(run, g, list.within(run, aim.target, distance))
		if run.limitReached() != "" {
			return
		}

		s.readShortlist(run.e, list)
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
