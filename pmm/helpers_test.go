package pmm_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/pmm"
)

const defaultTolerance = 1e-6

// planted is an ℓ1 problem with correlated columns, unit coefficients and unit noise.
func planted(rows, cols, nonzeros int) verify.Problem {
	data := testenv.Must(synth.AR{Rows: rows, Cols: cols, Rho: 0.5, Nonzeros: nonzeros, Noise: 1, Order: linalg.ColMajor}.Draw(1))
	return verify.Problem{X: data.X, B: data.Y}
}

// penalised gives p a penalty, at a share of its λmax.
func penalised(p verify.Problem, penalty verify.Penalty, share float64) verify.Problem {
	p.Penalty = penalty
	p.Lambda = share * p.LambdaMax()
	return p
}

func forEach(t *testing.T, penalties []verify.Named, test func(*testing.T, verify.Penalty)) {
	t.Helper()
	for _, p := range penalties {
		t.Run(p.Name, func(t *testing.T) { test(t, p.Penalty) })
	}
}

// solve requires a converged result that passes the independent certificate.
func solve(t *testing.T, p verify.Problem, settings pmm.Settings) *pmm.Result {
	t.Helper()
	result, err := pmm.Solve(t.Context(), p.Build(), &settings)
	requireSolved(t, p, result, err, cmp.Or(settings.Tolerance, defaultTolerance))
	return result
}

func requireSolved(t *testing.T, p verify.Problem, result *pmm.Result, err error, tolerance float64) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if c := checkHonest(t, p, result); !(c.Error <= tolerance) {
		t.Errorf("the checked error is %.3g, above %g", c.Error, tolerance)
	}
	if result.Status != pmm.Converged || !(reportedError(result) <= tolerance && result.KKT <= tolerance) {
		t.Errorf("status %q with error %.3g and KKT residual %.3g", result.Status, reportedError(result), result.KKT)
	}
}

// checkHonest checks what holds for every result, converged or not.
func checkHonest(t *testing.T, p verify.Problem, result *pmm.Result) verify.Certificate {
	t.Helper()
	if !slices.IsSorted(result.Support) || slices.Contains(result.Coefficients, 0) {
		t.Errorf("the support %v is out of order, or has a zero in %v", result.Support, result.Coefficients)
	}
	if folded := p.Penalty.Fold != ""; math.IsNaN(result.Gap) != folded || math.IsNaN(result.Stationarity) == folded {
		t.Errorf("gap %v and stationarity %v", result.Gap, result.Stationarity)
	}
	c := p.Certify(result.Beta(), result.Dual)
	testenv.Near(t, "the objective", result.Objective, c.Objective, 1e-12*c.Objective+c.Noise)
	testenv.Near(t, "the residual norm", result.ResidualNorm, c.ResidualNorm, 1e-12*c.Objective+c.Noise)
	if !(c.Error <= reportedError(result)*(1+1e-9)+1e-10) {
		t.Errorf("the checked error is %.6g, but %.6g is reported", c.Error, reportedError(result))
	}
	return c
}

func reportedError(result *pmm.Result) float64 {
	if math.IsNaN(result.Gap) {
		return result.Stationarity
	}
	return result.Gap
}

func isExact(p verify.Problem, result *pmm.Result) bool {
	return result.ResidualNorm <= 1e-6*floats.Norm(p.B, 2)
}

// descending returns a Progress callback that fails the test if stage II ever
// raises the objective.
func descending(t *testing.T) func(pmm.Progress) {
	previous := math.Inf(1)
	return func(p pmm.Progress) {
		if p.Stage != 2 {
			return
		}
		if p.Objective > previous*(1+1e-12) {
			t.Errorf("iteration %d raised the objective from %.15g to %.15g", p.Iteration, previous, p.Objective)
		}
		previous = p.Objective
	}
}
