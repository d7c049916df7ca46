package main

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
)

// bestSubset draws problems of the same kinds, and puts them under the penalty l0.
func bestSubset(draw func(*dice) trial) func(*dice) trial {
	return func(d *dice) trial {
		d.subset = true
		return draw(d)
	}
}

// checkable keeps a best subset to a size at which trying every move is quick.
func (d *dice) checkable(l layout) layout {
	if d.subset && l.cols > 40 {
		l.rows = min(l.rows, 80)
	}
	return l
}

// subsetQuestion is question for the penalty l0, whose λ does not depend on units.
func (d *dice) subsetQuestion(q *question, level func(*sqrtreg.Options, float64)) *question {
	const highLambda = 8
	d.note("but l0, with no ridge or uneven factors")
	o := &q.options
	o.Penalty, o.Ridge, q.penalty = sqrtreg.L0{}, 0, verify.Penalty{}
	level(o, highLambda)
	if d.chance(0.25) {
		o.PenaltyFactors = d.factors(new(verify.Penalty{Sorted: true}), q.reduced) // as under SLOPE, the others stay 1
	}
	return q
}

func (q *question) isSubset() bool { return q.options.Penalty == sqrtreg.L0{} }

// judgeSubset checks that a model is least squares on its columns, and that no move helps.
func (q *question) judgeSubset(model *sqrtreg.Model, err error) outcome {
	p := verify.Subsets{Columns: q.reduced.columns, B: q.reduced.b, Freedom: float64(len(q.reduced.b)), Lambda: model.Lambda}
	if !q.options.NoIntercept {
		p.Freedom--
	}
	for _, factor := range q.options.PenaltyFactors {
		if factor == 0 {
			p.Freedom--
		}
	}
	var support []int
	for _, c := range model.Coefficients {
		if q.reduced.units[c.Index] != 0 {
			support = append(support, c.Index)
		}
	}
	residual, noise := q.reduced.raw.Residual(append(model.Beta(), model.Intercept))
	c := verify.Certificate{Objective: p.Objective(support), ResidualNorm: p.Residual(support), Error: p.Gain(support)}
	floor := 1e-6 * verify.Length(p.B)
	price := max(c.Objective/orOne(math.Hypot(c.ResidualNorm, floor)), 1)
	c.Noise = noise * price
	if err != nil { // it claims only the objective of its own coefficients
		c.ResidualNorm = verify.Length(residual)
		c.Objective = price * math.Hypot(c.ResidualNorm, floor)
	}
	o := judge(c, model.Objective, err)
	o.iterations, o.newtonSteps = model.Iterations, model.NewtonSteps
	norms := []float64{verify.Length(residual), model.Sigma * math.Sqrt(float64(len(residual)))}
	if slices.ContainsFunc(norms, func(norm float64) bool { return differs(norm, c.ResidualNorm, c) }) {
		return fault(falseClaim, "least squares leaves %.12g, and the model %.12g", c.ResidualNorm, norms)
	}
	return o
}
