package pmm

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// screen tracks v = −Xᵀu on all columns while reading few of them. When u moves
// by δ, vⱼ moves by at most ‖xⱼ‖·δ; a column is read again only when that doubt
// could make it matter.
type screen struct {
	view *design.Regression
	u    []float64
	// vⱼ is within radius[j] of estimate[j].
	estimate, radius []float64
	// bound is the worst that vⱼ can be, given its radius and its rounding error.
	bound    []float64
	rounding float64 // that error, over ‖xⱼ‖
	// passes counts the sweeps over X since the last result.
	passes float64

	doubtful []int
	products []float64
}

// start takes the products with b from the view's first pass.
func (s *screen) start(view *design.Regression) {
	n := len(view.Norms)
	s.view, s.passes = view, 1
	s.u, s.estimate = pages.Clone(view.B), pages.Clone(view.Correlations)
	blas.Scale(-1, s.u)
	s.radius, s.bound = pages.Floats(n), pages.Floats(n)
}

// update moves to u and returns the bounds, which are the caller's to overwrite. The
// estimates are then exact on the given columns and on all that could violate the
// dual constraint. slacks is scratch.
func (s *screen) update(e *blas.Engine, g objective.Function, u []float64, columns []int, slacks []float64) []float64 {
	if !s.drift(u) {
		return s.bound
	}
	screener := g.Norm.Screener
	if screener == nil {
		s.readAll(e)
		return s.bound
	}
	limit := int(float64(len(s.bound)) / s.view.PickCost())
	for {
		screener.Slack(slacks, s.bound, s.view.Norms, g.Lambda)
		for _, j := range columns {
			slacks[j] = 0
		}
		s.doubtful = s.doubtful[:0]
		for j, slack := range slacks {
			if slack <= 0 && s.radius[j] > 0 {
				if len(s.doubtful) >= limit {
					s.readAll(e)
					return s.bound
				}
				s.doubtful = append(s.doubtful, j)
			}
		}
		s.read(e, s.doubtful)
		// Lower values can reorder the columns of a sorted norm, and bring others in doubt.
		if g.Norm.Blocks != nil || len(s.doubtful) == 0 {
			return s.bound
		}
	}
}

// drift carries the estimates over to u, and reports whether any is in doubt. It
// first scales the old point to be nearest, which costs nothing.
func (s *screen) drift(u []float64) bool {
	scale := 0.0
	if squares := blas.Dot(s.u, s.u); squares > 0 {
		scale = blas.Dot(s.u, u) / squares
	}
	blas.Scale(-scale, s.u)
	blas.Axpy(1, u, s.u)
	distance := linsolve.Norm(s.u)
	if s.rounding = design.ProductError * linsolve.Norm(u); distance <= s.rounding {
		distance = 0
	}
	copy(s.u, u)
	doubt := false
	stretch := math.Abs(scale)
	for j, norm := range s.view.Norms {
		v, radius := scale*s.estimate[j], stretch*s.radius[j]+norm*distance
		s.estimate[j], s.radius[j] = v, radius
		if radius > 0 {
			v, doubt = math.Abs(v)+radius, true
		}
		s.bound[j] = objective.Worst(v, norm*s.rounding)
	}
	return doubt
}

func (s *screen) readAll(e *blas.Engine) {
	s.view.MulTrans(e, s.u, s.estimate)
	blas.Scale(-1, s.estimate)
	for j, norm := range s.view.Norms {
		s.bound[j] = objective.Worst(s.estimate[j], norm*s.rounding)
	}
	clear(s.radius)
	s.passes++
}

func (s *screen) read(e *blas.Engine, columns []int) {
	s.products = linsolve.Resize(s.products, len(columns))
	s.view.Dots(e, columns, s.u, s.products)
	for k, j := range columns {
		s.estimate[j], s.radius[j] = -s.products[k], 0
		s.bound[j] = objective.Worst(s.estimate[j], s.view.Norms[j]*s.rounding)
	}
	s.passes += float64(len(columns)) / float64(len(s.bound))
}

// leastSquares bounds ‖v‖² from below.
func (s *screen) leastSquares() float64 {
	sum := 0.0
	for j, v := range s.estimate {
		if least := math.Abs(v) - s.radius[j]; least > 0 {
			sum += least * least
		}
	}
	return sum
}
