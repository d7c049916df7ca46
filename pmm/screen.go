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
	// vⱼ is within radius[j] of estimate[j], but for its rounding error.
	estimate, radius []float64
	rounding         float64 // that error, over ‖xⱼ‖
	// passes counts the sweeps over X since the last result.
	passes float64

	doubtful        []int
	products, worst []float64
}

// start takes the products with b from the view's first pass.
func (s *screen) start(view *design.Regression) {
	s.view, s.passes = view, 1
	s.u, s.estimate, s.radius = pages.Clone(view.B), pages.Clone(view.Correlations), pages.Floats(len(view.Norms))
	blas.Scale(-1, s.u)
}

// update moves to u. The estimates are then exact on the members of the working set, and
// on all columns that could violate the dual constraint. slacks is scratch.
func (s *screen) update(e *blas.Engine, g objective.Function, u []float64, members []int, slacks []float64) {
	scale, distance := s.moveTo(u)
	limit := int(float64(len(s.estimate)) / s.view.PickCost())
	if g.Norm.Separable != nil {
		s.updateColumnwise(e, boxOf(g), scale, distance, members, limit)
		return
	}
	doubt := false
	for j, norm := range s.view.Norms {
		s.estimate[j], s.radius[j] = scale*s.estimate[j], math.Abs(scale)*s.radius[j]+norm*distance
		doubt = doubt || s.radius[j] > 0
	}
	if doubt && g.Norm.Screener == nil {
		s.readAll(e)
		return
	}
	for doubt {
		g.Norm.Screener.Slack(slacks, s.bounds(nil), s.view.Norms, g.Lambda)
		for _, j := range members {
			slacks[j] = 0
		}
		s.doubtful = s.doubtful[:0]
		for j, slack := range slacks {
			if slack <= 0 && s.radius[j] > 0 {
				if len(s.doubtful) >= limit {
					s.readAll(e)
					return
				}
				s.doubtful = append(s.doubtful, j)
			}
		}
		s.read(e, s.doubtful)
		// Lower values can reorder the columns of a sorted norm, and bring others in doubt.
		doubt = g.Norm.Blocks == nil && len(s.doubtful) > 0
	}
}

// moveTo returns the multiple of the old u that is nearest to the new one, and their distance.
// Scaling the estimates along costs nothing.
func (s *screen) moveTo(u []float64) (scale, distance float64) {
	if squares := blas.Dot(s.u, s.u); squares > 0 {
		scale = blas.Dot(s.u, u) / squares
	}
	blas.Scale(-scale, s.u)
	blas.Axpy(1, u, s.u)
	distance = linsolve.Norm(s.u)
	if s.rounding = design.ProductError * linsolve.Norm(u); distance <= s.rounding {
		distance = 0
	}
	copy(s.u, u)
	return scale, distance
}

func (s *screen) readAll(e *blas.Engine) {
	s.view.MulTrans(e, s.u, s.estimate)
	blas.Scale(-1, s.estimate)
	clear(s.radius)
	s.passes++
}

func (s *screen) read(e *blas.Engine, columns []int) {
	s.products = linsolve.Resize(s.products, len(columns))
	s.view.Dots(e, columns, s.u, s.products)
	for k, j := range columns {
		s.estimate[j], s.radius[j] = -s.products[k], 0
	}
	s.passes += float64(len(columns)) / float64(len(s.estimate))
}

// bounds returns the worst that v can be on some columns, or for nil on all, given the
// radius and the rounding error. The caller may overwrite them.
func (s *screen) bounds(columns []int) []float64 {
	count := len(columns)
	if columns == nil {
		count = len(s.estimate)
	}
	s.worst = linsolve.Resize(s.worst, count)
	for k := range s.worst {
		j := k
		if columns != nil {
			j = columns[k]
		}
		v := s.estimate[j]
		if s.radius[j] > 0 {
			v = math.Abs(v) + s.radius[j]
		}
		s.worst[k] = objective.Worst(v, s.view.Norms[j]*s.rounding)
	}
	return s.worst
}

// leastSquares bounds ‖v‖² from below.
func (s *screen) leastSquares(e *blas.Engine) (total float64) {
	for _, sum := range linsolve.InChunks(e, len(s.estimate), func(from, to int) (sum float64) {
		radius := s.radius[from:to]
		for j, v := range s.estimate[from:to] {
			least := math.Abs(v) - radius[j]
			least += math.Abs(least) // twice its positive part, with no branch to mispredict
			sum += least * least
		}
		return sum / 4
	}) {
		total += sum
	}
	return total
}
