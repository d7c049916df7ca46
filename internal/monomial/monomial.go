// Package monomial numbers the monomials of a polynomial expansion.
//
// A monomial of degree at most d is a sorted word of d letters, where letter 0
// is the constant and letter v+1 is variable v. Dictionary order on those words
// is the order 1, x1, x2, x1², x1·x2, x2², …
package monomial

import (
	"fmt"
	"sort"
)

const (
	// MaxDegree bounds the work of forming one column.
	MaxDegree = 100
	// MaxColumns keeps the solver's few vectors over the columns within some gigabytes.
	MaxColumns = 50_000_000
)

// Table converts a monomial's position to its factors.
type Table struct {
	// words[length][letter] counts the sorted words with no smaller letter.
	words [][]int
}

// NewTable numbers the monomials of some variables up to a degree.
func NewTable(variables, degree int) (*Table, error) {
	if degree < 1 || degree > MaxDegree {
		return nil, fmt.Errorf("degree %d is outside 1 to %d", degree, MaxDegree)
	}
	count := 1.0
	for k := 1; k <= degree; k++ {
		count = count * (float64(variables) + float64(k)) / float64(k)
	}
	if count > MaxColumns {
		return nil, fmt.Errorf("degree %d on %d columns gives %.3g columns, and the limit is %d",
			degree, variables, count, MaxColumns)
	}
	words := make([][]int, degree+1)
	for length := range words {
		words[length] = make([]int, variables+2)
		for letter := variables; letter >= 0; letter-- {
			words[length][letter] = 1
			if length > 0 {
				words[length][letter] = words[length][letter+1] + words[length-1][letter]
			}
		}
	}
	return &Table{words}, nil
}

// Degree returns the highest degree.
func (t *Table) Degree() int { return len(t.words) - 1 }

// Len returns the number of monomials.
func (t *Table) Len() int { return t.Words(t.Degree(), 0) }

// Words counts the sorted words of a length that have no letter below first.
// They are the last ones in dictionary order.
func (t *Table) Words(length, first int) int { return t.words[length][first] }

// Factors appends the variables of monomial j to dst, in order and with repeats.
func (t *Table) Factors(dst []int, j int) []int {
	fromEnd := t.Len() - j
	for length := t.Degree(); length > 0; length-- {
		words := t.words[length]
		letter := sort.Search(len(words), func(l int) bool { return words[l] < fromEnd }) - 1
		fromEnd -= words[letter+1]
		if letter > 0 {
			dst = append(dst, letter-1)
		}
	}
	return dst
}
