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

func (s *Solver) compresses(columns int) bool {
	return s.compressor != nil && len(s.view.B) > tallRatio*columns
}

// solveOnColumns solves on the working set: on its Gram matrix if it is tall, and
// otherwise, or if that has proved too coarse, on a copy.
func (s *Solver) solveOnColumns(run *run, g objective.Function, aim goal) {
	it, p := &s.current, &s.restricted
	g = g.Restrict(it.columns)
	norms := pick(s.view.Norms, it.columns)
	if s.compresses(len(it.columns)) {
		if s.solveCompressed(run, g, norms, aim) {
			return
		}
		s.compressor = nil
	}
	s.subset.Select(run.e, it.columns)
	p.load(run.e, s.subset, g, norms, it.Beta, it.U, it.exact)
	p.solve(run, aim)
	copy(it.Beta, p.Beta)
	copy(it.R, p.R)
	copy(it.U, p.U)
	it.exact = p.exact
}

// solveCompressed reports whether it met the goal with a point that is better on X too.
func (s *Solver) solveCompressed(run *run, g objective.Function, norms []float64, aim goal) bool {
	it, p := &s.current, &s.restricted
	smallest := smallestCompressed * linsolve.Norm(s.view.B)
	if linsolve.Norm(it.R) < smallest {
		return false
	}
	x := s.compressor.Compress(run.e, it.columns)
	if x == nil {
		return false
	}
	before := g.Value(it.Beta, it.R)
	p.load(run.e, x, g, norms, it.Beta, nil, false)
	p.smallestResidual = smallest
	met := p.solve(run, aim) || p.err <= aim.target

	trial := iterate{columns: it.columns, Point: objective.Point{Beta: slices.Clone(p.Beta), R: s.spare}}
	s.refreshResidual(run.e, &trial)
	if g.Value(trial.Beta, trial.R) > before+p.noise() {
		return false
	}
	it.Beta, it.R, s.spare, it.exact = trial.Beta, trial.R, it.R, false
	g.LossGradient(it.U, it.R)
	if met {
		s.promised = max(p.err, aim.target)
	}
	return met || run.interrupted() != ""
}

// checkCompressed gives up compression if the error that it promised does not hold
// up on X itself. It needs v on the working set.
func (s *Solver) checkCompressed(g objective.Function) {
	if s.promised == 0 {
		return
	}
	it := &s.current
	g = g.Restrict(it.columns)
	if g.Error(&it.Point, s.view.B, g.Value(it.Beta, it.R), make([]float64, len(it.Beta))) > s.promised/finalShare {
		s.compressor = nil
	}
	s.promised = 0
}
