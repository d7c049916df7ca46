package pmm

import (
	"math"
	"slices"
)

// leastSlack returns the count columns of least finite slack, and any that tie
// with the last of them.
func leastSlack(slack []float64, count int, twins *twinFilter) []int {
	// A sample gives a first cutoff, which spares most columns any work.
	const margin = 3
	for wanted := margin * count; wanted < len(slack)/margin; wanted *= margin * margin {
		if chosen := below(slack, sampledQuantile(slack, wanted), count, twins); len(chosen) >= count {
			return chosen
		}
	}
	return below(slack, math.MaxFloat64, count, twins)
}

// below is leastSlack among the columns whose slack is at most the cutoff.
func below(slack []float64, cutoff float64, count int, twins *twinFilter) []int {
	cutoff = min(cutoff, math.MaxFloat64)
	var chosen []int
	var values []float64
	for j, value := range slack {
		if value <= cutoff && twins.admits(j) {
			chosen, values = append(chosen, j), append(values, value)
		}
	}
	if len(chosen) <= count {
		return chosen
	}
	slices.Sort(values)
	return slices.DeleteFunc(chosen, func(j int) bool { return slack[j] > values[count-1] })
}

// sampledQuantile returns a value with about count of the values at or below it.
func sampledQuantile(values []float64, count int) float64 {
	const rank = 24 // in the sample, which finds the count to about a fifth
	least := slices.Repeat([]float64{math.Inf(1)}, rank)
	for j := 0; j < len(values); j += max(count/rank, 1) {
		if values[j] < least[rank-1] {
			at, _ := slices.BinarySearch(least, values[j])
			copy(least[at+1:], least[at:])
			least[at] = values[j]
		}
	}
	return least[rank-1]
}

// twinFilter turns away a column whose norm, weight and product with u match an
// earlier one's. A false match only delays a column: once u moves, they differ.
type twinFilter struct {
	*candidates
	first map[uint64]int // by fingerprint
}

func (f *twinFilter) admits(j int) bool {
	if f == nil {
		return true
	}
	const noisyBits, mixer = 14, 0x9e3779b97f4a7c15
	size, key := math.Abs(f.v[j]), uint64(0)
	for _, x := range [...]float64{size, f.norms[j], size + f.slack[j]*f.norms[j]} {
		key = (key + (math.Float64bits(x)+1<<(noisyBits-1))>>noisyBits) * mixer
	}
	if first, seen := f.first[key]; seen {
		return first == j
	}
	f.first[key] = j
	return true
}
