package problem

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/huber"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// robust is what Huber's loss adds to a problem. Its null model, with no penalised column, takes the
// place of the projection: the solver's response is what that model leaves of y.
type robust struct {
	objective.Huber
	// The null model is a level, plus Q times null.
	level  float64
	null   []float64
	status objective.Status
	// The last refit, and the support that it was for.
	refitted *Fit
	support  []int
}

// nullTolerance is far below any other, since λmax and a refit are only as good as the null model.
const nullTolerance = 1e-9

// useHuber fits the null model, and restates the facts in terms that no wild row can move.
func (p *Problem) useHuber(ctx context.Context, e *blas.Engine) {
	data, view := p.Data(), p.regression.View
	h := &robust{status: objective.Converged}
	h.Box, h.Free = huber.NewBox(p.Spec.Huber, len(data.Y), view.Weight), view.Free()
	h.B, h.null = make([]float64, len(data.Y)), make([]float64, h.Free.Rows)
	p.robust = h

	// The mean would take a wild row's rounding error to all others.
	middle := median(data.Y, data.Weights)
	p.Variance = square(h.centre(data.Y, middle, view.Weight)/h.Consistency) / p.Rows
	if p.Spec.Intercept {
		h.level = middle
	} else {
		h.centre(data.Y, 0, view.Weight)
	}
	h.measure(false)

	u := make([]float64, len(h.B))
	if h.Free.Rows > 0 {
		g := objective.Function{Norm: penalty.Resolve(sparsecore.L1(nil)), Lambda: 1, Huber: &h.Huber}
		var at *driver.Solution
		at, p.Spent, h.status = driver.SolveFree(ctx, e, pmm.Prepared(driver.NewSet(p.ForDriver(0))), g, nullTolerance)
		h.null, u = at.Free, at.Dual
		e.Gemv(true, -1, h.Free, h.null, 1, h.B)
	} else {
		h.Gradient(u, h.B)
		blas.Scale(-1, u)
	}
	// A dual point inside the ball means that the scale is zero, whatever rounding has left of it.
	p.Tied = linsolve.Norm(u) < 1-ExactBelow
	h.measure(p.Tied)

	p.BNorm, p.Correlations = h.Size, make([]float64, len(p.Norms))
	if slices.Max(p.Norms) > 0 {
		view.MulTrans(e, u, p.Correlations)
		blas.Scale(-h.Size, p.Correlations)
	}
}

func square(x float64) float64 { return x * x }

// centre makes the response the weighted y less a level, and returns its norm after the shifts.
func (h *robust) centre(y []float64, level float64, weight func(row int) float64) float64 {
	for i, value := range y {
		h.B[i] = 0
		if w := weight(i); w > 0 {
			h.B[i] = math.Sqrt(w) * (value - level)
		}
	}
	return h.Norm(h.B)
}

// measure sets the Size to σ̂·√m of the response, or where that is zero to its loss.
func (h *robust) measure(tied bool) {
	value, norm := h.Value(h.B)
	h.Size = norm / h.Consistency
	if tied || norm == 0 {
		h.Size = value
	}
}

// median is that of at most a few thousand rows, spread evenly: it is only a start.
func median(y, weights []float64) float64 {
	const enough = 2000
	var values, shares []float64
	for stride := len(y)/enough + 1; values == nil; stride = 1 {
		for i := 0; i < len(y); i += stride {
			switch {
			case weights == nil:
				values = append(values, y[i])
			case weights[i] > 0:
				values, shares = append(values, y[i]), append(shares, weights[i])
			}
		}
	}
	if shares != nil {
		blas.Scale(1/max(slices.Max(shares), 1), shares)
	}
	stat.SortWeighted(values, shares)
	return stat.Quantile(0.5, stat.Empirical, values, shares)
}

// restoreRobust is Restore under Huber's loss. A refit that does not converge gives the answer its status.
func (p *Problem) restoreRobust(ctx context.Context, e *blas.Engine, a *objective.Answer) (*Fit, error) {
	h := p.robust
	if !p.Spec.Refit || len(a.Support) == 0 {
		return p.modelAt(e, a.Start, a.ResidualNorm)
	}
	if slices.Equal(a.Support, h.support) {
		return h.refitted, nil
	}
	free, err := p.onlyWith(ctx, e, a.Support)
	if err != nil {
		return nil, err
	}
	a.Add(free.Spent)
	if free.robust == nil { // least squares is exact
		return free.Restore(ctx, e, &objective.Answer{})
	}
	f, err := free.modelAt(e, objective.Start{}, free.robust.Norm(free.robust.B)/h.Consistency)
	status := free.robust.status
	if free.Unfinished {
		status = objective.Interruption(ctx)
	}
	if status == objective.Converged {
		h.refitted, h.support = f, a.Support
	} else if a.Status == objective.Converged {
		a.Status = status
	}
	return f, err
}

// onlyWith returns the problem in which these columns are unpenalised too, and all others are excluded.
func (p *Problem) onlyWith(ctx context.Context, e *blas.Engine, columns []int) (*Problem, error) {
	c := p.Spec.Choices
	c.Shape, c.Factors = penalty.Shape{}, slices.Repeat([]float64{math.Inf(1)}, c.Columns)
	for j, factor := range p.Spec.Factors {
		if factor == 0 {
			c.Factors[j] = 0
		}
	}
	for _, j := range columns {
		c.Factors[j] = 0
	}
	spec, err := NewSpec(c)
	if err != nil {
		return nil, err
	}
	return New(ctx, e, spec, p.Data(), nil)
}

func (p *Problem) modelAt(e *blas.Engine, at objective.Start, residual float64) (*Fit, error) {
	alpha, f := slices.Clone(p.robust.null), &Fit{Residual: residual}
	blas.Axpy(1, at.Free, alpha[:len(at.Free)])
	f.Intercept, f.Support, f.Values = p.regression.RestoreAt(e, p.robust.level, alpha, at.Support, at.Coefficients)
	return f, f.check()
}
