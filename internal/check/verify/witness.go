package verify

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/pmm"
)

const (
	witnessTolerance, witnessIterations = 1e-10, 300
	// witnessTime keeps a slow search for a witness from passing for a hang of the fit.
	witnessTime = 20 * time.Second
	// leastSlope, a share of the slope at zero, stands in for no slope, which is no valid weight.
	leastSlope = 1e-7
	// leastEffect is the share of ‖b‖ to which a block is magnified.
	leastEffect = 1e-3
)

// Singular values below a share of the largest would only magnify noise. Which share depends on the data.
var rankCutoffs = [...]float64{1e-8, 1e-5, 1e-14}

// CertifyAlone judges a β that comes without a witness. Where its residual does not
// prove an error within the tolerance, as in an exact fit, the solver is asked for
// other witnesses, which are trusted no more than any. If none is good enough,
// refuted says whether a better β turned up, which proves that there is none.
func (p Problem) CertifyAlone(ctx context.Context, beta []float64, tolerance float64) (best Certificate, refuted bool) {
	best = p.Certify(beta, nil)
	// A block lost in the rounding of the residual may be read as zero.
	tidy := slices.Clone(beta)
	p.eachTiny(beta, best.Noise, func(j int, _ float64) { tidy[j] = 0 })
	try := func(u []float64) {
		for _, b := range [][]float64{beta, tidy} {
			best.Error = min(best.Error, p.Certify(b, u).Error)
			for _, cutoff := range rankCutoffs {
				if best.Error > tolerance {
					best.Error = min(best.Error, p.Certify(b, p.corrected(b, u, cutoff)).Error)
				}
			}
		}
	}
	if best.Error > tolerance {
		r, _ := p.Residual(beta)
		try(p.lossGradient(r))
		try(make([]float64, len(r)))
	}
	if best.Error <= tolerance {
		return best, false
	}
	aim := witnessTolerance
	ask := func(helper Problem, start []float64) []float64 {
		settings := pmm.Settings{Tolerance: aim, MaxIterations: witnessIterations, TimeLimit: witnessTime, Start: start, Threads: 1}
		result, _ := pmm.Solve(ctx, helper.Build(), &settings)
		if result == nil {
			return start
		}
		try(result.Dual)
		return result.Beta()
	}
	convex := p.linearised(beta)
	rival := ask(convex, beta)
	for _, aim = range []float64{witnessTolerance, tolerance, tolerance / 10} { // the last digits may be out of reach
		if best.Error > tolerance {
			ask(convex.magnified(beta))
		}
		if best.Error > tolerance {
			ask(p, nil)
		}
	}
	allowed := tolerance*best.Objective + best.Noise
	if p.Penalty.Fold != "" {
		p.Penalty.Positive = false
		allowed += 2 * tolerance * p.Lambda * p.Penalty.Norm(floats.SubTo(slices.Clone(beta), beta, rival))
	}
	return best, convex.Certify(beta, nil).Objective-convex.Certify(rival, nil).Objective > allowed
}

// corrected moves u as little as it can to fit, by least squares, the equations that
// hold on the support of a stationary β. It leaves a convex problem's u alone.
func (p Problem) corrected(beta, u []float64, rankCutoff float64) []float64 {
	if p.Penalty.Fold == "" {
		return u
	}
	var rows, misfit []float64
	column, sizes := Columns(p.X), p.Penalty.sizes(beta)
	for _, b := range p.Penalty.blocks(len(beta)) {
		length := b.excess(sizes, 0)
		_, slope := p.Penalty.profile(b, length, p.Lambda)
		for _, j := range b.members {
			if beta[j] != 0 {
				misfit = append(misfit, -(Dot(column(j), u)+(p.Sigma+slope/length)*beta[j])/b.l2)
				rows = append(rows, floats.ScaleTo(make([]float64, len(u)), 1/b.l2, column(j))...)
			}
		}
	}
	var svd mat.SVD
	if len(misfit) == 0 || !svd.Factorize(mat.NewDense(len(misfit), len(u), rows), mat.SVDThin) || svd.Rank(rankCutoff) == 0 {
		return u
	}
	var step mat.VecDense
	svd.SolveVecTo(&step, mat.NewVecDense(len(misfit), misfit), svd.Rank(rankCutoff))
	return floats.AddTo(make([]float64, len(u)), u, step.RawVector().Data)
}

// linearised returns the convex problem that β solves if it is stationary.
func (p Problem) linearised(beta []float64) Problem {
	if p.Penalty.Fold == "" {
		return p
	}
	weights, sizes := make([]float64, len(beta)), p.Penalty.sizes(beta)
	for _, b := range p.Penalty.blocks(len(beta)) {
		_, slope := p.Penalty.profile(b, b.excess(sizes, 0), p.Lambda)
		for _, j := range b.members {
			weights[j] = p.Penalty.weight(j) * max(slope/(p.Lambda*b.l2), leastSlope)
		}
	}
	p.Penalty.Fold, p.Penalty.Weights = "", weights
	return p
}

// eachTiny visits the columns of each nonzero block whose effect on the fit is below a bound.
func (p Problem) eachTiny(beta []float64, bound float64, visit func(j int, effect float64)) {
	column := Columns(p.X)
	for _, b := range p.Penalty.blocks(len(beta)) {
		effect := 0.0
		for _, j := range b.members {
			effect = math.Hypot(effect, beta[j]*Length(column(j)))
		}
		for _, j := range b.members {
			if effect > 0 && effect < bound {
				visit(j, effect)
			}
		}
	}
}

// magnified enlarges the tiny blocks of β, and b with them. A witness depends only
// on their directions, and the solver finds one for those that it can see.
func (p Problem) magnified(beta []float64) (Problem, []float64) {
	column, least := Columns(p.X), leastEffect*Length(p.B)
	p.B, beta = slices.Clone(p.B), slices.Clone(beta)
	p.eachTiny(beta, least, func(j int, effect float64) {
		floats.AddScaled(p.B, beta[j]*(least/effect-1), column(j))
		beta[j] *= least / effect
	})
	return p, beta
}
