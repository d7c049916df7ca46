package driver

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// strongest returns, in increasing order, the count candidates of least slack that are not
// members, and any that tie with the last of them. None has a slack above the ceiling. It
// spoils the slack of the members.
func (d *Driver) strongest(c *candidates, members []int, count int, ceiling float64) []int {
	// Equal columns are common in expansions. Under a separable norm without a ridge one of
	// them does the work of all, and the others would crowd the set.
	var twins *twinFilter
	if c.g.Norm.Separable != nil && c.g.Sigma == 0 {
		twins = d.twins.start(c)
	}
	for _, position := range c.positions(members) {
		if c.slack[position] <= ceiling {
			twins.admits(position)
		}
		c.slack[position] = infinity
	}
	chosen := leastSlack(c.slack, count, ceiling, twins)
	if c.columns != nil {
		return linsolve.Pick(c.columns, chosen)
	}
	return chosen
}

func leastSlack(slack []float64, count int, ceiling float64, twins *twinFilter) []int {
	// A sample gives a first cutoff, which spares most columns any work.
	const margin = 3
	for wanted := margin * count; wanted < len(slack)/margin; wanted *= margin * margin {
		cutoff := sampledQuantile(slack, wanted)
		if cutoff >= ceiling {
			break
		}
		if chosen := below(slack, cutoff, count, twins); len(chosen) >= count {
			return chosen
		}
	}
	return below(slack, ceiling, count, twins)
}

// below is leastSlack among the columns whose slack is at most the cutoff.
func below(slack []float64, cutoff float64, count int, twins *twinFilter) []int {
	var chosen []int
	for j, value := range slack {
		if value <= cutoff && twins.admits(j) {
			chosen = append(chosen, j)
		}
	}
	if len(chosen) <= count {
		return chosen
	}
	values := linsolve.Pick(slack, chosen)
	slices.Sort(values)
	return slices.DeleteFunc(chosen, func(j int) bool { return slack[j] > values[count-1] })
}

// sampledQuantile returns a value with about count of the values at or below it.
func sampledQuantile(values []float64, count int) float64 {
	const rank = 24 // in the sample, which finds the count to about a fifth
	var least [rank]float64
	for k := range least {
		least[k] = infinity
	}
	for j := 0; j < len(values); j += max(count/rank, 1) {
		if values[j] < least[rank-1] {
			at, _ := slices.BinarySearch(least[:], values[j])
			copy(least[at+1:], least[at:])
			least[at] = values[j]
		}
	}
	return least[rank-1]
}

// twinFilter turns away a column whose norm, weight and correlation match an earlier
// one's. A false match only delays a column: once u moves, they differ.
type twinFilter struct {
	*candidates
	first map[uint64]int // by fingerprint
}

func (f *twinFilter) start(c *candidates) *twinFilter {
	if f.first == nil {
		f.first = map[uint64]int{}
	}
	clear(f.first)
	f.candidates = c
	return f
}

func (f *twinFilter) admits(j int) bool {
	if f == nil {
		return true
	}
	const noisyBits, mixer = 14, 0x9e3779b97f4a7c15 // the last bits differ by rounding error; 2⁶⁴ over the golden ratio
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
