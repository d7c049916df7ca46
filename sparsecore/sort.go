package sparsecore

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// Up to fewEntries are sorted by insertion.
const fewEntries = 24

// sort returns positive entries by falling size, and equal ones in the order that they had. It
// first deals them into about as many buckets, by the leading bits of their sizes. That leaves
// few comparisons, whose unpredictable branches are most of the cost of a sort.
func (s *sortSpace) sort(entries []entry) []entry {
	if len(entries) <= fewEntries {
		sortBucket(entries)
		return entries
	}
	low, high := uint64(math.MaxUint64), uint64(0) // positive numbers are in the order of their bits
	for _, e := range entries {
		low, high = min(low, math.Float64bits(e.size)), max(high, math.Float64bits(e.size))
	}
	shift := max(bits.Len64(high-low)-bits.Len(uint(2*len(entries))), 0)
	bucket := func(e entry) int { return int((high - math.Float64bits(e.size)) >> shift) }

	count := int((high-low)>>shift) + 2
	ends := slices.Grow(s.ends[:0], count)[:count]
	dealt := slices.Grow(s.spare[:0], len(entries))[:len(entries)]
	s.ends, s.spare = ends, dealt
	clear(ends)
	for _, e := range entries {
		ends[bucket(e)+1]++
	}
	for b := 1; b < count; b++ { // each bucket is empty, and ends where it starts
		ends[b] += ends[b-1]
	}
	for _, e := range entries {
		dealt[ends[bucket(e)]] = e
		ends[bucket(e)]++
	}
	start := 0
	for _, end := range ends {
		if end-start > 1 {
			sortBucket(dealt[start:end])
		}
		start = end
	}
	return dealt
}

func sortBucket(entries []entry) {
	if len(entries) > fewEntries {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(b.size, a.size), a.index-b.index) })
		return
	}
	for k, e := range entries {
		for ; k > 0 && entries[k-1].size < e.size; k-- {
			entries[k] = entries[k-1]
		}
		entries[k] = e
	}
}
