package driver_test

import (
	"context"
	"testing"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// faulty is a method that does something to the solutions of a sound one.
type faulty struct {
	driver.Method
	spoil func(*driver.Solution) *driver.Solution
	calls int
}

func (f *faulty) Traits() driver.Traits {
	return driver.Traits{Route: "faulty", Set: f.Method.Traits().Set, Incremental: true}
}

func (f *faulty) Solve(ctx context.Context, e *blas.Engine, t *driver.Task) *driver.Solution {
	f.calls++
	found := f.Method.Solve(ctx, e, t)
	found.Dual, found.Met = nil, true
	return f.spoil(found)
}

func scaled(factor float64) func(*driver.Solution) *driver.Solution {
	return func(s *driver.Solution) *driver.Solution {
		blas.Scale(factor, s.Coefficients)
		return s
	}
}

func TestNoFaultOfAMethodReachesAnAnswer(t *testing.T) {
	const cols, points = 200, 12
	random := testenv.NewRandom(1)
	p := verify.Problem{X: random.Matrix(60, cols), B: random.Vector(60)}
	for name, spoil := range map[string]func(*driver.Solution) *driver.Solution{
		"it gives up":        func(*driver.Solution) *driver.Solution { return nil },
		"it is a little off": scaled(0.99),
		"it does harm":       scaled(-5),
		"it overflows":       scaled(1e308),
	} {
		t.Run(name, func(t *testing.T) {
			e, reader := testenv.Engine(t), new(design.Reader)
			reader.Begin(t.Context())
			data := driver.OnRows(testenv.Must(design.Prepare(e, testenv.Must(reader.Open(p.X)), p.B, design.Transform{})), 1)
			bad := &faulty{Method: pmm.Prepared(driver.NewSet(data)), spoil: spoil}
			solver := driver.New(data, []driver.Rule{{Method: bad}, {Method: pmm.Prepared(driver.NewSet(data))}}, objective.Limits{Tolerance: 1e-8})
			callsAtHalf := 0
			for k := range points {
				p.Lambda = p.LambdaMax() * (0.9 - 0.02*float64(k))
				g := objective.Function{Norm: penalty.Resolve(sparsecore.L1(nil)), Lambda: p.Lambda}
				a := testenv.Must(solver.Minimise(t.Context(), e, []objective.Function{g}))[0]
				if gap := p.Certify(a.Beta(cols), nil).Error; a.Status != objective.Converged || a.Route != objective.SSNPMM || !(gap <= 1e-8) {
					t.Errorf("point %d is %q by %q, and the checker finds the gap %.3g", k, a.Status, a.Route, gap)
				}
				if k == points/2 {
					callsAtHalf = bad.calls
				}
			}
			if callsAtHalf == 0 || bad.calls > callsAtHalf {
				t.Errorf("the faulty method was called %d times by half way, and %d in all", callsAtHalf, bad.calls)
			}
		})
	}
}
