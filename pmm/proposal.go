package pmm

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/propose"
)

// Under the ℓ1 norm and SLOPE, an active-set method on the Gram matrix of a working set is
// several times cheaper than Newton steps. It only proposes: its point is measured on X, and
// once one falls short, Algorithm PMM goes on from there.

// proposer keeps what one working set hands on to the next.
type proposer struct {
	failed bool // in this solve
	tracer propose.Tracer
	pooler propose.Pooler
	// traced holds the columns of the tracer's slots while the iterate is its point, or nil.
	traced []int
	// level, unless it is 0, is the larger λ at which the tracer paused to wait for more columns.
	level float64
}

const (
	// Beyond these numbers of dense or sparse columns, a Gram matrix costs more than it saves.
	maxProposed, maxSparseProposed = 4000, 300
	// A proposal may leave this share of the target, since digits are cheap on a factor.
	proposedShare = 1e-3
	// It gives up after so many linear systems for each column.
	solvesPerColumn = 10
	// The tracer goes on for this many times the work of reading the columns that it cannot see.
	readsAhead = 2
)

// proposes reports whether a working set of this size would get a proposal.
func (s *method) proposes(g objective.Function, columns int) bool {
	most := maxProposed
	if s.data.Sparse() {
		most = maxSparseProposed
	}
	suits := (g.Norm.Separable != nil || g.Norm.Sorted != nil) && g.Norm.Concave == nil && g.Sigma == 0 && g.Tau == 0
	return suits && !s.proposer.failed && columns <= most
}

// solveByProposal reports whether the working set needs no more work. The function is that on the working set.
func (s *method) solveByProposal(run *run, g objective.Function, norms []float64, aim goal) bool {
	it, p := &s.current, &s.proposer
	if p.traced == nil && linsolve.Norm(it.R) <= smallestCompressed*linsolve.Norm(s.data.B) {
		return false
	}
	cache := s.subset.Cache
	if s.compresses(len(it.columns)) && !s.data.WorthCopying(len(it.columns)) {
		cache = s.compressor.Cache
	}
	cache.Select(run.e, it.columns)
	run.work += float64(len(s.data.B)) * float64(cache.Len()-cache.Known()) * float64(cache.Len()+cache.Known()) / 2
	found := s.propose(run, g, cache, aim)
	run.newtonSteps, run.work = run.newtonSteps+found.solves, run.work+found.work
	if !found.solved && run.ctx.Err() == nil {
		return false // it gave up near an exact fit, which is a hard place for Newton steps to start
	}

	trial := iterate{columns: it.columns, Point: objective.Point{Beta: s.byPosition(cache, found.Slots, found.Values), R: s.spare}}
	trial.R = linsolve.Resize(trial.R, len(s.data.B))
	s.combine(run.e, cache, found.Slots, found.Values, trial.R)
	blas.Axpy(-1, s.data.B, trial.R)
	before, value, bNorm := g.Value(it.Beta, it.R), g.Value(trial.Beta, trial.R), linsolve.Norm(s.data.B)
	// A point on the way to λ lies on the path of its working set, but may be worse at λ itself.
	if !(value+roundingError(bNorm, trial.Beta, norms) <= before+2*roundingError(bNorm, it.Beta, norms)) && p.level == 0 {
		s.spare = trial.R
		return false
	}
	it.Beta, it.R, s.spare, it.exact = trial.Beta, trial.R, it.R, found.direction != nil
	if it.exact {
		s.combine(run.e, cache, found.Slots, found.direction, it.U)
		blas.Scale(-g.Lambda, it.U)
	} else {
		g.LossGradient(it.U, it.R)
	}
	if !found.solved { // cancelled
		return true
	}
	if p.level /= max(linsolve.Norm(it.R), math.SmallestNonzeroFloat64); p.level == 0 {
		s.claimed = aim.target
	}
	step := objective.Step{Stage: 1, Objective: value, WorkingSet: len(it.columns), Nonzeros: len(found.Slots)}
	if s.limits.Report != nil {
		step.Error = s.errorOnColumns(run.e, g, value)
	}
	run.count(step)
	return true
}

// errorOnColumns is for the log alone: the round that follows measures the iterate anyway.
func (s *method) errorOnColumns(e *blas.Engine, g objective.Function, value float64) float64 {
	at := s.current.Point
	at.V, at.Noise = make([]float64, len(at.Beta)), s.noise()
	s.data.Dots(e, s.current.columns, at.U, at.V)
	blas.Scale(-1, at.V)
	return g.Error(&at, s.data.B, value, make([]float64, len(at.Beta)))
}

// proposal is a point by slot.
type proposal struct {
	propose.Point
	direction []float64 // that of propose.Tracer, for an exact fit
	solved    bool
	solves    int
	work      float64
}

func (s *method) propose(run *run, g objective.Function, cache *gram.Cache, aim goal) (found proposal) {
	it, p, n := &s.current, &s.proposer, cache.Len()
	columns := make([]int, n)
	var from propose.Point
	for k, j := range it.columns {
		if columns[cache.Slot(k)] = j; it.Beta[k] != 0 {
			from.Slots, from.Values = append(from.Slots, cache.Slot(k)), append(from.Values, it.Beta[k])
		}
	}
	system := &propose.System{
		Products: cache.All(run.e), Correlations: linsolve.Pick(s.data.Correlations, columns), Squares: blas.Dot(s.data.B, s.data.B),
		Norms: linsolve.Pick(s.data.Norms, columns), Rank: s.data.Rank(),
	}
	limits := propose.Limits{Accuracy: proposedShare * aim.target, Solves: min(solvesPerColumn*(n+1), s.limits.MaxIterations)}
	if g.Norm.Sorted != nil {
		system.Weights, system.Positive = g.Norm.Sorted.RankWeights()
		found.Point, found.solved = p.pooler.Solve(run.ctx, run.e, system, g.Lambda, from, limits)
		found.solves, found.work = p.pooler.Solves, entryCost*p.pooler.Work
		return found
	}

	weights, positive := g.Norm.Separable.Weights()
	system.Weights, system.Positive = slices.Repeat([]float64{1}, n), positive
	for k, weight := range weights {
		system.Weights[cache.Slot(k)] = weight
	}
	for slot, j := range p.traced {
		if k, stays := slices.BinarySearch(it.columns, j); stays {
			p.traced[slot] = cache.Slot(k)
		} else {
			p.traced[slot] = -1
		}
	}
	if p.traced == nil || !p.tracer.Renumber(p.traced, n) {
		p.tracer.Reset()
		p.tracer.Restart(run.e, system, from)
	}
	if !math.IsInf(aim.deadline, 1) {
		limits.Patience = readsAhead * aim.entries
	}
	found.solved = p.tracer.Solve(run.ctx, run.e, system, g.Lambda, limits)
	found.Point, found.direction = p.tracer.Point(run.e)
	found.solves, found.work = p.tracer.Solves, entryCost*p.tracer.Work
	if p.traced, p.level = columns, 0; p.tracer.Paused {
		p.level = p.tracer.Threshold()
	}
	return found
}

// byPosition returns values by slot as a vector on the working set.
func (s *method) byPosition(cache *gram.Cache, slots []int, values []float64) []float64 {
	x := make([]float64, cache.Len())
	for k, slot := range slots {
		position, _ := slices.BinarySearch(s.current.columns, cache.Column(slot))
		x[position] = values[k]
	}
	return x
}

// combine sets dst to the columns in some slots times their coefficients.
func (s *method) combine(e *blas.Engine, cache *gram.Cache, slots []int, coef, dst []float64) {
	if cache == s.subset.Cache {
		clear(dst)
		s.subset.AddSlots(e, slots, coef, dst)
		return
	}
	at := iterate{columns: s.current.columns, Point: objective.Point{Beta: s.byPosition(cache, slots, coef)}}
	support, values := at.nonzeros()
	s.data.Mul(e, support, values, dst)
}
