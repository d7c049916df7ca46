package sqrtreg

import (
	"strconv"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// columnNamer returns the names of the columns after expansion to a degree: x1, or 1 and x1^2*x6.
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
	return func(j int) string { return monomial.Name(table.Factors(nil, j), input) }, nil
}
