package objective

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Evidence describes a point and a dual point u on some columns. On any other, β is zero and
// u is farther inside the dual constraint than on one of these.
type Evidence struct {
	Fit
	Objective float64
	// V is −Xᵀu. Each entry may be off by its Doubt, which is nil if there is none. That is
	// the one model of rounding error: whoever measures says how wrong the measurement may
	// be, and the certifier counts all of it against the point.
	Beta, V, Doubt []float64
	// Squares is at most ‖Xᵀu‖² over all columns.
	Squares float64
}

// Verdict says how far a point is from a solution. What cannot be measured is +Inf.
type Verdict struct {
	Objective float64
	// Error is the gap of a convex function, and the stationarity of any other. Distance
	// steers a solve: it is the same, or stricter where the gap says too little about β.
	Error, Distance float64
	// KKT is the paper's residual, or +Inf if it was not taken.
	KKT float64
}

// Worst returns the verdict on which any other improves.
func Worst() Verdict { return Verdict{math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(1)} }

// ImproveTo keeps the best of each measure, and reports a clear gain in any.
func (best *Verdict) ImproveTo(v Verdict) bool {
	const objectiveShare, errorShare = 1 - 1e-12, 0.9
	gain := v.Objective < objectiveShare*best.Objective || v.Distance < errorShare*best.Distance || v.KKT < errorShare*best.KKT
	best.Objective = min(best.Objective, v.Objective)
	best.Distance = min(best.Distance, v.Distance)
	best.KKT = min(best.KKT, v.KKT)
	return gain
}

// ResidualShare of the tolerance is the doubt that ‖r‖ may have, as it is reported too.
const ResidualShare = 0.1

// Certifier is the work space of verdicts. Every solver's answers are judged by it.
type Certifier struct{ bounds, scratch []float64 }

// Judge takes every measure but the KKT residual. The function is that on the evidence's columns.
func (c *Certifier) Judge(g Function, ev *Evidence) Verdict {
	v := Verdict{Objective: ev.Objective, KKT: math.Inf(1)}
	c.bounds, c.scratch = linsolve.Resize(c.bounds, len(ev.V)), linsolve.Resize(c.scratch, len(ev.V))
	if g.Norm.Concave != nil {
		v.Error = c.stationarity(g, ev)
	} else {
		v.Error = c.gap(g, ev)
	}
	v.Distance = v.Error
	if ev.Objective > 0 {
		v.Distance = max(v.Distance, ev.Fit.Doubt/ResidualShare/ev.Objective)
	}
	if ev.Objective > 0 && (g.Sigma > 0 || g.Huber != nil) && g.Norm.Concave == nil {
		// With a ridge the gap is of second order in the error of β, and beside the price of a wild row
		// any gap is small. So add measures of the first order.
		descent := c.descent(g, ev)
		slackness := math.Abs(g.Lambda*g.Norm.Value(ev.Beta)-blas.Dot(descent, ev.Beta)) / g.Unit(ev.Objective)
		v.Distance = max(v.Distance, slackness, g.Norm.Dual(descent)/g.Lambda-1)
		if g.Huber != nil {
			v.Distance = max(v.Distance, ev.FenchelGap/g.Unit(ev.Objective), ev.Excess)
		}
	}
	v.Error, v.Distance = orInfinite(v.Error), orInfinite(v.Distance)
	return v
}

func orInfinite(x float64) float64 {
	if math.IsNaN(x) {
		return math.Inf(1)
	}
	return x
}

// gap returns the relative duality gap at the best feasible multiple of u.
func (c *Certifier) gap(g Function, ev *Evidence) float64 {
	value := ev.Objective + ev.Fit.Doubt
	switch {
	case value == 0:
		return 0
	case ev.Length == 0:
		return 1
	}
	v := ev.V
	if ev.Doubt != nil {
		v = c.bounds
		for k, doubt := range ev.Doubt {
			v[k] = Widen(ev.V[k], doubt)
		}
	}
	largest := g.largestMultiple(&ev.Fit)
	bound := g.dualValue(&ev.Fit, min(largest, g.Lambda/g.Norm.Dual(v)))
	if g.Sigma > 0 {
		// The conjugate of the penalty is ‖Prox_{λp}(s·v)‖²/(2σ₀), and Prox_{λp}(s·v) = s·Prox_{λp/s}(v).
		s := min(largest, 1)
		g.Norm.Prox(c.scratch, v, g.Lambda/s, nil)
		bound = max(bound, g.dualValue(&ev.Fit, s)-s*s*blas.Dot(c.scratch, c.scratch)/(2*g.Sigma))
	}
	return max(1-max(bound, 0)/value, 0)
}

func (c *Certifier) stationarity(g Function, ev *Evidence) float64 {
	distance := g.Norm.Concave.Stationarity(ev.Beta, c.descent(g, ev), g.Lambda)
	if ev.Objective > 0 {
		distance = max(distance, ev.FenchelGap/g.Unit(ev.Objective), ev.Excess)
	}
	if ev.Doubt == nil {
		return distance
	}
	return distance + g.Norm.Dual(c.doubtOnSupport(ev))/g.Lambda
}

// descent returns v − σ₀β, the negative gradient of the smooth convex part. Off the support
// it is the worst that v can be.
func (c *Certifier) descent(g Function, ev *Evidence) []float64 {
	for k, b := range ev.Beta {
		c.bounds[k] = ev.V[k] - g.Sigma*b
		if b == 0 && ev.Doubt != nil {
			c.bounds[k] = Widen(ev.V[k], ev.Doubt[k])
		}
	}
	return c.bounds
}

func (c *Certifier) doubtOnSupport(ev *Evidence) []float64 {
	clear(c.scratch)
	for k, doubt := range ev.Doubt {
		if ev.Beta[k] != 0 {
			c.scratch[k] = doubt
		}
	}
	return c.scratch
}

// KKT returns the paper's residual ‖β − Prox(β − G)‖/(1 + ‖β‖ + ‖G‖), with G = Xᵀu + σ₀β. It
// follows Judge, whose evidence must have every column that breaks the dual constraint.
func (c *Certifier) KKT(g Function, ev *Evidence) float64 {
	z, squares := c.descent(g, ev), ev.Squares
	for k, b := range ev.Beta {
		if b != 0 {
			squares += z[k]*z[k] - ev.V[k]*ev.V[k]
		}
	}
	blas.Axpy(1, ev.Beta, z)
	switch concave := g.Norm.Concave; {
	case concave == nil:
		g.Norm.Prox(c.scratch, z, g.Lambda, nil)
	case concave.ContinuousProx():
		concave.WholeProx(c.scratch, z, 1, g.Lambda)
	default: // the prox of λp − q jumps, and moves stationary points: take q into G
		concave.Tilt(c.scratch, ev.Beta, g.Lambda)
		blas.Axpy(1, c.scratch, z)
		g.Norm.Prox(c.scratch, z, g.Lambda, nil)
	}
	blas.Axpy(-1, ev.Beta, c.scratch)
	return orInfinite(linsolve.Norm(c.scratch) / (1 + linsolve.Norm(ev.Beta) + math.Sqrt(max(squares, 0))))
}

// Widen moves v away from zero by a doubt. If its sign is in doubt it is positive,
// which is what counts under β ≥ 0.
func Widen(v, doubt float64) float64 { return math.Copysign(math.Abs(v)+doubt, v+doubt) }
