package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// terms knows which columns of a model can be told apart. A fit may use a full set
// of indicators, or a square that equals its root, but none of those has a
// coefficient of its own to estimate. An input is a column of X, and a term is a
// column of the model: an input, or under --degree a product of inputs.
type terms struct {
	data      *dataset.Data
	variables []variable
	// variableOf has a position in variables for each input. Both are nil for a matrix.
	variableOf []int
	monomials  *monomial.Table // nil without --degree
	// values counts each input's different values, as far as the degree makes that matter.
	values []int
}

// variable is a column of the file.
type variable struct {
	dataset.Column
	inputs []int
	// reference names the level that the others are compared with. If that has an
	// indicator, omitted is its input, and else −1.
	reference string
	omitted   int
}

func newTerms(data *dataset.Data, degree int, references []string) (_ *terms, err error) {
	t := &terms{data: data}
	for k, column := range data.Schema.Columns {
		v := variable{Column: column, omitted: -1}
		for range column.Means {
			v.inputs, t.variableOf = append(v.inputs, len(t.variableOf)), append(t.variableOf, k)
		}
		switch {
		case len(v.Levels) > 2:
			v.omitted = v.inputs[floats.MaxIdx(t.frequencies(&v))]
			v.reference = data.Names[v.omitted]
		case len(v.Levels) == 2 && v.Levels[0] == "":
			v.reference = v.Name + " is missing"
		case len(v.Levels) == 2:
			v.reference = v.Name + "=" + v.Levels[0]
		}
		t.variables = append(t.variables, v)
	}
	for _, name := range references {
		if err := t.setReference(name); err != nil {
			return nil, within("--reference", err)
		}
	}
	if _, inputs := data.X.Dims(); degree > 0 {
		if t.monomials, err = monomial.NewTable(inputs, degree); err != nil {
			return nil, err
		}
		for j := range inputs {
			t.values = append(t.values, t.countValues(j, degree+1))
		}
	}
	return t, nil
}

// frequencies is proportional to the weight of each level's rows.
func (t *terms) frequencies(v *variable) []float64 {
	if t.data.Weights == nil {
		return v.Means
	}
	var totals []float64
	for _, j := range v.inputs {
		totals = append(totals, floats.Dot(t.data.Weights, mat.Col(nil, j, t.data.X)))
	}
	return totals
}

func (t *terms) setReference(name string) error {
	if slices.ContainsFunc(t.variables, func(v variable) bool { return v.reference == name && name != "" }) {
		return nil
	}
	j := slices.Index(t.data.Names, name)
	if j < 0 || len(t.variables[t.variableOf[j]].Levels) < 2 {
		return fmt.Errorf("%q is no level of a categorical column: write NAME=LEVEL%s", name, t.suggest(name))
	}
	v := &t.variables[t.variableOf[j]]
	if v.omitted < 0 {
		return fmt.Errorf("%q has two levels, and the first, %q, is its reference: the other comparison has the opposite sign", v.Name, v.reference)
	}
	v.reference, v.omitted = name, j
	return nil
}

// countValues counts the different values of an input, up to a limit.
func (t *terms) countValues(j, limit int) int {
	var seen []float64
	for i := 0; i < len(t.data.Y) && len(seen) < limit; i++ {
		if x := t.data.X.At(i, j); !slices.Contains(seen, x) && (t.data.Weights == nil || t.data.Weights[i] > 0) {
			seen = append(seen, x)
		}
	}
	return len(seen)
}

func (t *terms) count() int {
	if t.monomials != nil {
		return t.monomials.Len()
	}
	_, inputs := t.data.X.Dims()
	return inputs
}

// factors returns the inputs of a term, in order and with repeats.
func (t *terms) factors(term int) []int {
	if t.monomials != nil {
		return t.monomials.Factors(nil, term)
	}
	return []int{term}
}

// position is the inverse of factors, for no more factors than the degree.
func (t *terms) position(factors []int) int {
	if t.monomials == nil {
		return factors[0]
	}
	return sort.Search(t.count(), func(term int) bool {
		other := t.factors(term)
		return cmp.Or(len(other)-len(factors), slices.Compare(other, factors)) >= 0
	})
}

// redundant reports a product of inputs that the others already span.
func (t *terms) redundant(factors []int) bool {
	power := 0
	for k, j := range factors {
		if power++; k > 0 && j != factors[k-1] {
			power = 1
		}
		// On v values, the power v is a polynomial of lower degree: a 0-or-1 column equals its square.
		if power > 1 && power >= t.values[j] {
			return true
		}
		if t.variableOf == nil {
			continue
		}
		// The product of two levels is 0, and that of a column with its gaps is a multiple of the gaps.
		sameVariable := power == 1 && k > 0 && t.variableOf[j] == t.variableOf[factors[k-1]]
		if sameVariable || j == t.variables[t.variableOf[j]].omitted {
			return true
		}
	}
	return false
}

// penaltyFactors leaves the redundant terms out.
func (t *terms) penaltyFactors() []float64 {
	factors := make([]float64, t.count())
	for term := range factors {
		if factors[term] = 1; t.redundant(t.factors(term)) {
			factors[term] = math.Inf(1)
		}
	}
	return factors
}

// referencesOf names the reference levels that some estimates are compared with, each once.
func (t *terms) referencesOf(estimates []sqrtreg.Estimate) (names []string) {
	if t.variableOf == nil {
		return nil
	}
	used := make([]bool, len(t.variables))
	for _, e := range estimates {
		for _, j := range t.factors(e.Index) {
			if k := t.variableOf[j]; !used[k] && t.variables[k].reference != "" {
				used[k], names = true, append(names, t.variables[k].reference)
			}
		}
	}
	return names
}
