package driver

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

var infinity = math.Inf(1)

// point is a solution, with what has been found out about it. It is first evaluated, which
// takes only its own columns, and then measured, which takes all.
type point struct {
	*Solution
	// rule found it, on set. For a start they are −1 and nil.
	rule int
	set  *Set
	// uncounted reports that the tally lacks its work.
	uncounted bool

	evaluated bool
	fit       objective.Fit
	noise     float64   // the rounding error of its objective
	u         []float64 // nil on sums

	correlations
	verdict objective.Verdict
	answer  *objective.Answer
}

// correlations holds v = −Xᵀu on some columns. Each is within its doubt of the truth.
type correlations struct {
	columns  []int // nil for all
	v, norms []float64
	// The doubt is the radius, which is nil for none, plus rounding times the norm.
	radius   []float64
	rounding float64
}

func (c *correlations) doubt(k int) float64 {
	if c.radius == nil {
		return c.rounding * c.norms[k]
	}
	return c.rounding*c.norms[k] + c.radius[k]
}

// on takes the correlations of all columns, and returns a copy of some.
func (c *correlations) on(columns []int) correlations {
	part := correlations{columns: columns, v: linsolve.Pick(c.v, columns), norms: linsolve.Pick(c.norms, columns), rounding: c.rounding}
	if c.radius != nil {
		part.radius = linsolve.Pick(c.radius, columns)
	}
	return part
}

func (p *point) value(g objective.Function, data *Data) float64 {
	return p.fit.Loss + g.PenaltyAt(p.Start, len(data.Norms))
}

// resolved reports that the residual is known well enough for a certificate.
func (p *point) resolved(g objective.Function, data *Data, tolerance float64) bool {
	return p.fit.Doubt <= objective.ResidualShare*tolerance*p.fit.Loss || p.fit.Doubt <= objective.ResidualShare*tolerance*p.value(g, data)
}

// meter is the work space of measurements. A batch has a row of each matrix for each point.
type meter struct {
	onSums       bool
	r            []float64
	u, v, doubts blas.Matrix
	measurement  gram.Measurement
	// screen has the correlations of the point screened, which outlast those of a batch.
	screen   screen
	screened *point

	evidence  objective.Evidence
	certifier objective.Certifier
}

// leaveSums has the rows measure from now on. It reports false if they cannot be had.
func (d *Driver) leaveSums(e *blas.Engine) bool {
	if !d.data.needRows(e) {
		return false
	}
	d.onSums = false
	d.screen, d.screened = screen{}, nil
	d.current.evaluated = false
	return true
}

// evaluate finds the residual and the dual point of each point in a batch that lacks them.
func (d *Driver) evaluate(e *blas.Engine, g objective.Function, batch []*point) {
	if d.onSums {
		if d.evaluateOnSums(e, g, batch) || !d.leaveSums(e) {
			return
		}
		for _, p := range batch {
			p.evaluated = false
		}
	}
	b := d.data.rows.B
	if g.Huber != nil {
		b = g.Huber.B
	}
	d.r = linsolve.Resize(d.r, len(b))
	if d.u.Rows < len(batch) { // with room for a whole batch, whose first point comes before the rest
		linsolve.Reshape(&d.u, max(len(batch), min(d.data.Grids, 1)*d.data.depth()), len(b))
	}
	for k, p := range batch {
		if p.evaluated {
			continue
		}
		u := d.u.Row(k)
		d.multiply(e, p, p.Start, d.r)
		g.Huber.AddFree(p.Free, d.r)
		blas.Axpy(-1, b, d.r)
		switch {
		case p.Dual != nil:
			copy(u, p.Dual)
		case p.Direction != nil:
			d.multiply(e, p, *p.Direction, u)
		default:
			g.LossGradient(u, d.r)
		}
		p.noise = d.noiseAt(p)
		p.u, p.fit, p.evaluated = u, g.Fit(d.r, u, b, p.noise), true
		if p == d.screened {
			d.screened = nil
		}
	}
}

func (d *Driver) noiseAt(p *point) float64 {
	size := d.data.BNorm
	for k, j := range p.Support {
		size += math.Abs(p.Coefficients[k]) * d.data.Norms[j]
	}
	return objective.Noise(size, nil, nil)
}

func (d *Driver) multiply(e *blas.Engine, p *point, by objective.Start, dst []float64) {
	if p.set == nil {
		d.data.rows.Mul(e, by.Support, by.Coefficients, dst)
	} else {
		p.set.multiply(e, by, dst)
	}
}

// evaluateOnSums finds the correlations too. It reports whether the sums resolve every point.
func (d *Driver) evaluateOnSums(e *blas.Engine, g objective.Function, batch []*point) (resolved bool) {
	n, m := len(d.data.Norms), &d.measurement
	if depth := max(len(batch), min(d.data.Grids, 1)*MaxDepth); d.doubts.Rows < depth {
		linsolve.Reshape(&d.v, depth, n)
		linsolve.Reshape(&d.doubts, depth, n)
	}
	resolved = true
	for k, p := range batch {
		if p.evaluated {
			continue
		}
		m.Correlations, m.Doubts = d.v.Row(k), d.doubts.Row(k)
		d.data.sums.Measure(e, p.Support, p.Coefficients, m)
		// With u = r over the computed ‖r‖, its true length is in doubt too. A residual that
		// is lost in rounding error makes all of this NaN or +Inf, and proves nothing.
		residual, longest := math.Sqrt(m.Squares), math.Sqrt(m.Squares+m.Doubt)
		for j, c := range m.Correlations {
			m.Doubts[j] = (m.Doubts[j] + m.Doubt/m.Squares*math.Abs(c)) / residual
		}
		blas.Scale(1/residual, m.Correlations)
		p.fit = objective.Fit{
			Residual: residual, Loss: residual, Doubt: longest - residual,
			Length: longest / residual, Excess: longest/residual - 1, Gain: (m.Overlap - m.Doubt) / residual,
		}
		p.correlations = correlations{v: m.Correlations, radius: m.Doubts, norms: d.data.Norms}
		p.noise, p.evaluated = d.noiseAt(p), true
		resolved = resolved && p.Dual == nil && p.Direction == nil && p.resolved(g, d.data, d.limits.Tolerance)
		if p == d.screened {
			d.screened = nil
		}
	}
	return resolved
}

// measure finds the correlations of a batch on all columns, and keeps those of its last point.
// For a single point it reads only the columns that could matter to g.
func (d *Driver) measure(e *blas.Engine, g objective.Function, batch []*point) {
	last := batch[len(batch)-1]
	d.evaluate(e, g, batch)
	switch {
	case len(batch) > 1 || d.onSums && last != d.screened:
		d.pass(e, batch)
		d.screen.adopt(last)
	case d.onSums:
		return
	default:
		if last != d.screened {
			d.screen.moveTo(d.data.rows, last.u)
		}
		d.tally.Passes += d.screen.refresh(e, d.data.rows, g, d.wholeBlocks(g.Norm, last.Support))
	}
	d.screened, last.correlations, last.u = last, d.screen.correlations, d.screen.u
}

// pass finds the correlations of an evaluated batch, in one pass.
func (d *Driver) pass(e *blas.Engine, batch []*point) {
	if d.onSums {
		return
	}
	v := linsolve.Reshape(&d.v, len(batch), len(d.data.Norms))
	d.data.rows.MulTransMany(e, d.u.Slice(0, len(batch), 0, d.u.Cols), v)
	d.tally.Passes++
	for k, p := range batch {
		blas.Scale(-1, v.Row(k))
		p.correlations = correlations{v: v.Row(k), norms: d.data.Norms, rounding: design.ProductError * p.fit.Length}
	}
}

// scaleDual multiplies u.
func (p *point) scaleDual(factor float64) {
	switch {
	case p.Direction != nil:
		blas.Scale(factor, p.Direction.Coefficients)
	case p.Dual == nil:
		p.Dual = pages.Clone(p.u)
		fallthrough
	default:
		blas.Scale(factor, p.Dual)
	}
	p.evaluated = false
}

// rescaleDual scales u onto the dual constraint, and judges the current point again. The gap does
// that for itself, and the KKT residual does not. Only near an exact fit can they disagree by much.
func (d *Driver) rescaleDual(e *blas.Engine, g objective.Function, tolerance float64) {
	p := d.current
	if g.Norm.Concave != nil || g.Sigma > 0 || d.onSums || p.fit.Length == 0 {
		return
	}
	if factor := min(g.Lambda/g.Norm.Dual(p.v), max(1/p.fit.Length, 1)); math.Abs(factor-1) > tolerance {
		p.scaleDual(factor)
		d.measure(e, g, []*point{p})
		d.judge(e, g, p, tolerance)
	}
}
