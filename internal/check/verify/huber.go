package verify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Huber is a Problem with τ = 0 whose loss is the least of ‖r + γ‖ + Σ Limits[i]·|γᵢ| over all γ.
// The residual r may also take any part in the span of Free, which is orthonormal, and orthogonal to X and B.
type Huber struct {
	Problem
	Limits []float64
	Free   [][]float64
}

// Loss returns that least value, and ‖r + γ‖ there. It is Huber's function with a scale N,
// N/2 + Σ rᵢ²/(2N) within the limits and linear beyond them, at the N where its slope is zero.
func (p Huber) Loss(r []float64) (loss, norm float64) {
	low, high := 0.0, Length(r)
	for range 300 {
		norm = (low + high) / 2
		if Length(p.pulls(r, norm)) > 1 {
			low = norm
		} else {
			high = norm
		}
	}
	var total Sum
	total.Add(1, norm/2)
	for i, pull := range p.pulls(r, norm) {
		total.Add(pull, r[i]-pull*norm/2)
	}
	return total.Value(), norm
}

// pulls returns r/norm, cut off at the limits.
func (p Huber) pulls(r []float64, norm float64) []float64 {
	u := make([]float64, len(r))
	for i, limit := range p.Limits {
		if r[i] != 0 {
			u[i] = max(-limit, min(r[i]/norm, limit))
		}
	}
	return u
}

// Certify judges β with its whole residual r, the free part included. Where the residual does not prove an
// error within the tolerance, the plain solver is asked for a witness on the explicit shifts, and is
// not trusted. Refuted says whether that gave a better point.
func (p Huber) Certify(ctx context.Context, beta, r []float64, noise, tolerance float64) (c Certificate, refuted bool) {
	loss, norm := p.Loss(r)
	c.ResidualNorm, c.Objective = norm, loss+p.Penalty.Total(beta, p.Lambda)+p.Sigma/2*Dot(beta, beta)
	c.Noise = noise + roundoff*c.Objective
	if c.Objective <= c.Noise {
		return c, false
	}
	errorBy := func(u []float64) float64 {
		u = p.outsideFree(u)
		floats.Scale(1/max(1, floats.Norm(floats.DivTo(make([]float64, len(u)), u, p.Limits), math.Inf(1))), u)
		if p.Penalty.Fold == "" {
			return 1 - (p.lowerBound(u)+c.Noise)/c.Objective
		}
		v := p.Correlations(u)
		floats.AddScaled(v, -p.Sigma, beta)
		return max(p.Penalty.Stationarity(beta, v, p.Lambda), Length(u)-1, (loss-Dot(u, r)-c.Noise)/c.Objective)
	}
	c.Error = errorBy(p.pulls(r, norm))
	if c.Error <= tolerance {
		return c, false
	}
	rival := p.Explicit(ctx, beta)
	if rival == nil {
		return c, false
	}
	c.Error = min(c.Error, errorBy(rival.Dual))
	own := loss + p.linearised(beta).Penalty.Total(beta, p.Lambda) + p.Sigma/2*Dot(beta, beta)
	allowed := tolerance*c.Objective + c.Noise
	if p.Penalty.Fold != "" {
		p.Penalty.Positive = false
		allowed += 2 * tolerance * p.Lambda * p.Penalty.Norm(floats.SubTo(slices.Clone(beta), beta, rival.Beta()[:len(beta)]))
	}
	return c, own-rival.Objective > allowed
}

// lowerBound is LowerBound for a u within the limits, which no multiple above 1 may then be taken of.
func (p Huber) lowerBound(u []float64) float64 {
	v, gain := p.Correlations(u), -Dot(u, p.B)
	scale := 1 / max(Length(u), 1)
	bound := max(gain*min(scale, p.Lambda/p.Penalty.Dual(v)), 0)
	if p.Sigma > 0 {
		floats.Scale(scale, v)
		outside := p.Penalty.Prox(v, p.Lambda)
		bound = max(bound, scale*gain-Dot(outside, outside)/(2*p.Sigma))
	}
	return bound
}

func (p Huber) outsideFree(u []float64) []float64 {
	u = slices.Clone(u)
	for _, q := range slices.Concat(p.Free, p.Free) {
		floats.AddScaled(u, -Dot(q, u), q)
	}
	return u
}

// Explicit solves the problem under the plain loss, on X and then a column for each row's shift. A concave
// penalty is first linearised at β. It returns nil if the solver refuses.
func (p Huber) Explicit(ctx context.Context, beta []float64) *pmm.Result {
	p.Problem = p.linearised(beta)
	m, n := p.X.Dims()
	// A ridge would fall on the shifts too. Their columns are made so long that it is lost.
	length := 1.0
	if p.Sigma > 0 {
		length = 1e6 * max(math.Sqrt(p.Sigma*Length(p.B)), 1)
	}
	x, column := mat.NewDense(m, n+m, nil), Columns(p.X)
	for j := range n {
		x.SetCol(j, column(j))
	}
	for i := range m {
		unit := make([]float64, m)
		unit[i] = length
		x.SetCol(n+i, p.outsideFree(unit))
	}
	prices := floats.ScaleTo(make([]float64, m), length/p.Lambda, p.Limits)
	problem := pmm.Problem{X: x, B: p.B, Penalty: withShifts{p.Penalty.Build(), prices}, Lambda: p.Lambda, Sigma0: p.Sigma}
	result, _ := pmm.Solve(ctx, problem, &pmm.Settings{Tolerance: witnessTolerance, MaxIterations: witnessIterations, TimeLimit: witnessTime, Threads: 1})
	return result
}

// withShifts is a norm on the first columns, and a weighted ℓ1 norm on the rest.
type withShifts struct {
	first  sparsecore.Norm
	prices []float64
}

func (p withShifts) Value(beta []float64) float64 {
	n := len(beta) - len(p.prices)
	return p.first.Value(beta[:n]) + sparsecore.L1(p.prices).Value(beta[n:])
}

func (p withShifts) Dual(v []float64) float64 {
	n := len(v) - len(p.prices)
	return max(p.first.Dual(v[:n]), sparsecore.L1(p.prices).Dual(v[n:]))
}

func (p withShifts) Prox(dst, z []float64, t float64, jacobian *sparsecore.Factor) {
	n := len(z) - len(p.prices)
	p.first.Prox(dst[:n], z[:n], t, jacobian)
	sparsecore.L1(p.prices).Prox(dst[n:], z[n:], t, nil)
	for j := n; j < len(z) && jacobian != nil; j++ {
		if dst[j] != 0 {
			jacobian.Add([]int{j}, []float64{1})
		}
	}
}
