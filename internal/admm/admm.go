// Package admm holds the baselines that the paper measures PMM against: the
// alternating direction method of multipliers on the primal problem (pADMM), on
// its dual (dADMM), and on the primal problem with SCAD or MCP. They stop by the
// same certifier.
package admm

import (
	"cmp"
	"context"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// Variant says which problem ADMM splits.
type Variant int

const (
	// Primal is pADMM. With SCAD or MCP it is the nonconvex ADMM, which need not converge.
	Primal Variant = iota
	// Dual is dADMM, for convex penalties only.
	Dual
)

const (
	// defaultMaxIterations is the paper's.
	defaultMaxIterations = 10000
	// A certificate costs about as much as an iteration, so it is taken only this often.
	checkEvery = 10
)

type solver struct {
	variant Variant
	data    *design.Regression
	limits  objective.Limits
	route   route
	start   objective.Start
	passes  float64 // that no answer has counted yet
}

// Prepared returns the variant's solver. It reports every tenth iteration.
func (v Variant) Prepared(data *design.Regression, limits objective.Limits) objective.Baseline {
	limits.MaxIterations = cmp.Or(limits.MaxIterations, defaultMaxIterations)
	return &solver{variant: v, data: data, limits: limits, route: cheapestRoute(data.View), passes: 1}
}

func (s *solver) Minimise(ctx context.Context, e *blas.Engine, g objective.Function, from *objective.Start) *objective.Answer {
	if from != nil {
		s.start = *from
	}
	x := &matrix{ctx: ctx, e: e, view: s.data, passes: s.passes}
	judge := newJudge(x, g)
	answer := judge.certify(s.start.Beta(len(s.data.Norms)), make([]float64, len(s.data.B)), false)
	answer.Status = objective.Converged
	if !(worstMeasure(answer) <= s.limits.Tolerance) {
		answer = s.iterate(newSplitting(s.variant, g, newSystem(x, s.route), answer), judge, answer)
	}
	answer.Passes = x.passes
	s.passes = 0
	if !answer.Concave {
		s.start = answer.Start
	}
	return answer
}

// iterate runs ADMM until a certificate meets the tolerance or a limit is reached.
// ADMM is no descent method, so in the second case it returns the lowest point seen.
func (s *solver) iterate(method *splitting, judge *judge, best *objective.Answer) *objective.Answer {
	for done := 0; ; {
		if status := s.limits.Reached(judge.x.ctx, done); status != "" {
			best.Status, best.Iterations = status, done
			return best
		}
		method.step()
		done++
		if done%checkEvery != 0 && s.limits.Reached(judge.x.ctx, done) == "" {
			continue
		}
		current := judge.certify(method.answer())
		current.Iterations = done
		if s.limits.Report != nil {
			s.limits.Report(judge.g.Lambda, objective.ADMM, objective.Step{
				Stage: judge.g.Stage(), Iteration: done, Objective: current.Objective, Error: current.Error,
				WorkingSet: len(s.data.Norms), Nonzeros: len(current.Support), Passes: judge.x.passes,
			})
		}
		switch {
		case worstMeasure(current) <= s.limits.Tolerance:
			current.Status = objective.Converged
			return current
		case math.IsNaN(current.Objective):
			best.Status, best.Iterations = objective.Stalled, done
			return best
		case current.Objective <= best.Objective:
			best = current
		}
	}
}
