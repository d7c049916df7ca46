package synth

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sort"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// Text is a sparse design like a table of documents by terms. The column counts
// follow Zipf's law, from half of the rows down to 1, in a random order.
type Text struct {
	Rows, Cols int
	// Entries is the number of stored entries to aim for.
	Entries int
	// Nonzeros coefficients, on frequent terms, each add about 1 to the variance of y.
	Nonzeros int
	// Noise is the standard deviation of the noise.
	Noise float64
}

// LargestText stands in for the paper's largest problem, with a share of its
// columns and entries: 1 is the full size.
func LargestText(share float64) Text {
	return Text{Rows: 16_087, Cols: int(share * 4_272_227), Entries: int(share * 100e6), Nonzeros: 100, Noise: 1}
}

// blockCols columns share a generator.
const blockCols = 4096

// Draw returns the instance of a seed.
func (t Text) Draw(seed uint64) (*Instance, error) {
	if err := checkShape(t.Rows, t.Cols, t.Nonzeros, t.Noise); err != nil {
		return nil, err
	}
	if most := min(int64(t.Cols)*int64(t.longest()), maxEntries); t.Entries < t.Cols || int64(t.Entries) > most {
		return nil, fault.Input("%d entries in %d × %d; there must be from %d to %d", t.Entries, t.Rows, t.Cols, t.Cols, most)
	}
	rng := stream(seed, -1)
	byRank := rng.Perm(t.Cols)
	start, top := make([]int, t.Cols+1), t.topCount()
	for rank, j := range byRank {
		start[j+1] = t.count(top, rank)
	}
	for j := range t.Cols {
		start[j+1] += start[j]
	}

	index, values := make([]int32, start[t.Cols]), make([]float64, start[t.Cols])
	e := blas.New(0)
	defer e.Close()
	e.Run((t.Cols+blockCols-1)/blockCols, func(_ *blas.Engine, _, block int) {
		rng := stream(seed, block)
		for j := block * blockCols; j < min((block+1)*blockCols, t.Cols); j++ {
			drawTerm(rng, t.Rows, index[start[j]:start[j+1]], values[start[j]:start[j+1]])
		}
	})

	beta, y := make([]float64, t.Cols), make([]float64, t.Rows)
	frequent := max(t.Cols/100, t.Nonzeros)
	for k := range t.Nonzeros {
		j := byRank[k*(frequent/t.Nonzeros)]
		column := values[start[j]:start[j+1]]
		beta[j] = float64(1-k%2*2) * math.Sqrt(float64(t.Rows)/blas.Dot(column, column))
		for at, value := range column {
			y[index[start[j]+at]] += beta[j] * value
		}
	}
	addNoise(rng, t.Noise, y)
	x, err := linalg.NewSparse(t.Rows, t.Cols, start, index, values)
	if err != nil {
		return nil, err
	}
	return &Instance{x, y, beta}, nil
}

func (t Text) longest() int { return (t.Rows + 1) / 2 }

// count is the number of entries of a term, if the first had top but for the bounds.
func (t Text) count(top float64, rank int) int {
	return int(max(1, min(top/float64(rank+1)+0.5, float64(t.longest()))))
}

// topCount finds the top, on a fine geometric grid, whose counts add up to Entries.
func (t Text) topCount() float64 {
	const stepsPerDoubling = 1024
	top := func(step int) float64 { return math.Exp2(float64(step) / stepsPerDoubling) }
	return top(sort.Search(64*stepsPerDoubling, func(step int) bool {
		total, top := int64(0), top(step)
		for rank := range t.Cols {
			total += int64(t.count(top, rank))
		}
		return total >= int64(t.Entries)
	}))
}

// drawTerm puts one entry in each of len(index) equal stretches of the rows. Its
// value is log(1 + c), for a geometric count c.
func drawTerm(rng *rand.Rand, rows int, index []int32, values []float64) {
	edge := func(k int) int32 { return int32(int64(k) * int64(rows) / int64(len(index))) }
	for k := range index {
		index[k] = edge(k) + rng.Int32N(edge(k+1)-edge(k))
		values[k] = logCounts[bits.TrailingZeros64(rng.Uint64())]
	}
}

var logCounts = func() (table [65]float64) {
	for k := range table {
		table[k] = math.Log(float64(k + 2))
	}
	return table
}()
