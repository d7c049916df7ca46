package design

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// ScoreNorms returns √(Σ_g (Σ_{i∈g} xᵢⱼuᵢ)²) for each column j, in one pass. Row i is
// in group[i], from 0 to groups − 1. A nil group makes each row its own.
func (v *View) ScoreNorms(e *blas.Engine, u []float64, group []int, groups int) []float64 {
	squares := make([]float64, len(v.Norms))
	switch source := v.source.(type) {
	case remote:
		source.scores(e, v, u, group, groups, squares)
	case remoteSparse:
		source.scores(e, v, u, group, groups, squares)
	case sparseSource:
		if group == nil {
			group, groups = linsolve.Positions(v.rows), v.rows
		}
		v.sparseScores(e, source, u, group, groups, squares)
	default:
		v.denseScores(e, u, group, groups, squares)
	}
	for j, sum := range squares {
		squares[j] = math.Sqrt(max(sum, 0))
	}
	return squares
}

// scoreEntries bounds the sums by group that one thread holds.
const scoreEntries = 1 << 20

func (v *View) denseScores(e *blas.Engine, u []float64, group []int, groups int, squares []float64) {
	width, height := min(max(scoreEntries/max(groups, 1), 1), tileCols), tileHeight(v.source)
	all := linsolve.Positions(len(squares))
	e.Run(tiles(len(all), width), func(w *blas.Engine, _, part int) {
		blockSpace, sumSpace := borrow(), borrow()
		defer spaces.Put(blockSpace)
		defer spaces.Put(sumSpace)
		j0, j1 := tile(part, len(all), width)
		sums := linsolve.Reshape(sumSpace, j1-j0, groups)
		clear(sums.Data)
		for t := range tiles(v.rows, height) {
			i0, i1 := tile(t, v.rows, height)
			block := linsolve.Reshape(blockSpace, j1-j0, i1-i0)
			v.fill(w, block, all[j0:j1], i0)
			for k := range block.Rows {
				x, sum := block.Row(k), sums.Row(k)
				blas.Mul(x, x, u[i0:i1])
				if group == nil {
					squares[j0+k] += blas.Dot(x, x)
					continue
				}
				for i, g := range group[i0:i1] {
					sum[g] += x[i]
				}
			}
		}
		for k := range sums.Rows {
			squares[j0+k] += blas.Dot(sums.Row(k), sums.Row(k))
		}
	})
}

// sparseScores writes a column as s − Q·o with s sparse. Its sums by group are then
// a − T·o, where a is sparse and T is the same for all columns, and their squares add
// up to aᵀ(a − 2T·o) + oᵀTᵀT·o.
func (v *View) sparseScores(e *blas.Engine, source sparseSource, u []float64, group []int, groups int, squares []float64) {
	t, cross := v.basisByGroup(e, u, group, groups)
	store, all := newSparseStore(v, source), linsolve.Positions(len(squares))

	const grain = 1024
	sums := make([][]float64, e.Threads()) // all zero between columns
	e.Run(tiles(len(squares), grain), func(w *blas.Engine, worker, part int) {
		if sums[worker] == nil {
			sums[worker] = make([]float64, groups)
		}
		a := sums[worker]
		from, to := tile(part, len(squares), grain)
		for at, x := range source.columns(all[from:to]) {
			j := from + at
			c := store.copyColumn(w, j, x)
			for k, i := range c.rows {
				a[group[i]] += c.values[k] * u[i]
			}
			for _, i := range c.rows {
				g := group[i]
				squares[j] += a[g] * (a[g] - 2*blas.Dot(t.Row(g), c.offsets))
				a[g] = 0
			}
			for f, offset := range c.offsets {
				squares[j] += offset * blas.Dot(cross.Row(f), c.offsets)
			}
		}
	})
}

// basisByGroup returns T, whose column f has the sums by group of u times vector f of Q, and TᵀT.
func (v *View) basisByGroup(e *blas.Engine, u []float64, group []int, groups int) (t, cross blas.Matrix) {
	q := v.basis.Vectors()
	linsolve.Reshape(&t, groups, q.Rows)
	for f := range q.Rows {
		for i, value := range q.Row(f) {
			t.Row(group[i])[f] += value * u[i]
		}
	}
	e.Gemm(true, false, 1, t, t, 0, linsolve.Reshape(&cross, q.Rows, q.Rows))
	return t, cross
}
