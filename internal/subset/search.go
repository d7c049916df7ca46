// Package subset looks for the best subset of columns, by local search from several starts.
// Its certificate is that no single addition, removal or swap lowers the objective, which
// does not prove that the minimum is global. docs/penalties.md has the method.
package subset

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// Search minimises the objective of one problem at one λ after another.
type Search struct {
	workingSet
	tariff
	limits objective.Limits
	starts [][]int
	// Previous is the first start: the support of the last answer, and at first empty.
	Previous []int
	// known holds the last few points that were checked on all columns.
	known []*point
	// usual is the answer that LambdaMax found on its way, at usualLambda.
	usual       *point
	usualLambda float64
	work        objective.Work // that no answer has counted
}

// A point is least squares on a support.
type point struct {
	support           []int // in the order in which its columns came
	beta              []float64
	squares, leftover float64
	// neighbours is nil until all columns were checked.
	neighbours *neighbours
}

const (
	// A check on all columns brings in so many for each kind of move, or one for two members.
	leastNewcomers = 25
	// A tableau is made afresh after so many moves, since each adds rounding error.
	movesAtOnce = 200
	remembered  = 32
)

// New takes the supports to start from.
func New(e *blas.Engine, p *problem.Problem, starts [][]int, limits objective.Limits) (*Search, error) {
	s := &Search{workingSet: workingSet{problem: p}, tariff: tariffOf(p), limits: limits, starts: starts}
	s.limits.MaxIterations = cmp.Or(limits.MaxIterations, math.MaxInt) // the objective falls, so a search ends
	if p.Normal == nil {
		return s, s.useRows(e)
	}
	return s, nil
}

// Minimise returns the best end of the searches from all starts. Its error is bad input.
func (s *Search) Minimise(ctx context.Context, e *blas.Engine, lambda float64) (*objective.Answer, error) {
	best, status, err := s.bestEnd(ctx, e, lambda)
	if err != nil {
		return nil, err
	}
	s.Previous = best.support
	a := &objective.Answer{Route: objective.Search, Status: status, Work: s.work, ResidualNorm: math.Sqrt(best.squares), Concave: true}
	s.work = objective.Work{}
	order := linsolve.Positions(len(best.support))
	slices.SortFunc(order, func(i, l int) int { return best.support[i] - best.support[l] })
	a.Support, a.Coefficients = linsolve.Pick(best.support, order), linsolve.Pick(best.beta, order)
	a.Objective, a.Error = math.Exp(s.value(lambda, best)), s.gain(lambda, best)
	if best.leftover > 0 {
		a.KKT = best.leftover / s.problem.BNorm
	}
	return a, nil
}

// Full reports that the last answer has all the columns that it may have, and would gain by another.
func (s *Search) Full(lambda float64) bool {
	p := s.recall(s.Previous)
	if p == nil || len(p.support) < max(s.most(), 1) || p.neighbours.addition == noMove {
		return false
	}
	return s.logLoss(p.squares)-s.logLoss(p.squares+p.neighbours.addition.change) > s.price(lambda, len(p.support))
}

// LambdaMax returns the λ above which no subset that the search finds pays for itself. Columns may
// be worth more together than any is alone. So it begins with the better of one column and the
// answer at the usual level, and raises λ to where the subset just pays, for as long as moves improve on that.
func (s *Search) LambdaMax(ctx context.Context, e *blas.Engine, usual float64) (float64, error) {
	pull, all := 0.0, square(s.problem.BNorm)
	for j, norm := range s.problem.Norms {
		if norm > 0 {
			pull = max(pull, math.Abs(s.problem.Correlations[j])/norm)
		}
	}
	single, lambda := s.breakEven(1, all, all-pull*pull), 0.0
	p, status, err := s.bestEnd(ctx, e, usual)
	if status == objective.Converged {
		s.usual, s.usualLambda = p, usual
	}
	for err == nil && all > 0 {
		higher := max(single, s.breakEven(len(p.support), all, p.squares))
		if !(higher > lambda) {
			break
		}
		lambda = higher
		p, _, err = s.descend(ctx, e, lambda, p.support)
	}
	return lambda, err
}

// value returns the logarithm of the objective.
func (s *Search) value(lambda float64, p *point) float64 {
	return s.logLoss(p.squares) + s.total(lambda, len(p.support))
}

// gain returns the largest share of the objective that one move takes off, or 1 if that is not known.
func (s *Search) gain(lambda float64, p *point) float64 {
	if p.neighbours == nil {
		return 1
	}
	_, gain := s.best(lambda, len(p.support), p.squares, *p.neighbours)
	return gain
}

// bestEnd prefers the earlier of ends that tie.
func (s *Search) bestEnd(ctx context.Context, e *blas.Engine, lambda float64) (best *point, status objective.Status, err error) {
	if s.problem.BNorm == 0 {
		return &point{neighbours: &neighbours{noMove, noMove, noMove}}, objective.Converged, nil
	}
	if lambda == s.usualLambda && len(s.Previous) == 0 {
		return s.usual, objective.Converged, nil
	}
	starts := [][]int{s.Previous}
	for _, start := range s.starts {
		if len(start) >= len(s.Previous) { // a grid has outgrown the others
			starts = append(starts, start)
		}
	}
	s.admit(e, slices.Concat(starts...))
	for k, start := range starts {
		end, ending, err := s.descend(ctx, e, lambda, start)
		if err != nil {
			return nil, "", err
		}
		if best == nil || s.value(lambda, end) < s.value(lambda, best)-s.limits.Tolerance {
			best, status = end, ending
		}
		if ending != objective.Converged && ending != objective.Stalled {
			status = ending
			if len(end.support) > 0 || k > 0 { // with no time left, one start is still worth its least squares
				break
			}
		}
	}
	return best, status, nil
}

// descend makes moves from a support until none helps. It moves within the working set, then
// checks all columns, and takes in the best of them if any helps.
func (s *Search) descend(ctx context.Context, e *blas.Engine, lambda float64, support []int) (*point, objective.Status, error) {
	var last *point // from which the latest moves began
	moves := movesAtOnce
	for {
		if p := s.recall(support); p != nil && s.gain(lambda, p) <= s.limits.Tolerance {
			return p, objective.Converged, nil
		}
		s.admit(e, support)
		t := s.tabulate(e, support)
		s.work.NewtonSteps++
		p := &point{support: s.columns(t.members), beta: linsolve.Pick(t.fit, t.members), squares: t.squares, leftover: t.leftover}
		misled := last != nil && !(s.value(lambda, p) < s.value(lambda, last))
		switch {
		case s.onSums() && (misled || t.doubt > objective.ResidualShare*s.limits.Tolerance*t.squares):
			if err := s.useRows(e); err != nil {
				return nil, "", err
			}
			last = nil
			continue
		case misled && moves == 1:
			return last, objective.Stalled, nil
		case misled:
			support, last, moves = last.support, nil, 1
			continue
		}
		if status := s.limits.Reached(ctx, s.work.Iterations); status != "" {
			return p, status, nil
		}
		near, moved := s.move(ctx, e, lambda, t, moves)
		if moved {
			support, last = s.columns(t.members), p
			s.thin(e, support)
			continue
		}
		if t.tangled {
			return p, objective.Stalled, nil
		}
		support, last = p.support, nil
		s.check(ctx, e, lambda, t, p, near)
	}
}

// move makes up to so many moves on a tableau. If none helps, it returns the best that there are.
func (s *Search) move(ctx context.Context, e *blas.Engine, lambda float64, t *tableau, most int) (near neighbours, moved bool) {
	const lostDigits = 1e-4 // ‖r‖² falls by subtraction
	first := t.squares
	for range most {
		near = t.neighbours(false)
		m, gain := s.best(lambda, len(t.members), t.squares, near)
		if gain <= s.limits.Tolerance { // swaps cost far more to try
			near = t.neighbours(true)
			m, gain = s.best(lambda, len(t.members), t.squares, near)
		}
		if gain <= s.limits.Tolerance {
			break
		}
		t.apply(e, m)
		moved = true
		s.work.Iterations++
		if s.limits.Report != nil {
			s.limits.Report(lambda, objective.Search, objective.Step{
				Stage: 2, Iteration: s.work.Iterations, Objective: math.Exp(s.logLoss(t.squares) + s.total(lambda, len(t.members))), Error: gain,
				WorkingSet: len(t.fit), Nonzeros: len(t.members), NewtonSteps: s.work.NewtonSteps, Passes: s.work.Passes,
			})
		}
		if t.squares < lostDigits*first || s.limits.Reached(ctx, s.work.Iterations) != "" {
			break
		}
	}
	return near, moved
}

// check completes a point's neighbours with the columns outside the working set, and remembers it.
func (s *Search) check(ctx context.Context, e *blas.Engine, lambda float64, t *tableau, p *point, near neighbours) {
	if !s.whole() {
		offers := s.scan(ctx, e, t, blockOf(s.rows.Dims()))
		if offers == nil {
			return
		}
		offers.improve(&near)
		if _, gain := s.best(lambda, len(p.support), p.squares, near); gain > s.limits.Tolerance {
			s.admit(e, offers.promising(max(leastNewcomers, len(p.support)/2)))
			return
		}
	}
	p.neighbours = &near
	s.known = slices.Insert(s.known[:min(len(s.known), remembered-1)], 0, p)
}

// recall returns the known point of a support, or nil.
func (s *Search) recall(support []int) *point {
	sorted := slices.Sorted(slices.Values(support))
	for _, p := range s.known {
		if len(p.support) == len(support) && slices.Equal(slices.Sorted(slices.Values(p.support)), sorted) {
			return p
		}
	}
	return nil
}
