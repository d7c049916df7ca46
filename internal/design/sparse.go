package design

import (
	"sort"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// sparseSource is a Source whose subsets stay sparse.
type sparseSource interface {
	columns(cols []int) []sparseVector
	size() int
}

type sparseVector struct {
	rows   []int32
	values []float64
}

func (x sparseVector) dot(u []float64) float64 { return linsolve.SparseDot(x.rows, x.values, u) }

func (x sparseVector) addTo(coef float64, y []float64) {
	linsolve.SparseAxpy(coef, x.rows, x.values, y)
}

type sparse struct {
	rows, cols int
	start      []int
	index      []int32
	values     []float64
	// cuts divides the columns into ranges of equal work, however skewed their counts.
	cuts []int
}

// sparseGrain is the number of entries that repays handing a task to a thread.
const sparseGrain = 1 << 16

func newSparse(x *linalg.Sparse) *sparse {
	s := &sparse{cuts: []int{0}}
	s.rows, s.cols = x.Dims()
	s.start, s.index, s.values = x.Raw()
	for from := 0; from < s.cols; {
		first := from
		from += sort.Search(s.cols-first, func(k int) bool { return s.start[first+k]-s.start[first]+k >= sparseGrain })
		s.cuts = append(s.cuts, from)
	}
	return s
}

func (s *sparse) Dims() (rows, cols int) { return s.rows, s.cols }

func (s *sparse) size() int { return len(s.values) }

func (s *sparse) column(j int) sparseVector {
	from, to := s.start[j], s.start[j+1]
	return sparseVector{s.index[from:to], s.values[from:to]}
}

func (s *sparse) columns(cols []int) []sparseVector {
	vectors := make([]sparseVector, len(cols))
	for k, j := range cols {
		vectors[k] = s.column(j)
	}
	return vectors
}

func (s *sparse) moments(e *blas.Engine, w, u, sums, squares, dots []float64) {
	e.Run(len(s.cuts)-1, func(_ *blas.Engine, _, part int) {
		for j := s.cuts[part]; j < s.cuts[part+1]; j++ {
			var sum, square, dot float64
			x := s.column(j)
			for k, i := range x.rows {
				value := x.values[k]
				weighted := value
				if w != nil {
					weighted *= w[i]
				}
				sum += weighted
				square += weighted * value
				dot += u[i] * value
			}
			squares[j], dots[j] = square, dot
			if sums != nil {
				sums[j] = sum
			}
		}
	})
}

// A sparse pass serves so many vectors at once, which share its reading of the entries.
const sparseLanes = 4

func (s *sparse) mulTrans(e *blas.Engine, u, out blas.Matrix) {
	together := u.Rows - u.Rows%sparseLanes
	space := borrow()
	defer spaces.Put(space)
	for k := 0; k < together; k += sparseLanes {
		s.mulTransLanes(e, u.Slice(k, k+sparseLanes, 0, u.Cols), out.Slice(k, k+sparseLanes, 0, out.Cols), space)
	}
	e.Run(len(s.cuts)-1, func(_ *blas.Engine, _, part int) {
		for k := together; k < u.Rows; k++ {
			vector, products := u.Row(k), out.Row(k)
			for j := s.cuts[part]; j < s.cuts[part+1]; j++ {
				products[j] = s.column(j).dot(vector)
			}
		}
	})
}

// mulTransLanes interleaves sparseLanes vectors in space, so that one cache line serves all.
func (s *sparse) mulTransLanes(e *blas.Engine, u, out blas.Matrix, space *blas.Matrix) {
	lanes := linsolve.Reshape(space, s.rows, sparseLanes).Data
	for k := range sparseLanes {
		for i, value := range u.Row(k) {
			lanes[i*sparseLanes+k] = value
		}
	}
	out0, out1, out2, out3 := out.Row(0), out.Row(1), out.Row(2), out.Row(3)
	e.Run(len(s.cuts)-1, func(_ *blas.Engine, _, part int) {
		for j := s.cuts[part]; j < s.cuts[part+1]; j++ {
			out0[j], out1[j], out2[j], out3[j] = s.column(j).dotLanes(lanes)
		}
	})
}

func (x sparseVector) dotLanes(lanes []float64) (s0, s1, s2, s3 float64) {
	values := x.values[:len(x.rows)]
	for k, i := range x.rows {
		at := int(i) * sparseLanes
		value, u := values[k], lanes[at:at+sparseLanes:at+sparseLanes]
		s0 += value * u[0]
		s1 += value * u[1]
		s2 += value * u[2]
		s3 += value * u[3]
	}
	return s0, s1, s2, s3
}

func (s *sparse) fill(dst blas.Matrix, cols []int, first int) {
	for k, j := range cols {
		x := s.column(j)
		SparseColumn{x.rows, x.values}.Spread(dst.Row(k), first)
	}
}

// pickCost allows for a cache miss at the start of each short column.
func (s *sparse) pickCost() float64 { return 3 }

func (s *sparse) scattered() bool { return false }

func (s *sparse) dots(e *blas.Engine, cols []int, u, out []float64) {
	const grain = 1024
	e.Run(tiles(len(cols), grain), func(_ *blas.Engine, _, part int) {
		from, to := tile(part, len(cols), grain)
		for k := from; k < to; k++ {
			out[k] = s.column(cols[k]).dot(u)
		}
	})
}

func (s *sparse) addTo(_ *blas.Engine, cols []int, coef, y []float64) {
	for k, j := range cols {
		s.column(j).addTo(coef[k], y)
	}
}
