package path

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// DefaultFolds is the number of random folds, unless there are fewer rows or groups.
const DefaultFolds = 10

// A Deck counts rows as they come, from memory or from a stream, and then deals them into random
// folds. Each card is a row, or if Grouped all rows of a group. The deal depends on the order
// and the sizes of the cards, and not on their numbers.
type Deck struct {
	Grouped bool

	cards []int // in order of their first rows
	sizes []int // by card
}

// Add counts a row for a card, whose number is not negative.
func (d *Deck) Add(card int) {
	for len(d.sizes) <= card {
		d.sizes = append(d.sizes, 0)
	}
	if d.sizes[card] == 0 {
		d.cards = append(d.cards, card)
	}
	d.sizes[card]++
}

// Deal returns the fold of each card up to the highest, by its number. A count of 0 is the default.
func (d *Deck) Deal(count int, seed uint64) ([]int, error) {
	// foldStream keeps the folds apart from other uses of the seed.
	const foldStream = 2
	switch {
	case count > len(d.cards) && d.Grouped:
		return nil, fault.Input("%d folds for %d groups of rows; there can be at most one a group", count, len(d.cards))
	case count > len(d.cards):
		return nil, fault.Input("%d folds for %d rows; there can be at most one a row", count, len(d.cards))
	}
	count = min(cmp.Or(count, DefaultFolds), len(d.cards))
	order := rand.New(rand.NewPCG(seed, foldStream)).Perm(len(d.cards))
	foldOf := make([]int, len(d.sizes))
	if !d.Grouped {
		for k, card := range d.cards {
			foldOf[card] = order[k] % count
		}
		return foldOf, nil
	}
	// Each group, the largest first, goes to the fold that has fewest rows.
	slices.SortStableFunc(order, func(a, b int) int { return d.sizes[d.cards[b]] - d.sizes[d.cards[a]] })
	filled := make([]int, count)
	for _, k := range order {
		card := d.cards[k]
		foldOf[card] = slices.Index(filled, slices.Min(filled))
		filled[foldOf[card]] += d.sizes[card]
	}
	return foldOf, nil
}
