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
	// never holds more than usualShare of them.
	usualShare, largestShare = 0.04, 0.2
	goodChoice               = 16
	// With less than leastChoice there is no shortlist.
	leastChoice = 4
)

// shortlist returns the working set and the columns of least slack, or nil if too
// few could be afforded.
func (s *method) shortlist(e *blas.Engine, all *candidates, places int) *candidates {
	n := float64(len(all.slack))
	pass := n / s.data.PickCost() // in columns read alone
	size := int(min(max(float64(goodChoice*places), usualShare*pass), largestShare*pass, usualShare*n))
	if size < leastChoice*places {
		return nil
	}
	cutoff := min(sampledQuantile(all.slack, size), math.MaxFloat64)
	members := linsolve.Pick(all.slack, s.current.columns)
	for _, j := range s.current.columns {
		all.slack[j] = math.Inf(-1)
	}
	columns := slices.Concat(linsolve.InChunks(e, len(all.slack), func(from, to int) []int {
		list := make([]int, 0, 2*size*linsolve.Chunk/max(len(all.slack), linsolve.Chunk))
		for j, slack := range all.slack[from:to] {
			if slack <= cutoff {
				list = append(list, from+j)
			}
		}
		return list
	})...)
	for k, j := range s.current.columns {
		all.slack[j] = members[k]
	}
	if len(columns) > leastChoice*size { // a great many tie
		return nil
	}
	return &candidates{
		columns: columns, proposer: all.proposer, g: all.g.Restrict(columns), entries: all.entries * float64(size) / pass,
		v: linsolve.Pick(all.v, columns), norms: linsolve.Pick(all.norms, columns), slack: linsolve.Pick(all.slack, columns),
	}
}

// solveOnShortlist runs rounds that look at the shortlist alone.
func (s *method) solveOnShortlist(run *run, g objective.Function, list *candidates, aim goal, distance float64) {
	it, best := &s.current, worstCertificate()
	at := objective.Point{Beta: make([]float64, len(list.columns)), V: list.v}
	for {
		it.moveTo(list.choose(s.openings(g, 0)))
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
