package driver

import (
	"math"
	"slices"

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
	correlations
	u []float64
	// The correlations have yet to follow u, which was scaled and then moved by a distance.
	scale, distance float64

	radii, products, bounds, slack []float64
}

// adopt copies the measurement of a point.
func (s *screen) adopt(p *point) {
	s.u = append(s.u[:0], p.u...)
	s.v, s.radius = append(s.v[:0], p.v...), nil
	if p.radius != nil {
		s.radii = append(s.radii[:0], p.radius...)
		s.radius = s.radii
	}
	s.norms, s.rounding = p.norms, p.rounding
	s.scale, s.distance = 1, 0
}

// moveTo takes the multiple of the old u that is nearest to the new one, since scaling the
// correlations along costs nothing. The first u is −b, whose products the survey of X found.
func (s *screen) moveTo(data *design.Regression, u []float64) {
	if len(s.u) == 0 {
		s.u = append(pages.Grow(s.u, len(data.B)), data.B...)
		s.v = append(pages.Grow(s.v[:0], len(data.Norms)), data.Correlations...)
		s.norms, s.radius = data.Norms, nil
		blas.Scale(-1, s.u)
	}
	s.scale = 0
	if squares := blas.Dot(s.u, s.u); squares > 0 {
		s.scale = blas.Dot(s.u, u) / squares
	}
	blas.Scale(-s.scale, s.u)
	blas.Axpy(1, u, s.u)
	s.distance, s.rounding = linsolve.Norm(s.u), design.ProductError*linsolve.Norm(u)
	if s.distance <= s.rounding {
		s.distance = 0
	}
	copy(s.u, u)
}

// refresh makes the correlations exact on some columns, and on all that could violate the dual
// constraint of g. It returns the passes that this took.
func (s *screen) refresh(e *blas.Engine, data *design.Regression, g objective.Function, needed []int) (passes float64) {
	if s.radius == nil && s.distance == 0 {
		blas.Scale(s.scale, s.v)
		s.scale = 1
		return 0
	}
	most := int(float64(len(s.v)) / data.PickCost()) // more columns than this cost more than a pass
	if len(needed) > most || g.Norm.Screener == nil || data.SharesPasses() && !data.Sparse() {
		return s.readAll(e, data)
	}
	for first := true; ; first = false {
		doubtful, few := s.doubtful(e, g, most)
		if !few {
			return passes + s.readAll(e, data)
		}
		if first {
			doubtful = linsolve.Union(doubtful, slices.DeleteFunc(slices.Clone(needed), func(j int) bool { return s.radius[j] == 0 }))
		}
		passes += s.read(e, data, doubtful)
		// Lower values can reorder the columns of a sorted norm, and bring others in doubt.
		if g.Norm.Blocks != nil || len(doubtful) == 0 {
			return passes
		}
	}
}

// doubtful lets the correlations follow u, and lists those whose doubt could take them past the
// dual constraint. It reports false in place of a list of more than most.
func (s *screen) doubtful(e *blas.Engine, g objective.Function, most int) (columns []int, few bool) {
	scale, distance := s.scale, s.distance
	s.scale, s.distance = 1, 0
	if s.radius == nil {
		s.radii = linsolve.Resize(s.radii, len(s.v))
		s.radius = s.radii
		clear(s.radius)
	}
	if g.Norm.Separable != nil {
		return s.doubtfulInBox(e, boxOf(g), scale, distance, most)
	}
	s.bounds, s.slack = linsolve.Resize(s.bounds, len(s.v)), linsolve.Resize(s.slack, len(s.v))
	for j, norm := range s.norms {
		s.v[j] *= scale
		s.radius[j] = math.Abs(scale)*s.radius[j] + norm*distance
		s.bounds[j] = objective.Widen(s.v[j], s.radius[j]+norm*s.rounding)
	}
	g.Norm.Screener.Slack(s.slack, s.bounds, s.norms, g.Lambda)
	for j, slack := range s.slack {
		if slack <= 0 && s.radius[j] > 0 {
			if len(columns) == most {
				return nil, false
			}
			columns = append(columns, j)
		}
	}
	return columns, true
}

func (s *screen) doubtfulInBox(e *blas.Engine, b box, scale, distance float64, most int) (columns []int, few bool) {
	stretch, rounding := math.Abs(scale), s.rounding
	// doubtful is 0 or 1, so that the loops need no branch on it.
	doubtful := func(v, radius, norm, side float64) int {
		return oneIf(radius > 0) & oneIf(math.Abs(v)+radius+norm*rounding >= side)
	}
	counts := linsolve.InChunks(e, len(s.v), func(from, to int) (count int) {
		v, radius := s.v[from:to], s.radius[from:to]
		for j, norm := range s.norms[from:to] {
			v[j] *= scale
			radius[j] = stretch*radius[j] + norm*distance
			count += doubtful(v[j], radius[j], norm, b.side(from+j))
		}
		return count
	})
	total := 0
	for _, count := range counts {
		total += count
	}
	if total == 0 || total > most {
		return nil, total == 0
	}
	return slices.Concat(linsolve.InChunks(e, len(s.v), func(from, to int) []int {
		list := make([]int, counts[from/linsolve.Chunk])
		for j, k := from, 0; j < to && k < len(list); j++ {
			list[k] = j
			k += doubtful(s.v[j], s.radius[j], s.norms[j], b.side(j))
		}
		return list
	})...), true
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func (s *screen) readAll(e *blas.Engine, data *design.Regression) (passes float64) {
	data.MulTrans(e, s.u, s.v)
	blas.Scale(-1, s.v)
	s.scale, s.distance, s.radius = 1, 0, nil
	return 1
}

func (s *screen) read(e *blas.Engine, data *design.Regression, columns []int) (passes float64) {
	s.products = linsolve.Resize(s.products, len(columns))
	data.Dots(e, columns, s.u, s.products)
	for k, j := range columns {
		s.v[j], s.radius[j] = -s.products[k], 0
	}
	return float64(len(columns)) / float64(len(s.v))
}
