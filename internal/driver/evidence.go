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
		part, _ = d.gather(e, g, p, c, math.MaxInt)
		v = d.certifier.Judge(part, ev)
	}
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
	if c.columns != nil || g.Norm.Separable == nil {
		ev.V, ev.Squares = append(ev.V[:0], c.v...), 0
		ev.Beta, ev.Doubt = linsolve.Resize(ev.Beta, len(c.v)), linsolve.Resize(ev.Doubt, len(c.v))
		for k, v := range c.v {
			ev.Doubt[k] = c.doubt(k)
			ev.Squares += leastSquare(v, ev.Doubt[k])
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
	complete, ev.Squares = true, 0
	for _, found := range linsolve.InChunks(e, len(c.v), func(from, to int) violators { return boxOf(g).scan(c, from, to, most) }) {
		columns = append(columns, found.columns...)
		complete = complete && found.complete
		ev.Squares += found.squares
	}
	columns = linsolve.Union(columns, p.Support)
	ev.Beta, ev.V, ev.Doubt = linsolve.Resize(ev.Beta, len(columns)), linsolve.Resize(ev.V, len(columns)), linsolve.Resize(ev.Doubt, len(columns))
	linsolve.Spread(ev.Beta, columns, p.Support, p.Coefficients)
	for k, j := range columns {
		ev.V[k], ev.Doubt[k] = c.v[j], c.doubt(j)
	}
	return g.Restrict(columns), complete
}

// leastSquare returns the least that v² can be, with no branch to mispredict.
func leastSquare(v, doubt float64) float64 {
	least := math.Abs(v) - doubt
	least += math.Abs(least) // twice its positive part
	return least * least / 4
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
	squares  float64 // at most ‖v‖² on the range
}

// scan lists at most so many violators.
func (b box) scan(c *correlations, from, to, most int) violators {
	found := violators{complete: true}
	farthest, reach, squares := from, 0.0, 0.0
	for j := from; j < to; j++ {
		v, doubt, side := c.v[j], c.doubt(j), b.side(j)
		squares += leastSquare(v, doubt)
		size := math.Abs(v) + doubt
		if size <= min(reach, 1)*side || b.positive && v+doubt < 0 {
			continue
		}
		if !(size <= reach*side) {
			farthest, reach = j, size/side
		}
		if !(size <= side) && len(found.columns) < most {
			found.columns = append(found.columns, j)
		} else if !(size <= side) {
			found.complete = false
		}
	}
	if at, listed := slices.BinarySearch(found.columns, farthest); !listed {
		found.columns = slices.Insert(found.columns, at, farthest)
	}
	found.squares = squares
	return found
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
