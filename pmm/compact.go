package pmm

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

const (
	// A working set is compressed if it has tallRatio times more rows than columns.
	tallRatio = 2
	// smallestCompressed is the least ‖r‖/‖b‖ whose square a Gram matrix resolves well.
	smallestCompressed = 1e-3
)

func (s *method) compresses(columns int) bool {
	return s.compressor != nil && len(s.data.B) > tallRatio*columns
}

// solveOnColumns solves on the working set: on its Gram matrix if it is tall, and
// otherwise, or if that has proved too coarse, on a copy.
func (s *method) solveOnColumns(run *run, g objective.Function, aim goal) {
	it, p := &s.current, &s.restricted
	g = g.Restrict(it.columns)
	norms := linsolve.Pick(s.data.Norms, it.columns)
	if s.proposes(g, len(it.columns)) {
		if s.solveByProposal(run, g, norms, aim) {
			return
		}
		s.proposer.failed = true
	}
	s.proposer.traced, s.proposer.level = nil, 0
	if s.compresses(len(it.columns)) {
		if s.solveCompressed(run, g, norms, aim) {
			return
		}
		s.compressor = nil
	}
	s.subset.Select(run.e, it.columns)
	p.load(run.e, s.subset, s.data.B, g, norms, it.Beta, it.U, it.exact)
	run.solve(p, aim)
	copy(it.Beta, p.Beta)
	copy(it.R, p.R)
	copy(it.U, p.U)
	it.exact = p.exact
}

// solveCompressed reports whether it met the goal with a point that is better on X too.
func (s *method) solveCompressed(run *run, g objective.Function, norms []float64, aim goal) bool {
	it, p := &s.current, &s.restricted
	smallest := smallestCompressed * linsolve.Norm(s.data.B)
	if linsolve.Norm(it.R) < smallest {
		return false
	}
	x, b := s.compressor.Compress(run.e, it.columns)
	if x == nil {
		return false
	}
	before := g.Value(it.Beta, it.R)
	p.load(run.e, x, b, g, norms, it.Beta, nil, false)
	p.smallestResidual = smallest
	met := run.solve(p, aim) || p.distance <= aim.target

	trial := iterate{columns: it.columns, Point: objective.Point{Beta: slices.Clone(p.Beta), R: s.spare}}
	s.refreshResidual(run.e, &trial)
	if g.Value(trial.Beta, trial.R) > before+p.noise() {
		return false
	}
	it.Beta, it.R, s.spare, it.exact = trial.Beta, trial.R, it.R, false
	g.LossGradient(it.U, it.R)
	if met {
		s.claimed = max(p.distance, aim.target)
	}
	return met || run.limitReached() != ""
}

// checkCompressed gives up on the Gram matrix if the error that a proposal or a compressed
// solve claimed does not hold up on X itself. It needs v on the working set.
func (s *method) checkCompressed(g objective.Function) {
	if s.claimed == 0 {
		return
	}
	it := &s.current
	g = g.Restrict(it.columns)
	if g.Error(&it.Point, s.data.B, g.Value(it.Beta, it.R), make([]float64, len(it.Beta))) > s.claimed/finalShare {
		s.proposer.failed = true
		if s.proposer.traced == nil {
			s.compressor = nil
		}
	}
	s.claimed = 0
}
