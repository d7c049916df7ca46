package format

// A Sieve lets the reader of a sparse file keep only some columns, and counts the entries of all.
// The zero Sieve keeps none, and a nil one keeps all.
type Sieve struct {
	// It keeps the columns from From to To − 1, as the reader numbers them.
	From, To int

	// bins[k] counts the entries of the columns j with j>>shift = k.
	bins    []int64
	shift   int
	dropped int64
}

// mostBins bounds the memory that an absurd column number can claim.
const mostBins = 1 << 20

// Keeps is asked once for each entry.
func (s *Sieve) Keeps(column int) bool {
	if s == nil {
		return true
	}
	for column>>s.shift >= mostBins {
		wider := make([]int64, (len(s.bins)+1)/2)
		for k, count := range s.bins {
			wider[k/2] += count
		}
		s.bins, s.shift = wider, s.shift+1
	}
	for column>>s.shift >= len(s.bins) {
		s.bins = append(s.bins, 0)
	}
	s.bins[column>>s.shift]++
	kept := column >= s.From && column < s.To
	if !kept {
		s.dropped++
	}
	return kept
}

// Dropped returns the number of entries that were not kept.
func (s *Sieve) Dropped() int64 {
	if s == nil {
		return 0
	}
	return s.dropped
}

// Cut returns the column at which a share starts, if the entries that were counted are
// divided into so many even shares.
func (s *Sieve) Cut(share, shares int) int {
	var total, before int64
	for _, count := range s.bins {
		total += count
	}
	bin := 0
	for ; bin < len(s.bins) && before*int64(shares) < total*int64(share); bin++ {
		before += s.bins[bin]
	}
	return bin << s.shift
}
