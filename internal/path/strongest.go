package path

import (
	"cmp"
	"math"
	"slices"
)

// ranking finds the columns that are pulled hardest, for their weight in the penalty.
type ranking struct {
	weights  []float64 // may be nil
	positive bool
	// single admits only one of the columns with equal pulls, which are nearly always equal
	// columns. Without a ridge, one of those does the work of all.
	single bool

	found []ranked
}

type ranked struct {
	column int
	pull   float64
}

// strongest returns at most count columns whose pull is above a floor and that pass a test.
func (r *ranking) strongest(v []float64, floor float64, count int, wanted func(column int) bool) []int {
	// A count by size gives a cutoff, which spares sorting most of them.
	const bins, perOctave, spare = 512, 6, 2
	var counts [bins]int
	base := math.Float64bits(floor)
	bin := func(pull float64) uint64 { return min((math.Float64bits(pull)-base)>>(52-perOctave), bins-1) }
	r.found = r.found[:0]
	for j, pull := range v {
		if !r.positive {
			pull = math.Abs(pull)
		}
		if r.weights != nil {
			pull /= r.weights[j]
		}
		if pull > floor && wanted(j) {
			r.found = append(r.found, ranked{j, pull})
			counts[bin(pull)]++
		}
	}
	cutoff := uint64(bins)
	for above := 0; cutoff > 0 && above < spare*count; above += counts[cutoff] {
		cutoff--
	}
	found := slices.DeleteFunc(r.found, func(c ranked) bool { return bin(c.pull) < cutoff })
	slices.SortFunc(found, func(a, b ranked) int {
		if a.pull == b.pull {
			return a.column - b.column
		}
		return cmp.Compare(b.pull, a.pull)
	})
	var columns []int
	for k, c := range found {
		if len(columns) < count && (!r.single || k == 0 || c.pull < found[k-1].pull*(1-1e-13)) {
			columns = append(columns, c.column)
		}
	}
	return columns
}
