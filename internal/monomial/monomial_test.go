package monomial_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// ofDegree lists the sorted products of so many variables from first on, in dictionary order.
func ofDegree(degree, first, variables int) (products [][]int) {
	if degree == 0 {
		return [][]int{nil}
	}
	for v := first; v < variables; v++ {
		for _, rest := range ofDegree(degree-1, v, variables) {
			products = append(products, append([]int{v}, rest...))
		}
	}
	return products
}

func TestMonomialsComeByDegreeAndThenInDictionaryOrder(t *testing.T) {
	for variables := range 6 {
		var want [][]int
		for degree := range 6 {
			want = append(want, ofDegree(degree, 0, variables)...)
			if degree == 0 {
				continue
			}
			table := testenv.Must(monomial.NewTable(variables, degree))
			if table.Len() != len(want) || table.Degree() != degree {
				t.Fatalf("%d variables to degree %d give %d monomials of degree %d", variables, degree, table.Len(), table.Degree())
			}
			for j, factors := range want {
				if got := table.Factors([]int{-1}, j); !slices.Equal(got, append([]int{-1}, factors...)) {
					t.Fatalf("monomial %d of %d variables to degree %d is %v, want %v", j, variables, degree, got[1:], factors)
				}
			}
			for first := range variables + 1 {
				if got, want := table.Words(degree, first), len(ofDegree(degree, first, variables+1)); got != want {
					t.Errorf("Words(%d, %d) is %d, want %d", degree, first, got, want)
				}
			}
		}
	}
}

func TestLargeTablesEndAtTheLastVariablesPower(t *testing.T) {
	for _, c := range [][2]int{{13, 7}, {60, 4}, {9998, 2}, {4, monomial.MaxDegree}} {
		variables, degree := c[0], c[1]
		table := testenv.Must(monomial.NewTable(variables, degree))
		if want := combin.Binomial(variables+degree, min(variables, degree)); table.Len() != want {
			t.Errorf("%v gives %d monomials, want %d", c, table.Len(), want)
		}
		if got := table.Factors(nil, table.Len()-1); !slices.Equal(got, slices.Repeat([]int{variables - 1}, degree)) {
			t.Errorf("%v ends in %v", c, got)
		}
	}
}

func TestSizesOutOfRangeAreRefused(t *testing.T) {
	for _, c := range []struct {
		variables, degree int
		phrase            string
	}{
		{3, 0, "degree 0 is outside"},
		{1, 101, "degree 101 is outside"},
		{60, 30, "6.73e+23 columns, and the limit is 50000000"},
		{9999, 2, "the limit"},
		{math.MaxInt, 100, "the limit"},
	} {
		if _, err := monomial.NewTable(c.variables, c.degree); err == nil || !strings.Contains(err.Error(), c.phrase) {
			t.Errorf("%+v gives the error %v", c, err)
		}
	}
}
