package inspect

import (
	"iter"
	"math"
	"strconv"
	"strings"
)

// entry is a value in one row, or all the zeros together.
type entry struct {
	value, weight float64
	// rows is 1, or what a count of rows says.
	rows float64
	row  int
}

// sample holds the values of positive weight of a column, the response or the residuals.
type sample struct {
	entries []entry
	moments
}

// moments are weighted. The scatter is the sum of squares about the mean.
type moments struct{ weight, rows, mean, scatter float64 }

func (m moments) variance() float64 { return m.scatter / m.weight }

// momentsOf leaves out the entries that hold one value, or none for NaN.
func momentsOf(entries []entry, without float64) (m moments) {
	for _, e := range entries {
		if e.value != without {
			m.weight += e.weight
			m.rows += e.rows
			m.mean += e.weight * e.value
		}
	}
	m.mean /= m.weight
	for _, e := range entries {
		if e.value != without {
			m.scatter += e.weight * (e.value - m.mean) * (e.value - m.mean)
		}
	}
	return m
}

func newSample(entries []entry) sample { return sample{entries, momentsOf(entries, math.NaN())} }

// FewRows is the number of rows from which a column is no longer thin, nor a residual alone.
const FewRows = 5

// peel takes away, one after another, the entries that add most to the scatter, up to fewer than
// FewRows rows. It yields each with the moments of the rest. It ends early where so few rows
// cannot hold this share of the scatter. It reorders the entries.
func (s sample) peel(share float64) iter.Seq2[entry, moments] {
	return func(yield func(entry, moments) bool) {
		entries, rest := s.entries, s.moments
		for len(entries) > 1 {
			at, most := 0, 0.0
			for k, e := range entries {
				if square := e.weight * (e.value - rest.mean) * (e.value - rest.mean); square > most {
					at, most = k, square
				}
			}
			e := entries[at]
			drop := most * rest.weight / (rest.weight - e.weight)
			if s.rows-rest.rows+e.rows >= FewRows || !(s.scatter-rest.scatter+FewRows*drop >= share*s.scatter) {
				return
			}
			entries[0], entries[at] = e, entries[0]
			entries = entries[1:]
			rest = momentsOf(entries, math.NaN())
			if !yield(e, rest) {
				return
			}
		}
	}
}

const (
	// leastRows is the number below which no row is a small part of all.
	leastRows = 15
	thinShare = 0.99
	// Noise with the tails of t₅ is wild in under 1% of samples of any size: small ones
	// seldom reach the deviations, and large ones the share.
	wildDeviations, wildShare = 12, 0.25
)

// thin returns the number of rows that hold nearly all the scatter, if they are few and a small
// part of all, and otherwise 0.
func (s sample) thin() int {
	if s.scatter == 0 {
		return 0
	}
	for _, rest := range s.peel(thinShare) {
		if few := s.rows - rest.rows; rest.scatter <= (1-thinShare)*s.scatter && few*leastRows <= s.rows {
			return int(math.Round(few))
		}
	}
	return 0
}

// wild returns the few residuals that are each many standard deviations of the others away, and
// together hold a good share of the scatter.
func (s sample) wild() (found *Wild) {
	if s.rows < 2*FewRows || s.scatter == 0 {
		return found
	}
	var rows []int
	var first float64
	for e, rest := range s.peel(wildShare) {
		if rows == nil {
			first = e.value
		}
		rows = append(rows, e.row)
		// A light row may be light because it is noisy.
		distance := math.Abs(e.value-rest.mean) * math.Sqrt(min(e.weight/e.rows*rest.rows/rest.weight, 1))
		spread := math.Sqrt(rest.variance())
		if distance > wildDeviations*spread && rest.scatter <= (1-wildShare)*s.scatter && rest.rows >= 2*(s.rows-rest.rows)+FewRows {
			found = &Wild{Rows: rows, Residual: first - rest.mean, Spread: spread}
		}
	}
	return found
}

// code returns the least or the greatest value if it is repeated and stands far from the others, or else nil.
func (s sample) code() *Code {
	least, greatest := s.rangeWithout(math.NaN())
	for _, value := range [2]float64{least, greatest} {
		if c, found := s.asCode(value); found {
			return new(c)
		}
	}
	return nil
}

func (s sample) asCode(value float64) (Code, bool) {
	var rows, zeros float64
	for _, e := range s.entries {
		switch e.value {
		case value:
			rows += e.rows
		case 0:
			zeros += e.rows
		}
	}
	// Most rows at one end are a quantity that is often absent, and so are many zeros.
	if rows < 2 || rows > s.rows/2 || value == 0 && rows > s.rows/4 || s.rows < leastRows {
		return Code{}, false
	}
	least, greatest := s.rangeWithout(value)
	others, gap, width := momentsOf(s.entries, value), max(least-value, value-greatest), greatest-least
	far := gap > 3*width
	switch customary := value <= 0 && least >= 0 || strings.Trim(strconv.FormatFloat(value, 'f', -1, 64), "-.9") == ""; {
	case zeros > others.rows/2: // counts of rare events come in bursts
		far = gap >= 8*width
	case customary: // such as −1 among positive numbers, or 999
		far = gap > max(3*math.Sqrt(others.variance()), width/2)
	}
	return Code{Value: value, Rows: int(math.Round(rows)), Least: least, Greatest: greatest}, far && width > 0 && others.variance() < s.variance()/2
}

func (s sample) rangeWithout(value float64) (least, greatest float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	for _, e := range s.entries {
		if e.value < least && e.value != value {
			least = e.value
		}
		if e.value > greatest && e.value != value {
			greatest = e.value
		}
	}
	return least, greatest
}
