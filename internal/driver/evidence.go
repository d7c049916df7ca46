package driver

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// judge gives a measured point its verdict, with the KKT residual if the distance is within a bound.
func (d *Driver) judge(e *blas.Engine, g objective.Function, p *point, kktWithin float64) {
	p.verdict = d.verdictOn(e, g, p, &p.correlations, kktWithin)
}

// verdictOn judges a point on the columns of some correlations, which include its support.
func (d *Driver) verdictOn(e *blas.Engine, g objective.Function, p *point, c *correlations, kktWithin float64) objective.Verdict {
	ev := &d.evidence
	ev.Fit, ev.Objective = p.fit, p.value(g, d.data)
	// A point that holds has few violators, and for any other the worst of them is enough.
	const spare = 32
	part, complete := d.gather(e, g, p, c, len(p.Support)+spare)
	v := d.certifier.Judge(part, ev)
	if !(v.Distance <= kktWithin) {
		return v
	}
	if !complete {
		part, _ = d.gather(e, g, p, c, len(c.v))
		v = d.certifier.Judge(part, ev)
	}
	ev.Squares = c.leastSquares()
	v.KKT = d.certifier.KKT(part, ev)
	return v
}

// lacksColumns reports that a point is much nearer to a solution on its working set than on all columns.
func (d *Driver) lacksColumns(e *blas.Engine, g objective.Function, p *point, set *Set) bool {
	if set.Whole() {
		return false
	}
	members := p.on(linsolve.Union(set.Columns(), p.Support))
	inside := d.verdictOn(e, g, p, &members, p.verdict.Distance)
	if p.verdict.KKT < infinity && p.verdict.KKT > p.verdict.Distance {
		return inside.KKT < p.verdict.KKT/2
	}
	return inside.Distance < p.verdict.Distance/2
}

// gather sets the evidence on enough columns to judge a point, and returns g on them. It
// reports whether they include every violator of the dual constraint.
func (d *Driver) gather(e *blas.Engine, g objective.Function, p *point, c *correlations, most int) (_ objective.Function, complete bool) {
	ev := &d.evidence
	if c.columns != nil || g.Norm.Separable == nil || len(c.v)/2 <= most {
		ev.V = append(ev.V[:0], c.v...)
		ev.Beta, ev.Doubt = linsolve.Resize(ev.Beta, len(c.v)), linsolve.Resize(ev.Doubt, len(c.v))
		for k := range c.v {
			ev.Doubt[k] = c.doubt(k)
		}
		if c.columns != nil {
			linsolve.Spread(ev.Beta, c.columns, p.Support, p.Coefficients)
			return g.Restrict(c.columns), true
		}
		clear(ev.Beta)
		for k, j := range p.Support {
			ev.Beta[j] = p.Coefficients[k]
		}
		return g, true
	}
	var columns []int
	complete = true
	b := boxOf(g)
	for _, found := range linsolve.InChunks(e, len(c.v), func(from, to int) violators { return b.scan(c, from, to, most) }) {
		columns = append(columns, found.columns...)
		complete = complete && found.complete
	}
	columns = linsolve.Union(columns, p.Support)
	ev.Beta, ev.V, ev.Doubt = linsolve.Resize(ev.Beta, len(columns)), linsolve.Resize(ev.V, len(columns)), linsolve.Resize(ev.Doubt, len(columns))
	linsolve.Spread(ev.Beta, columns, p.Support, p.Coefficients)
	for k, j := range columns {
		ev.V[k], ev.Doubt[k] = c.v[j], c.doubt(j)
	}
	return g.Restrict(columns), complete
}

// leastSquares bounds ‖v‖² from below, but for rounding error.
func (c *correlations) leastSquares() (total float64) {
	if c.radius == nil {
		return blas.Dot(c.v, c.v)
	}
	for j, v := range c.v {
		least := math.Abs(v) - c.radius[j]
		least += math.Abs(least) // twice its positive part, with no branch to mispredict
		total += least * least
	}
	return total / 4
}

// With few rows, a loop over the columns costs a good part of a pass. Under the ℓ1 norm each
// column has a constraint of its own, so threads can share those loops, and the certificate
// needs only the few columns that they single out.

// box is that dual constraint: |vⱼ| ≤ λwⱼ, or vⱼ ≤ λwⱼ under β ≥ 0.
type box struct {
	lambda   float64
	weights  []float64 // nil for all 1
	positive bool
}

func boxOf(g objective.Function) box {
	weights, positive := g.Norm.Separable.Weights()
	return box{g.Lambda, weights, positive}
}

func (b box) side(j int) float64 {
	if b.weights == nil {
		return b.lambda
	}
	return b.lambda * b.weights[j]
}

// violators are columns of a range that may lie outside the box, and the one that lies farthest out or least far in.
type violators struct {
	columns  []int
	complete bool
}

// scan lists at most so many violators.
func (b box) scan(c *correlations, from, to, most int) violators {
	found := violators{columns: make([]int, 0, most+1), complete: true}
	farthest, reach, bar := from, 0.0, 0.0 // bar is the lesser of reach and 1
	for j := b.next(c, from, to, bar); j < to; j = b.next(c, j+1, to, bar) {
		size, side := math.Abs(c.v[j])+c.doubt(j), b.side(j)
		if b.positive && c.v[j]+c.doubt(j) < 0 {
			continue
		}
		if !(size <= reach*side) {
			farthest, reach, bar = j, size/side, min(size/side, 1)
		}
		if !(size <= side) {
			found.complete = len(found.columns) < most
			if found.complete {
				found.columns = append(found.columns, j)
			}
		}
	}
	if at, listed := slices.BinarySearch(found.columns, farthest); !listed {
		found.columns = slices.Insert(found.columns, at, farthest)
	}
	return found
}

// next returns the first column of a range that may reach beyond a share of its side, or else the end.
func (b box) next(c *correlations, from, to int, share float64) int {
	v, norms := c.v[from:to], c.norms[from:to]
	if c.radius == nil && b.weights == nil { // the usual case has a loop of its own, which is twice as fast
		bar, rounding := share*b.lambda, c.rounding
		for k, x := range v {
			if !(math.Abs(x)+rounding*norms[k] <= bar) {
				return from + k
			}
		}
		return to
	}
	for k, x := range v {
		if !(math.Abs(x)+c.doubt(from+k) <= share*b.side(from+k)) {
			return from + k
		}
	}
	return to
}

// outside appends the columns that are not within the box.
func (b box) outside(columns []int, v []float64) []int {
	for j, x := range v {
		if side := b.side(j); math.Abs(x) >= side && !(b.positive && x < 0) {
			columns = append(columns, j)
		}
	}
	return columns
}

// slacks is the Slack of the ℓ1 norm.
func (b box) slacks(e *blas.Engine, dst, v, norms []float64) {
	linsolve.InChunks(e, len(v), func(from, to int) (none struct{}) {
		dst, norms := dst[from:to], norms[from:to]
		for j, x := range v[from:to] {
			size := math.Abs(x)
			if b.positive {
				size = (size + x) / 2
			}
			dst[j] = (b.side(from+j) - size) / norms[j]
		}
		return none
	})
}
