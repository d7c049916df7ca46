package dataset

import (
	"math"
	"regexp"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// A row is a total if its numbers are the sums of those above it, and a row of data would
// hardly be so by chance. A subtotal sums the rows since the last one.

const (
	// byChance bounds the chance that a row of data passes for a total.
	byChance = 1e-4
	// tiers of totals are told apart: subtotals, their totals, and so on.
	tiers = 4
	// Past longestGroup rows without a subtotal, a table is searched for totals less closely.
	longestGroup = 10_000
)

// totalWord matches what spreadsheets and people write in a row of totals.
var totalWord = regexp.MustCompile(`(?i)total|totaal|\b(sum|suma|somme|all)\b|summe|gesamt|ergebnis|итог|всего|[合小総总][計计]`)

// A columnSum adds up the numbers of one column in some rows.
type columnSum struct {
	sum, peak float64 // the peak is the largest magnitude
	count     int
}

func (s *columnSum) add(v float64) {
	if math.IsNaN(v) {
		return
	}
	s.sum += v
	s.count++
	if size := math.Abs(v); size > s.peak {
		s.peak = size
	}
}

func (s columnSum) plus(other columnSum) columnSum {
	return columnSum{s.sum + other.sum, max(s.peak, other.peak), s.count + other.count}
}

func (s columnSum) isNear(v float64) bool {
	const mostOff = 0.05
	off := math.Abs(v - s.sum)
	return off <= mostOff*math.Abs(v) || off <= mostOff*s.peak
}

// matches reports whether v is the sum, up to the rounding of the terms, and if so about
// how likely that is for a value of the data.
func (s columnSum) matches(v float64) (chance float64, ok bool) {
	const (
		roundings   = 1.5 // five deviations of a rounding error, in units of the last digit
		fewestTerms = 3
	)
	if !s.isNear(v) {
		return 0, false
	}
	off, size := math.Abs(v-s.sum), math.Abs(v)
	scale := max(size, s.peak)
	unit := lastDigit(v, scale)
	if off > roundings*unit*math.Sqrt(float64(s.count)) {
		return 0, false
	}
	if s.count < fewestTerms || size == s.peak || size == 2*s.peak { // as in 0, 5, 0, 5 and 1, 2, 4, 8
		return 1, true
	}
	beyond := min(s.peak/size, 1) // data seldom go far past their peak
	return min((2*off+unit)/scale*beyond*beyond, 1), true
}

// lastDigit returns the place value of the last digit of v that is not 0, among the seven
// first of a number of the given scale.
func lastDigit(v, scale float64) float64 {
	const digits, slack = 7, 1e-7
	unit := math.Pow10(int(math.Floor(math.Log10(scale))))
	for range digits - 1 {
		if math.Abs(math.Remainder(v, unit)) <= slack*unit {
			break
		}
		unit /= 10
	}
	return unit
}

// totals has the sums of a table's columns so far, by slot.
type totals struct {
	run    []columnSum        // of the rows since the last total
	closed [tiers][]columnSum // for each tier, of the earlier rows that its next total will cover
	found  cellCount
}

func (s *totals) at(tier, slot int) columnSum {
	if s.closed[tier] == nil {
		return s.run[slot]
	}
	return s.run[slot].plus(s.closed[tier][slot])
}

// close starts new sums after a total. The last tier always covers all the rows.
func (s *totals) close(tier int) {
	for k := 1; k < tiers; k++ {
		if s.closed[k] == nil {
			s.closed[k] = make([]columnSum, len(s.run))
		}
		if k <= tier && k < tiers-1 {
			clear(s.closed[k])
			continue
		}
		for slot := range s.run {
			s.closed[k][slot] = s.at(k, slot)
		}
	}
	clear(s.run)
}

// A proof says how sure it is that a row is a total. The zero value is for a row of data.
type proof struct {
	tier     int
	anywhere bool
	ifLast   bool // one row is less likely to match by chance than any of many
}

// prove tests a row. Its value is NaN where it has no number, and label returns its
// cell that has a totalWord, if there is one.
func (t *table) prove(value func(*column) float64, label func() []byte) proof {
	const (
		missFactor = 100 // for a column that is no sum, such as a ratio
		mostBehind = 2   // columns that miss before others have matched
	)
	for tier := range tiers {
		if tier > 0 && t.totals.closed[tier] == nil {
			break
		}
		chance, lead, misses, rows := 1.0, 0, 0, 0
		for _, c := range slices.Backward(t.stored) { // labels and identifiers tend to be on the left
			if c.kind != numeric || c.settled { // one that began as text has no sums
				continue
			}
			v := value(c)
			sum := t.totals.at(tier, c.slot)
			if math.IsNaN(v) || v == 0 && sum.sum == 0 {
				continue
			}
			if p, ok := sum.matches(v); ok {
				chance *= p
				lead++
				rows = max(rows, sum.count)
				continue
			}
			chance *= missFactor
			lead--
			misses++
			if lead < -mostBehind {
				break
			}
		}
		if lead < 0 || rows == 0 {
			continue
		}
		if label() != nil {
			chance *= byChance
			if misses == 0 {
				chance = 0
			}
		}
		if chance < byChance {
			return proof{tier, chance*float64(rows) < byChance, true}
		}
	}
	return proof{}
}

// keepsTotals is true for new data, of which no row is dropped that might want a prediction.
func (t *table) keepsTotals() bool { return t.opts.Schema != nil && !t.opts.HeldOut }

func (t *table) noteTotals() {
	f := t.totals.found
	if f.count == 0 {
		return
	}
	where := t.place(f.line)
	if f.first != "" {
		where = message.Quote(f.first) + " on " + where
	}
	rows := message.Count(f.count, "row") + " with the sums of the rows above, from " + where
	switch {
	case !t.keepsTotals():
		t.notef("skipped %s", rows)
	case t.opts.Tolerant:
		t.notef("kept %s, without a response to score", rows)
	default:
		t.notef("kept %s", rows)
	}
}
