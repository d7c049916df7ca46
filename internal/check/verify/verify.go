// Package verify judges an answer apart from the solver, for tests and the stress
// run. It computes the objective, the dual norms, the duality gap and
// stationarity from their definitions, in plain loops with compensated sums.
package verify

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// Problem is ‖Xβ − b‖ + λp(β) − q(β) + (σ/2)·‖β‖² + (τ/2)·‖Xβ − b‖².
type Problem struct {
	X                  mat.Matrix
	B                  []float64
	Penalty            Penalty
	Lambda, Sigma, Tau float64
}

// Build returns the solver's form of the problem.
func (p Problem) Build() pmm.Problem {
	return pmm.Problem{X: p.X, B: p.B, Penalty: p.Penalty.Build(), Lambda: p.Lambda, Sigma0: p.Sigma, Tau0: p.Tau}
}

// Certificate is the judgement of one answer.
type Certificate struct {
	Objective, ResidualNorm float64
	// Error is the relative duality gap of a convex problem, else the stationarity.
	Error float64
	// Noise bounds the rounding error of an objective computed in float64.
	Noise float64
}

// roundoff is 100 units in the last place: a residual this small beside its terms
// is zero for a β that differs only in its last two digits.
const roundoff = 100 * 0x1p-52

// Certify judges β. The witness u is not trusted: a wrong one can only make the
// error larger. A nil u is the gradient of the loss, which an exact fit lacks.
func (p Problem) Certify(beta, u []float64) Certificate {
	r, noise := p.Residual(beta)
	c := Certificate{ResidualNorm: Length(r)}
	c.Objective = c.ResidualNorm + p.Penalty.Total(beta, p.Lambda) + p.Sigma/2*Dot(beta, beta) + p.Tau/2*Dot(r, r)
	c.Noise = noise*(1+p.Tau*c.ResidualNorm) + roundoff*c.Objective
	if c.Objective == 0 {
		return c
	}
	if u == nil {
		u = p.lossGradient(r)
	}
	if p.Penalty.Fold == "" {
		c.Error = 1 - p.LowerBound(u)/c.Objective
		return c
	}
	// u − τr must be a subgradient of ‖·‖ at r: in the unit ball, with no Fenchel gap.
	s := floats.AddScaledTo(make([]float64, len(r)), u, -p.Tau, r)
	v := p.Correlations(u)
	floats.AddScaled(v, -p.Sigma, beta)
	c.Error = max(p.Penalty.Stationarity(beta, v, p.Lambda), Length(s)-1, (c.ResidualNorm-Dot(s, r)-c.Noise)/c.Objective)
	return c
}

func (p Problem) lossGradient(r []float64) []float64 {
	u := make([]float64, len(r))
	if length := Length(r); length > 0 {
		floats.ScaleTo(u, 1/length+p.Tau, r)
	}
	return u
}

// LowerBound bounds the optimum of a convex problem from below, by the dual
// objective −⟨u, b⟩ − (‖u‖ − 1)₊²/(2τ) − dist(−Xᵀu, λ∂p(0))²/(2σ) at a multiple of
// u. Where σ or τ is zero, the multiple makes that term's numerator zero.
func (p Problem) LowerBound(u []float64) float64 {
	length, v := Length(u), p.Correlations(u)
	if length == 0 {
		return 0
	}
	dual := func(scale float64) float64 {
		value := -scale * Dot(u, p.B)
		if p.Tau > 0 {
			value -= math.Pow(max(scale*length-1, 0), 2) / (2 * p.Tau)
		}
		return value
	}
	largest := 1.0
	if p.Tau == 0 {
		largest = 1 / length
	}
	bound := max(dual(min(largest, p.Lambda/p.Penalty.Dual(v))), 0)
	if p.Sigma > 0 {
		scale := min(largest, 1)
		floats.Scale(scale, v)
		outside := p.Penalty.Prox(v, p.Lambda) // v less its projection on λ∂p(0)
		bound = max(bound, dual(scale)-Dot(outside, outside)/(2*p.Sigma))
	}
	return bound
}

// LambdaMax returns the least λ at which β = 0 is optimal for τ = 0, and 0 for b = 0.
func (p Problem) LambdaMax() float64 {
	length := Length(p.B)
	if length == 0 {
		return 0
	}
	return p.Penalty.Dual(p.Correlations(floats.ScaleTo(make([]float64, len(p.B)), -1/length, p.B)))
}

// Correlations returns −Xᵀu.
func (p Problem) Correlations(u []float64) []float64 {
	_, n := p.X.Dims()
	v, column := make([]float64, n), Columns(p.X)
	for j := range v {
		v[j] = -Dot(column(j), u)
	}
	return v
}

// Residual returns Xβ − b, and a bound on its rounding error in plain float64.
func (p Problem) Residual(beta []float64) (r []float64, noise float64) {
	sums, column := make([]Sum, len(p.B)), Columns(p.X)
	add := func(x []float64, factor float64) {
		noise += roundoff * math.Abs(factor) * Length(x)
		for i := range sums {
			sums[i].Add(factor, x[i])
		}
	}
	add(p.B, -1)
	for j, b := range beta {
		if b != 0 {
			add(column(j), b)
		}
	}
	r = make([]float64, len(sums))
	for i, s := range sums {
		r[i] = s.Value()
	}
	return r, noise
}

// Columns returns a reader of columns, each valid until the next.
func Columns(x mat.Matrix) func(j int) []float64 {
	m, _ := x.Dims()
	column := make([]float64, m)
	polynomial, ok := x.(*linalg.Polynomial)
	if !ok {
		return func(j int) []float64 { return mat.Col(column, j, x) }
	}
	base, _ := polynomial.Base() // At would take minutes on the paper's expansions
	variables := mat.DenseCopyOf(base.T())
	return func(j int) []float64 {
		for i := range column {
			column[i] = 1
		}
		for _, variable := range polynomial.Monomial(j) {
			floats.Mul(column, variables.RawRowView(variable))
		}
		return column
	}
}
