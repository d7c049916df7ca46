package sqrtreg

import (
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// columnNamer returns the names of those columns: x1, or 1 and x1^2*x6.
func columnNamer(names []string, inputs, degree int) (func(column int) string, error) {
	input := func(j int) string {
		if names != nil {
			return names[j]
		}
		return "x" + strconv.Itoa(j+1)
	}
	if degree == 0 {
		return input, nil
	}
	table, err := monomial.NewTable(inputs, degree)
	if err != nil {
		return nil, fault.Input("%w", err)
	}
	return func(j int) string { return monomialName(table.Factors(nil, j), input) }, nil
}

func monomialName(factors []int, input func(int) string) string {
	if len(factors) == 0 {
		return "1"
	}
	var terms []string
	for len(factors) > 0 {
		power := 1
		for power < len(factors) && factors[power] == factors[0] {
			power++
		}
		term := input(factors[0])
		if power > 1 {
			term += "^" + strconv.Itoa(power)
		}
		terms, factors = append(terms, term), factors[power:]
	}
	return strings.Join(terms, "*")
}
