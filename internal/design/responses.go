package design

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// SumResponses is Sum for other responses, given the shift that it chose. It takes one pass and
// one matrix product for all of them, and returns the sums of response k on part p at [k][p].
// Their error is at most ResponseError.
func (r Rows) SumResponses(e *blas.Engine, ys [][]float64, shift []float64, partOf []int32, parts int) [][]gram.Response {
	rows, n := r.X.Dims()
	s := summing{Rows: r, shift: shift, largest: 1}
	if r.Weights != nil {
		s.largest = slices.Max(r.Weights)
	}
	products := make([]blas.Matrix, parts)
	for p := range products {
		linsolve.Reshape(&products[p], len(ys), n+2)
	}
	sums := make([][]gram.Response, len(ys))
	for k, y := range ys {
		middle := Rows{X: colMajor{asRow(y)}, Y: y, Weights: r.Weights, Centre: r.Centre}.middle()[0]
		for p := range parts {
			sums[k] = append(sums[k], gram.Response{Products: products[p].Row(k), Shift: middle})
		}
	}
	var xSpace, ySpace blas.Matrix
	for band := range tiles(rows, sumDepth) {
		from, to := tile(band, rows, sumDepth)
		order, ends := byPart(partOf, parts, from, to)
		x, y := paddedRows(&xSpace, to-from, n+2), linsolve.Reshape(&ySpace, len(ys), to-from)
		place := make([]int, len(order))
		for at, i := range order {
			place[i-from] = at
		}
		s.copyRows(from, to, func(i int) []float64 { return x.Row(place[i-from]) })
		e.Run(tiles(len(ys), tileCols), func(_ *blas.Engine, _, group int) {
			first, end := tile(group, len(ys), tileCols)
			for k := first; k < end; k++ {
				values := y.Row(k)
				pickRows(values, ys[k], order, partOf == nil)
				blas.ShiftScale(values, sums[k][0].Shift, 1)
				for at := 0; at < len(values) && r.Weights != nil; at++ {
					values[at] *= x.Row(at)[n+1] // the root of the weight
				}
				for p := range parts {
					ofPart := values[ends[p]:ends[p+1]]
					sums[k][p].Size += blas.Dot(ofPart, ofPart)
				}
			}
		})
		for p := range parts {
			if ends[p] < ends[p+1] {
				e.Gemm(false, false, 1, y.Slice(0, len(ys), ends[p], ends[p+1]), x.Slice(ends[p], ends[p+1], 0, n+2), 1, products[p])
			}
		}
	}
	for _, ofResponse := range sums {
		for p, sum := range ofResponse {
			sum.Products[n], ofResponse[p].Size = sum.Size, math.Sqrt(sum.Size)
		}
	}
	return sums
}

// ResponseError bounds the rounding error of SumResponses on so many rows, as gram.Sums.Error does.
func ResponseError(rows int) float64 {
	const ofATerm = 8
	return gram.Unit * float64(min(sumDepth+tiles(rows, sumDepth), rows)+ofATerm)
}

// byPart returns a range of rows in the order of their parts. Part p has those from ends[p] up to ends[p+1].
func byPart(partOf []int32, parts, from, to int) (order, ends []int) {
	ends = make([]int, parts+1)
	for p := range parts {
		for i := from; i < to; i++ {
			if partOf == nil || int(partOf[i]) == p {
				order = append(order, i)
			}
		}
		ends[p+1] = len(order)
	}
	return order, ends
}

func pickRows(dst, y []float64, rows []int, consecutive bool) {
	if consecutive {
		copy(dst, y[rows[0]:])
		return
	}
	for at, i := range rows {
		dst[at] = y[i]
	}
}
