package frontend

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/header"
	"github.com/sqrtreg/sqrtreg/internal/infer"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// Terms knows which columns of a model can be told apart. A fit may use a full set
// of indicators, or a square that equals its root, but none of those has a
// coefficient of its own to estimate. An input is a column of X, and a term is a
// column of the model: an input, or under a degree a product of inputs.
type Terms struct {
	data      *dataset.Data
	variables []variable
	// variableOf has a position in variables for each input. Both are nil for a matrix.
	variableOf []int
	monomials  *monomial.Table // nil without a degree
	// omitted lists the inputs that are left out, besides the reference levels.
	omitted []int
	// dashes go before the name of an option in a message.
	dashes string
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

// NewTerms compares each category with its most frequent level. Its messages put dashes before
// the name of an option.
func NewTerms(data *dataset.Data, degree int, dashes string) (t *Terms, err error) {
	t = &Terms{data: data, dashes: dashes}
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
	if degree > 0 {
		t.monomials, err = monomial.NewTable(t.width(), degree)
	}
	return t, err
}

// frequencies is proportional to the weight of each level's rows.
func (t *Terms) frequencies(v *variable) []float64 {
	if t.data.Weights == nil {
		return v.Means
	}
	var totals []float64
	for _, j := range v.inputs {
		totals = append(totals, floats.Dot(t.data.Weights, mat.Col(nil, j, t.data.X)))
	}
	return totals
}

// SetReference makes a level, NAME=LEVEL, the one that the others of its category are compared with.
func (t *Terms) SetReference(name string) error {
	if slices.ContainsFunc(t.variables, func(v variable) bool { return v.reference == name && name != "" }) {
		return nil
	}
	j := slices.Index(t.data.Names, name)
	if !t.isLevel(j) {
		return fmt.Errorf("%q is no level of a categorical column: write NAME=LEVEL%s", name, t.suggest(name))
	}
	v := &t.variables[t.variableOf[j]]
	if v.omitted < 0 {
		return fmt.Errorf("%q has two levels, and the first, %q, is its reference: the other comparison has the opposite sign", v.Name, v.reference)
	}
	v.reference, v.omitted = name, j
	return nil
}

// Omit is SetReference for a user who may have made the indicators: any input is then left out.
func (t *Terms) Omit(name string) error {
	inputs := t.inputs(name)
	if len(inputs) != 1 || t.isLevel(inputs[0]) {
		return t.SetReference(name)
	}
	t.omitted = append(t.omitted, inputs[0])
	return nil
}

func (t *Terms) isLevel(input int) bool {
	return input >= 0 && t.variables != nil && len(t.variables[t.variableOf[input]].Levels) >= 2
}

func (t *Terms) width() int {
	_, inputs := t.data.X.Dims()
	return inputs
}

func (t *Terms) count() int {
	if t.monomials != nil {
		return t.monomials.Len()
	}
	return t.width()
}

func (t *Terms) inputName(j int) string { return header.Name(t.data.Names, j) }

// variableName is that of the input's category, if it is one of several levels.
func (t *Terms) variableName(j int) string {
	if t.isLevel(j) && len(t.variables[t.variableOf[j]].inputs) > 1 {
		return t.variables[t.variableOf[j]].Name
	}
	return t.inputName(j)
}

// factors returns the inputs of a term, in order and with repeats.
func (t *Terms) factors(term int) []int {
	if t.monomials != nil {
		return t.monomials.Factors(nil, term)
	}
	return []int{term}
}

// position is the inverse of factors, for no more factors than the degree.
func (t *Terms) position(factors []int) int {
	if t.monomials == nil {
		return factors[0]
	}
	return sort.Search(t.count(), func(term int) bool {
		other := t.factors(term)
		return cmp.Or(len(other)-len(factors), slices.Compare(other, factors)) >= 0
	})
}

// redundant reports a product that the table's layout rules out. The library finds those that
// the values do, such as the square of a 0-or-1 column.
func (t *Terms) redundant(factors []int) bool {
	for k, j := range factors {
		if slices.Contains(t.omitted, j) {
			return true
		}
		if t.variableOf == nil {
			continue
		}
		// A level is its own square, the product of two levels is 0, and that of a column with
		// its gaps is a multiple of the gaps.
		sameVariable := k > 0 && t.variableOf[j] == t.variableOf[factors[k-1]] && (j != factors[k-1] || t.isLevel(j))
		if sameVariable || j == t.variables[t.variableOf[j]].omitted {
			return true
		}
	}
	return false
}

// Ask adds to a question the terms that some names stand for, and leaves the redundant ones out.
func (t *Terms) Ask(o *sqrtreg.Options, q *sqrtreg.Question, of, keep []string) error {
	factors := slices.Clone(o.PenaltyFactors)
	if factors == nil {
		factors = slices.Repeat([]float64{1}, t.count())
	}
	for term := range min(len(factors), t.count()) {
		if t.redundant(t.factors(term)) {
			factors[term] = math.Inf(1)
		}
	}
	estimated, err := t.findAll(of)
	if err != nil {
		return fmt.Errorf("%sof: %w", t.dashes, err)
	}
	kept, err := t.findAll(keep)
	if err != nil {
		return fmt.Errorf("%skeep: %w", t.dashes, err)
	}
	o.PenaltyFactors = factors
	q.Of = append(q.Of, estimated...)
	q.Keep = append(q.Keep, kept...)
	return nil
}

// Infer is the library's, but of all columns it lists no monomial that adds nothing.
func Infer(ctx context.Context, data *dataset.Data, o *sqrtreg.Options, q *sqrtreg.Question) (*sqrtreg.Inference, error) {
	result, err := sqrtreg.Infer(ctx, data.X, data.Y, o, q)
	if result != nil && len(q.Of) == 0 {
		result.Estimates = slices.DeleteFunc(result.Estimates, func(e sqrtreg.Estimate) bool { return e.Note == infer.Redundant })
	}
	return result, err
}

// Labels returns one for each row, from the indicators of a category.
func (t *Terms) Labels(name string) ([]int, error) {
	inputs := t.inputs(name)
	if inputs == nil {
		return nil, t.explainUnknown(name)
	}
	x, err := new(design.Reader).Open(t.data.X)
	if err != nil {
		return nil, err
	}
	e := blas.New(1)
	defer e.Close()
	return infer.LevelsOf(e, x, inputs), nil
}

// Collapse lists some terms, with one entry for the levels of a category: zone (3 of 5 levels).
// Their products with another column get one too.
func (t *Terms) Collapse(names []string) (entries []string) {
	listed := map[string]bool{}
	for _, name := range names {
		listed[name] = true
	}
	members := map[string][]int{}
	for term := range t.count() {
		if factors := t.factors(term); listed[monomial.Name(factors, t.inputName)] {
			entry := monomial.Name(factors, t.variableName)
			if members[entry] == nil {
				entries = append(entries, entry)
			}
			members[entry] = append(members[entry], term)
		}
	}
	for k, entry := range entries {
		count, factors := len(members[entry]), t.factors(members[entry][0])
		switch {
		case count == 1:
			entries[k] = monomial.Name(factors, t.inputName)
		case len(factors) > 1 || t.variables == nil:
			entries[k] += fmt.Sprintf(" (%d terms)", count)
		case count+1 == len(t.variables[t.variableOf[factors[0]]].inputs): // the reference needs no term
			entries[k] += fmt.Sprintf(" (%d levels)", count+1)
		default:
			entries[k] += fmt.Sprintf(" (%d of %d levels)", count, len(t.variables[t.variableOf[factors[0]]].inputs))
		}
	}
	return entries
}

// InferenceReport is the library's JSON object, with the reference levels added.
type InferenceReport struct {
	Result     *sqrtreg.Inference
	References []string
}

// MarshalJSON writes one object.
func (r InferenceReport) MarshalJSON() ([]byte, error) {
	object, err := json.Marshal(r.Result)
	if err != nil {
		return nil, err
	}
	references, err := json.Marshal(append([]string{}, r.References...))
	return slices.Concat(object[:len(object)-1], []byte(`,"references":`), references, []byte("}")), err
}

// ReferencesOf names the reference levels that some estimates are compared with, each once.
func (t *Terms) ReferencesOf(estimates []sqrtreg.Estimate) (names []string) {
	if t.variableOf == nil {
		return nil
	}
	used := make([]bool, len(t.variables))
	for _, e := range estimates {
		for _, j := range t.factors(e.Index) {
			if k := t.variableOf[j]; !used[k] && t.variables[k].reference != "" {
				used[k] = true
				names = append(names, t.variables[k].reference)
			}
		}
	}
	return names
}
