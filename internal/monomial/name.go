package monomial

import (
	"strconv"
	"strings"
)

// Name writes a monomial by its factors, which are in order: 1, or x1^2*x6.
func Name(factors []int, variable func(int) string) string {
	if len(factors) == 0 {
		return "1"
	}
	var terms []string
	for len(factors) > 0 {
		power := leadingPower(factors)
		term := variable(factors[0])
		if power > 1 {
			term += "^" + strconv.Itoa(power)
		}
		terms = append(terms, term)
		factors = factors[power:]
	}
	return strings.Join(terms, "*")
}

// Redundant reports a monomial that those of lower degree span, given the number of
// different values that each variable takes. On v values the power v is a polynomial of
// lower degree: a 0-or-1 column equals its square, and a constant adds nothing to a product.
func Redundant(factors, values []int) bool {
	if len(factors) < 2 {
		return false
	}
	for len(factors) > 0 {
		power := leadingPower(factors)
		if power >= values[factors[0]] {
			return true
		}
		factors = factors[power:]
	}
	return false
}

func leadingPower(factors []int) int {
	power := 1
	for power < len(factors) && factors[power] == factors[0] {
		power++
	}
	return power
}
