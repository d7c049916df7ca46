package pmm

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// goal is when a stage may end.
type goal struct {
	tolerance float64
	kkt       bool // whether the KKT residual must meet it too
}

const (
	// A working set is solved to this share of the error on all columns. More
	// would be lost when the set changes.
	roundShare = 0.01
	tallRatio  = 2.0
)

const (
	// finalShare leaves a margin between the last working set's error and the tolerance.
	finalShare = 0.25
	// maxIdleRounds without a better objective or error mean a stall.
	maxIdleRounds = 6
)

// minimise runs one stage, in rounds: certify on all columns, choose a working
// set, and solve on that.
func (s *Solver) minimise(run *run, g objective.Function, aim goal) (certificate, Status) {
	s.restricted.startStage()
	best := certificate{value: math.Inf(1), err: math.Inf(1), kkt: math.Inf(1)}
	floor := finalShare * aim.tolerance
	for idle := 0; ; idle++ {
		c := s.certify(run.e, g)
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
		s.current.moveTo(s.chooseColumns(g))
		target := floor
		if c.err > aim.tolerance && len(s.current.columns) < len(s.view.Norms) {
			target = max(floor, roundShare*min(c.err, 1))
		}
		s.solveOnColumns(run, g, target, target <= aim.tolerance)
	}
}

// solveOnColumns solves on the working set: on its Gram matrix if it is tall,
// and otherwise, or if that is too coarse, on a copy.
func (s *Solver) solveOnColumns(run *run, g objective.Function, target float64, final bool) {
	it, p := &s.current, &s.restricted
	g = g.Restrict(it.columns)
	norms := pick(s.view.Norms, it.columns)
	if s.compressor != nil && float64(len(it.R)) > tallRatio*float64(len(it.columns)) {
		if s.solveCompressed(run, g, norms, target) {
			return
		}
		s.compressor = nil
	}
	s.subset.Select(run.e, it.columns)
	p.load(run.e, s.subset, g, norms, it.Beta, it.U, it.exact)
	p.solve(run, target, final)
	copy(it.Beta, p.Beta)
	copy(it.R, p.R)
	copy(it.U, p.U)
	it.exact = p.exact
}

// smallestCompressed is the least ‖r‖/‖b‖ whose square a Gram matrix resolves well.
const smallestCompressed = 1e-3

// solveCompressed reports whether its answer holds up on X itself.
func (s *Solver) solveCompressed(run *run, g objective.Function, norms []float64, target float64) bool {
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
	reached := p.solve(run, target, true)

	trial := it.clone()
	copy(trial.Beta, p.Beta)
	s.refresh(run.e, &trial)
	if g.Value(trial.Beta, trial.R) > before+p.noise() {
		return false
	}
	trial.exact, *it = false, trial
	if run.interrupted() != "" {
		return true
	}
	s.view.Dots(run.e, it.columns, it.U, it.V)
	blas.Scale(-1, it.V)
	return reached && g.Error(&it.Point, s.view.B, g.Value(it.Beta, it.R), p.scratch) <= 2*target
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
