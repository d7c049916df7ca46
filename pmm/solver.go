package pmm

import (
	"cmp"
	"context"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Solve solves one problem by SSN-PMM, and by no other method. Nil settings are the defaults.
// If it stops early it returns the best iterate together with an error that wraps [ErrStopped].
func Solve(ctx context.Context, p Problem, settings *Settings) (*Result, error) {
	if ctx == nil {
		return nil, fault.Input("Solve needs a context")
	}
	s, err := newSolver(ctx, p, settings)
	if err != nil {
		return nil, err
	}
	return s.Solve(ctx, p.Penalty, p.Lambda)
}

// Solver solves a sequence of problems that differ only in the penalty and λ,
// such as a path. Each starts from the last one's convex solution, and reuses
// what is known about X. A Solver is not safe for concurrent use.
type Solver struct {
	driver   *driver.Driver
	columns  int
	settings Settings
	terms    objective.Function // σ₀ and τ₀
	reader   *design.Reader
}

// NewSolver checks p.X and p.B and measures the columns, in one pass. It does not
// use p.Penalty or p.Lambda. Neither X nor B may change while the Solver is in use.
func NewSolver(p Problem, settings *Settings) (*Solver, error) {
	return newSolver(context.Background(), p, settings)
}

func newSolver(ctx context.Context, p Problem, settings *Settings) (*Solver, error) {
	s := &Solver{settings: *cmp.Or(settings, &Settings{}), terms: objective.Function{Sigma: p.Sigma0, Tau: p.Tau0}, reader: new(design.Reader)}
	if err := cmp.Or(s.settings.check(), p.checkTerms()); err != nil {
		return nil, err
	}
	e := blas.New(s.settings.Threads)
	defer e.Close()
	s.reader.Begin(ctx)
	var data *design.Regression
	x, err := s.reader.Open(p.X)
	if err == nil {
		data, err = design.Prepare(e, x, p.B, design.Transform{})
	}
	if err = cmp.Or(s.reader.End(), err); err != nil {
		return nil, err
	}
	if err := cmp.Or(checkStart(s.settings.Start, len(data.Norms)), p.checkTau(linsolve.Norm(data.B))); err != nil {
		return nil, err
	}
	rows := driver.OnRows(data, 0)
	s.driver, s.columns = driver.New(rows, []driver.Rule{{Method: Prepared(driver.NewSet(rows))}}, s.settings.limits()), len(data.Norms)
	s.driver.StartFrom(*objective.StartAt(s.settings.Start))
	return s, nil
}

// Solve solves the problem for one penalty (nil is the ℓ1 norm) and one λ. It
// returns what the function [Solve] does.
func (s *Solver) Solve(ctx context.Context, p sparsecore.Norm, lambda float64) (*Result, error) {
	if ctx == nil || s.driver == nil {
		return nil, fault.Input("Solve needs a context, and a Solver from NewSolver")
	}
	if p == nil {
		p = sparsecore.L1(nil)
	}
	g := s.terms
	g.Norm, g.Lambda = penalty.Resolve(p), lambda
	if err := cmp.Or(g.CheckLambda(), g.Norm.Check(s.columns)); err != nil {
		return nil, err
	}
	if s.settings.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.settings.TimeLimit)
		defer cancel()
	}
	e := blas.New(s.settings.Threads)
	defer e.Close()
	answers, err := s.driver.Minimise(s.reader.Begin(ctx), e, []objective.Function{g})
	if err := cmp.Or(s.reader.End(), err); err != nil {
		return nil, err
	}
	return resultOf(answers[0], s.columns), answers[0].Err(ctx, s.settings.limits().Tolerance)
}
