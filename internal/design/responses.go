package design

import (
	"cmp"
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
		order, place := byPart(partOf, from, to)
		x, y := paddedRows(&xSpace, to-from, n+2), linsolve.Reshape(&ySpace, len(ys), to-from)
		s.copyRows(from, to, func(i int) []float64 { return x.Row(place[i-from]) })
		for first := 0; first < len(order); {
			part, end := 0, len(order)
			if partOf != nil {
				part = int(partOf[order[first]])
				end = first + leadingPart(order[first:], partOf)
			}
			for k := range ys {
				values := y.Row(k)[first:end]
				for at, i := range order[first:end] {
					values[at] = ys[k][i] - sums[k][part].Shift
				}
				for at := 0; at < len(values) && r.Weights != nil; at++ {
					values[at] *= x.Row(first + at)[n+1] // the root of the weight
				}
				sums[k][part].Size += blas.Dot(values, values)
			}
			e.Gemm(false, false, 1, y.Slice(0, len(ys), first, end), x.Slice(first, end, 0, n+2), 1, products[part])
			first = end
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

// byPart returns a range of rows in the order of their parts, and the place of each in that order.
func byPart(partOf []int32, from, to int) (order, place []int) {
	order, place = make([]int, to-from), make([]int, to-from)
	for k := range order {
		order[k] = from + k
	}
	if partOf != nil {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(partOf[a], partOf[b]) })
	}
	for k, i := range order {
		place[i-from] = k
	}
	return order, place
}

// leadingPart counts the first rows of a list that are in one part.
func leadingPart(rows []int, partOf []int32) (count int) {
	for count < len(rows) && partOf[rows[count]] == partOf[rows[0]] {
		count++
	}
	return count
}
