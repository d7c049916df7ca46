package pmm

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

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

func (b *box) side(j int) float64 {
	if b.weights == nil {
		return b.lambda
	}
	return b.lambda * b.weights[j]
}

// updateColumnwise is update, with at most limit columns read singly.
func (s *screen) updateColumnwise(e *blas.Engine, b box, scale, distance float64, members []int, limit int) {
	n, stretch, rounding := len(s.estimate), math.Abs(scale), s.rounding
	// doubtful is 0 or 1, so that the loops need no branch on it.
	doubtful := func(v, radius, norm, side float64) int {
		return count(radius > 0) & count(math.Abs(v)+radius+norm*rounding >= side)
	}
	counts := linsolve.InChunks(e, n, func(from, to int) (found int) {
		estimate, radius := s.estimate[from:to], s.radius[from:to]
		for j, norm := range s.view.Norms[from:to] {
			v, r := scale*estimate[j], stretch*radius[j]+norm*distance
			estimate[j], radius[j] = v, r
			found += doubtful(v, r, norm, b.side(from+j))
		}
		return found
	})
	total := 0
	for _, found := range counts {
		total += found
	}
	if total > limit {
		s.readAll(e)
		return
	}
	if total > 0 {
		s.read(e, slices.Concat(linsolve.InChunks(e, n, func(from, to int) []int {
			list := make([]int, counts[from/linsolve.Chunk])
			for j, k := from, 0; j < to && k < len(list); j++ {
				list[k] = j
				k += doubtful(s.estimate[j], s.radius[j], s.view.Norms[j], b.side(j))
			}
			return list
		})...))
	}
	s.read(e, slices.DeleteFunc(slices.Clone(members), func(j int) bool { return s.radius[j] == 0 }))
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// decisive returns columns on which the certificate is the same as on all: the members, and the
// others that are farthest out of the box or nearest to its side. The KKT residual needs
// everyViolator too.
func (s *screen) decisive(e *blas.Engine, b box, members []int, everyViolator bool) []int {
	columns := slices.Concat(linsolve.InChunks(e, len(s.estimate), func(from, to int) (list []int) {
		estimate, radius, rounding := s.estimate[from:to], s.radius[from:to], s.rounding
		farthest, most := from, 0.0
		for j, norm := range s.view.Norms[from:to] {
			size, side := math.Abs(estimate[j])+radius[j]+norm*rounding, b.side(from+j)
			if size <= most*side && !(everyViolator && size > side) {
				continue
			}
			if _, member := slices.BinarySearch(members, from+j); member || b.positive && radius[j] == 0 && estimate[j]+norm*rounding < 0 {
				continue
			}
			if everyViolator && size > side {
				list = append(list, from+j)
			}
			if size > most*side {
				farthest, most = from+j, size/side
			}
		}
		return union(list, []int{farthest})
	})...)
	return union(columns, members)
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
