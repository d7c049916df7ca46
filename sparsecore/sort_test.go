package sparsecore

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheBucketSortIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var space sortSpace
	for name, draw := range map[string]func() float64{
		"uniform":    random.Float64,
		"equal":      func() float64 { return 3 },
		"ties":       func() float64 { return float64(1 + random.IntN(7)) },
		"last bits":  func() float64 { return 1 + 0x1p-52*float64(random.IntN(50)) },
		"all scales": func() float64 { return math.Exp(1440*random.Float64() - 720) },
	} {
		for _, n := range []int{0, 1, fewEntries, fewEntries + 1, 100, 3000} {
			entries := make([]entry, n)
			for j := range entries {
				entries[j] = entry{draw(), j}
			}
			want := slices.SortedStableFunc(slices.Values(entries), func(a, b entry) int { return cmp.Compare(b.size, a.size) })
			if !slices.Equal(space.sort(entries), want) {
				t.Errorf("%d entries, %s: the order is wrong", n, name)
			}
		}
	}
}
