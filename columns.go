package sqrtreg

import (
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// openExpanded returns the columns that a model of this degree is fitted on.
func openExpanded(x mat.Matrix, degree int) (design.Source, error) {
	if err := design.CheckMatrix(x); err != nil {
		return nil, err
	}
	if degree == 0 {
		return design.Open(x)
	}
	expanded, err := linalg.NewPolynomial(x, degree)
	if err != nil {
		return nil, err
	}
	return design.Open(expanded)
}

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

// positions returns 0, 1, …, n − 1.
func positions(n int) []int {
	all := make([]int, n)
	for k := range all {
		all[k] = k
	}
	return all
}
