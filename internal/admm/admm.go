// Package admm holds the baselines that the paper measures PMM against: the
// alternating direction method of multipliers on the primal problem (pADMM), on
// its dual (dADMM), and on the primal problem with SCAD or MCP. They take PMM's
// problem and settings, and stop by PMM's measures.
package admm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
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
	// The paper's tolerance and iteration limit.
	defaultTolerance, defaultMaxIterations = 1e-6, 10000
	// A certificate costs about as much as an iteration, so it is taken only this often.
	checkEvery = 10
)

// Solve solves p as [pmm.Solve] does, with the same results and errors. Iterations
// are those of ADMM, 10,000 at most by default, and progress is reported at every tenth.
func Solve(ctx context.Context, p pmm.Problem, variant Variant, settings *pmm.Settings) (*pmm.Result, error) {
	return solve(ctx, p, variant, settings, cheapestRoute)
}

func solve(ctx context.Context, p pmm.Problem, variant Variant, settings *pmm.Settings, choose func(*design.View) route) (*pmm.Result, error) {
	if p.Penalty == nil {
		p.Penalty = sparsecore.L1(nil)
	}
	g := objective.Function{Lambda: p.Lambda, Sigma: p.Sigma0, Tau: p.Tau0}.With(p.Penalty)
	switch {
	case ctx == nil:
		return nil, fault.Input("Solve needs a context")
	case variant != Primal && variant != Dual:
		return nil, fault.Input("there is no ADMM variant %d", variant)
	case variant == Dual && g.Folded != nil:
		return nil, fault.Input("dADMM cannot solve SCAD or MCP, which have no dual problem; use pADMM or PMM")
	}
	s := *cmp.Or(settings, &pmm.Settings{})
	e := blas.New(s.Threads)
	defer e.Close()
	view, err := design.Plain(e, p.X, p.B)
	if err != nil {
		return nil, err
	}
	p.X, p.B = view, view.B
	start, err := certifyStart(p, s)
	if !errors.Is(err, pmm.ErrStopped) { // bad input, or a start that is already a solution
		return start, err
	}

	s.Tolerance, s.MaxIterations = cmp.Or(s.Tolerance, defaultTolerance), cmp.Or(s.MaxIterations, defaultMaxIterations)
	if s.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.TimeLimit)
		defer cancel()
	}
	x := &matrix{ctx: ctx, e: e, view: view, passes: start.Passes}
	result := iterate(newSplitting(variant, g, newSystem(x, choose(view)), start), newJudge(x, g), s, start)
	result.Passes = x.passes
	return result, stopError(ctx, result, s.Tolerance)
}

// certifyStart lets PMM check the problem and the settings, and measure the start.
// It takes no step, since its context has already ended.
func certifyStart(p pmm.Problem, s pmm.Settings) (*pmm.Result, error) {
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	return pmm.Solve(ended, p, &s)
}

// iterate runs ADMM until a certificate meets the tolerance or a limit is reached.
// ADMM is no descent method, so in the second case it returns the lowest point seen.
func iterate(method *splitting, judge *judge, s pmm.Settings, best *pmm.Result) *pmm.Result {
	for done := 0; ; {
		if status := limitReached(judge.x.ctx, done, s.MaxIterations); status != "" {
			best.Status, best.Iterations = status, done
			return best
		}
		method.step()
		done++
		if done%checkEvery != 0 && limitReached(judge.x.ctx, done, s.MaxIterations) == "" {
			continue
		}
		current := judge.certify(method.answer())
		current.Iterations = done
		if s.Progress != nil {
			s.Progress(judge.progress(current))
		}
		switch {
		case worstMeasure(current) <= s.Tolerance:
			current.Status = pmm.Converged
			return current
		case math.IsNaN(current.Objective):
			best.Status, best.Iterations = pmm.Stalled, done
			return best
		case current.Objective <= best.Objective:
			best = current
		}
	}
}

func limitReached(ctx context.Context, iterations, limit int) pmm.Status {
	switch err := ctx.Err(); {
	case errors.Is(err, context.DeadlineExceeded):
		return pmm.TimeLimit
	case err != nil:
		return pmm.Cancelled
	case iterations >= limit:
		return pmm.IterationLimit
	}
	return ""
}

func stopError(ctx context.Context, r *pmm.Result, tolerance float64) error {
	if r.Status == pmm.Converged {
		return nil
	}
	err := fmt.Errorf("%w (%s) after %d ADMM iterations, with an error of %.2g at tolerance %g",
		pmm.ErrStopped, r.Status, r.Iterations, worstMeasure(r), tolerance)
	if r.Status == pmm.Cancelled || r.Status == pmm.TimeLimit {
		return fmt.Errorf("%w: %w", err, ctx.Err())
	}
	return err
}
