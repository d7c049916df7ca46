package pmm

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// goal is when a stage may end.
type goal struct {
	tolerance float64
	kkt       bool // whether the KKT residual must meet it too
}

// roundGoal is when the solve on one working set may end: at an error of target,
// or of rough once its work exceeds the budget.
type roundGoal struct {
	target, rough, budget float64
	final                 bool // whether the answer may be the last
}

const (
	finalShare = 0.8
	roughShare = 0.3
	passCost   = 20.0
	// A working set is solved to this share of the error on all columns. More
	// would be lost when the set changes.
	roundShare = 0.01
	tallRatio  = 2.0
)

const (
	// finalShare leaves a margin between the last working set's error and the tolerance.
	// maxIdleRounds without a better objective or error mean a stall.
	maxIdleRounds = 6
)

// minimise runs one stage, in rounds: certify on all columns, choose a working
// set, and solve on that.
func (s *Solver) minimise(run *run, g objective.Function, aim goal) (certificate, Status) {
	s.restricted.startStage()
	best := certificate{value: math.Inf(1), err: math.Inf(1), kkt: math.Inf(1)}
	floor := finalShare * aim.tolerance
	var round roundGoal
	var compressed bool
	for idle := 0; ; idle++ {
		c := s.certify(run.e, g)
		if compressed && s.localError(g, c) > 2*max(round.target, round.rough) && run.interrupted() == "" {
			s.compressor = nil // its answer did not hold up on X itself
		}
		if c.err <= aim.tolerance {
			if !aim.kkt {
				return c, Converged
			}
			if c.kkt = s.kktResidual(g); c.kkt <= aim.tolerance {
				return c, Converged
			}
			floor = min(floor, c.err) * min(finalShare*aim.tolerance/c.kkt, 0.1)
		}
		if best.improveTo(c) {
			idle = 0
		}
		status := run.interrupted()
		if status == "" && idle >= maxIdleRounds {
			status = Stalled
		}
		if status != "" {
			c.kkt = s.kktResidual(g)
			return c, status
		}
		s.current.moveTo(s.chooseColumns(g, idle))
		round = roundGoal{target: floor, final: true}
		if c.err > aim.tolerance && len(s.current.columns) < len(s.view.Norms) {
			round.target = max(floor, roundShare*min(c.err, 1))
			round.final = round.target <= aim.tolerance
			if !round.final {
				round.rough, round.budget = roughShare*min(c.err, 1), passCost*s.view.Entries()
			}
		}
		compressed = s.solveOnColumns(run, g, round)
	}
}

// solveOnColumns solves on the working set: on its Gram matrix if it is tall, which
// it reports, and otherwise, or if that is too coarse, on a copy.
func (s *Solver) solveOnColumns(run *run, g objective.Function, aim roundGoal) (compressed bool) {
	it, p := &s.current, &s.restricted
	g = g.Restrict(it.columns)
	norms := pick(s.view.Norms, it.columns)
	if s.compressor != nil && float64(len(it.R)) > tallRatio*float64(len(it.columns)) {
		if s.solveCompressed(run, g, norms, aim) {
			return true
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
	return false
}

// smallestCompressed is the least ‖r‖/‖b‖ whose square a Gram matrix resolves well.
const smallestCompressed = 1e-3

// solveCompressed reports whether it found a better point.
func (s *Solver) solveCompressed(run *run, g objective.Function, norms []float64, aim roundGoal) bool {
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
	aim.final = true // only β carries over, so u must be that of its residual
	reached := p.solve(run, aim)

	trial := iterate{columns: it.columns, Point: objective.Point{Beta: slices.Clone(p.Beta), R: s.spare, V: it.V}}
	s.refreshResidual(run.e, &trial)
	if g.Value(trial.Beta, trial.R) > before+p.noise() {
		return false
	}
	it.Beta, it.R, s.spare, it.exact = trial.Beta, trial.R, it.R, false
	g.LossGradient(it.U, it.R)
	return reached || run.interrupted() != ""
}

// moveTo changes the working set to columns that include the support.
func (it *iterate) moveTo(columns []int) {
	beta := make([]float64, len(columns))
	for k, j := range it.columns {
		if at, found := slices.BinarySearch(columns, j); found {
			beta[at] = it.Beta[k]
		}
	}
	it.columns, it.Beta, it.V = columns, beta, make([]float64, len(columns))
}

func pick(values []float64, columns []int) []float64 {
	picked := make([]float64, len(columns))
	for k, j := range columns {
		picked[k] = values[j]
	}
	return picked
}
