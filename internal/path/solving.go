package path

import (
	"context"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// solving decides how each point of one problem is found, and keeps what one point hands on
// to the next. PMM is behind everything else: whatever is not certified goes to it.
type solving struct {
	problem *problem.Problem
	limits  objective.Limits
	// alongGrid reports that many λ will come, and problems how many are walked side by side.
	alongGrid bool
	problems  int
	lambda    float64 // of the solve under way

	proposer *proposer
	// misses counts the points in a row for which the proposer had nothing.
	misses int
	// onRoot is PMM on a square root of the Gram matrix. rootFailed ends its use.
	onRoot     objective.Solver
	rootFailed bool

	// unreported is the work of an attempt that PMM has to follow up.
	unreported objective.Work

	method objective.Solver
	// last is the latest convex solution, and resumes whether method has it.
	last    objective.Start
	resumes bool
	// stageOne is kept for the search for a knee scale, which returns to one λ.
	stageOne       *objective.Answer
	stageOneLambda float64
}

// maxMisses points in a row leave the rest of a grid to PMM.
const maxMisses = 3

// startFrom makes a point the first iterate.
func (s *solving) startFrom(at objective.Start) { s.last, s.resumes = at, false }

// minimise returns answers for the first few functions, and at least for one. Its error
// is bad input.
func (s *solving) minimise(ctx context.Context, e *blas.Engine, gs []objective.Function) ([]*objective.Answer, error) {
	switch norm := gs[0].Norm; {
	case ctx.Err() != nil:
	case norm.Separable != nil && norm.Concave != nil:
		return s.twoStages(ctx, e, gs)
	case norm.Separable != nil && s.alongGrid && s.misses < maxMisses:
		if found, err := s.byProposals(ctx, e, gs); len(found) > 0 || err != nil {
			return found, err
		}
	case s.problem.Normal != nil && !s.rootFailed:
		if a := s.byRoot(ctx, e, gs[0]); a != nil {
			return []*objective.Answer{a}, nil
		}
	}
	a, err := s.byPMM(ctx, e, gs[0])
	return []*objective.Answer{a}, err
}

func (s *solving) byPMM(ctx context.Context, e *blas.Engine, g objective.Function) (*objective.Answer, error) {
	data, err := s.problem.Regression(e)
	if err != nil {
		return nil, err
	}
	if s.method == nil {
		s.method = pmm.Prepared(data, s.limits)
	}
	var from *objective.Start
	if !s.resumes {
		from = &s.last
	}
	s.lambda = g.Lambda
	a := s.method.Minimise(ctx, e, g, from)
	a.Add(s.unreported)
	s.unreported = objective.Work{}
	if s.resumes = true; !a.Concave {
		if s.last = a.Start; s.problem.Exact(a.ResidualNorm) && s.misses > 0 { // PMM has the rest for free
			s.misses = maxMisses
		}
	}
	return a, nil
}

// openProposer sets one up at the last point.
func (s *solving) openProposer(e *blas.Engine) error {
	p := s.problem
	if p.Normal != nil {
		s.proposer = newProposer(newOnSums(p), p, s.limits)
	} else {
		data, err := p.Regression(e)
		if err != nil {
			return err
		}
		s.proposer = newProposer(newOnRows(data, p.Spec.Norm.Separable, s.problems).keepColumns(), p, s.limits)
	}
	s.proposer.restart(e, s.last)
	if s.alongGrid {
		s.proposer.widen(e, p.Correlations, p.LambdaMax*p.BNorm/8)
	}
	return nil
}

// leaveSums has the rows measure from now on, where the sums have so far. It reports whether they had.
func (s *solving) leaveSums(e *blas.Engine) bool {
	sums, ok := s.proposer.ground.(*onSums)
	if !ok || sums.rows != nil {
		return false
	}
	if data, err := s.problem.Regression(e); err == nil { // PMM will meet the error too
		sums.rows = newOnRows(data, s.problem.Spec.Norm.Separable, s.problems)
	}
	return sums.rows != nil
}

func (s *solving) byProposals(ctx context.Context, e *blas.Engine, gs []objective.Function) (answers []*objective.Answer, err error) {
	if s.proposer == nil {
		if err := s.openProposer(e); err != nil {
			return nil, err
		}
	} else if s.misses > 0 {
		s.proposer.restart(e, s.last)
	}
	found := s.proposer.convex(ctx, e, gs)
	if len(found) == 0 {
		if ctx.Err() == nil && s.leaveSums(e) {
			return s.byProposals(ctx, e, gs)
		}
		s.misses++
		return nil, nil
	}
	answers = make([]*objective.Answer, len(found))
	for k, p := range found {
		answers[k] = s.counted(p)
	}
	s.misses = 0
	s.startFrom(answers[len(answers)-1].Start)
	return answers, nil
}

// counted returns the answer of a certified proposal, which counts as one iteration.
func (s *solving) counted(p *proposal) *objective.Answer {
	a := p.answer
	if a.Iterations, s.lambda = 1, p.g.Lambda; s.limits.Report != nil {
		s.limits.Report(objective.Step{
			Stage: p.g.Stage(), Iteration: 1, Objective: a.Objective, Error: a.Error,
			WorkingSet: len(a.Support), Nonzeros: len(a.Support), NewtonSteps: a.NewtonSteps, Passes: a.Passes,
		})
	}
	return a
}

// twoStages solves SCAD and MCP.
func (s *solving) twoStages(ctx context.Context, e *blas.Engine, gs []objective.Function) (answers []*objective.Answer, err error) {
	if s.stageOne != nil && s.stageOneLambda == gs[0].Lambda {
		answers = []*objective.Answer{{Start: s.stageOne.Start, Status: s.stageOne.Status, ResidualNorm: s.stageOne.ResidualNorm}}
	} else {
		convex := make([]objective.Function, len(gs))
		for k, g := range gs {
			convex[k] = g.Convex()
		}
		if answers, err = s.minimise(ctx, e, convex); err != nil {
			return nil, err
		}
		s.stageOne, s.stageOneLambda = answers[0], gs[0].Lambda
	}
	ready := 0
	for ready < len(answers) && answers[ready].Status == objective.Converged && !s.problem.Exact(answers[ready].ResidualNorm) {
		ready++
	}
	if s.proposer == nil && ready > 0 {
		if err := s.openProposer(e); err != nil {
			return nil, err
		}
	}
	found := make([]*proposal, len(answers))
	if ready > 0 {
		copy(found, s.proposer.bend(ctx, e, gs, answers[:ready]))
	}
	latest, whole := s.last, make([]*objective.Answer, len(answers))
	for k, convex := range answers {
		if found[k] != nil {
			whole[k] = s.counted(found[k])
		} else {
			if len(answers) > 1 || !s.resumes {
				s.startFrom(convex.Start)
			}
			if whole[k], err = s.byPMM(ctx, e, gs[k]); err != nil {
				return nil, err
			}
			if s.last, s.resumes = latest, k == len(answers)-1; !s.resumes {
				whole[k].Dual = slices.Clone(whole[k].Dual) // the next solve overwrites it
			}
		}
		whole[k].Add(convex.Work)
	}
	return whole, nil
}

// byRoot runs PMM on a square root of the Gram matrix, which has a row for each column,
// and judges its answer by the sums. It returns nil if they cannot vouch for it.
func (s *solving) byRoot(ctx context.Context, e *blas.Engine, g objective.Function) *objective.Answer {
	if s.onRoot == nil {
		data := design.FromNormal(e, s.problem.Normal)
		if s.rootFailed = data == nil; s.rootFailed {
			return nil
		}
		limits := s.limits
		limits.Tolerance *= 0.8 // the rest is for the error of the sums
		s.onRoot = pmm.Prepared(data, limits)
	}
	var from *objective.Start
	if s.lambda == 0 {
		from = &s.last
	}
	s.lambda = g.Lambda
	a := s.onRoot.Minimise(ctx, e, g, from)
	p := &proposal{g: g, Start: a.Start, work: objective.Work{Iterations: a.Iterations, NewtonSteps: a.NewtonSteps}}
	newOnSums(s.problem).measure(e, []*proposal{p})
	if !a.Concave {
		s.startFrom(a.Start)
	}
	switch {
	case p.certify(s.limits.Tolerance):
	case a.Status == objective.IterationLimit && p.answer.Error < 1:
		p.answer.Status = a.Status
	default:
		s.rootFailed, s.unreported = true, p.work
		return nil
	}
	return p.answer
}
