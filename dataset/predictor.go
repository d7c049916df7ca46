package dataset

import (
	"encoding/json"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/header"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// A Predictor applies a model to one row at a time, as a service does. It keeps nothing
// of the model that it was made from, and any number of goroutines may use it at once.
type Predictor struct {
	intercept float64
	inputs    int
	reader    *table
	columns   []*usedColumn
	products  []term         // the terms of degree 2 and more; the columns hold the others
	byInput   map[int][]term // all terms, by their first factor
	values    sync.Pool      // of *[]float64, with room for a value of each column
}

// A term is a coefficient times its factors.
type term struct {
	coefficient float64
	factors     []factor
}

// A factor is a column of X: the k-th of those that one of the used columns gives.
type factor struct{ input, column, k int }

// NewPredictor prepares a model whose field Schema holds the JSON of its training data's [Schema], as
// the command and Python save it. A model without one has columns of numbers that are called x1, x2, …
func NewPredictor(model *sqrtreg.Model) (*Predictor, error) {
	if model == nil {
		return nil, fault.Input("the model is nil")
	}
	if model.UsedInputs() == nil {
		_, err := model.MarshalJSON() // it says what is inconsistent
		return nil, err
	}
	schema := &Schema{Width: model.Inputs}
	if model.Schema != nil {
		schema = new(Schema)
		if err := json.Unmarshal(model.Schema, schema); err != nil {
			return nil, fault.Input("the schema is damaged: %w", err)
		}
	}
	if schema.Width != model.Inputs {
		return nil, fault.Input("the schema is damaged: its width is %d, and the model's %d", schema.Width, model.Inputs)
	}
	opts := &Options{Schema: schema, Tolerant: true}
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	reader, err := newTable(0, nil, opts)
	if err != nil {
		return nil, err
	}
	reader.rowNoun = ""
	p := &Predictor{intercept: model.Intercept, inputs: model.Inputs, reader: reader, byInput: map[int][]term{}}
	p.addTerms(model)
	p.values.New = func() any { return new(make([]float64, len(p.columns))) }
	return p, nil
}

func (p *Predictor) addTerms(model *sqrtreg.Model) {
	inputsOf := func(index int) []int { return []int{index} }
	if model.Degree > 0 {
		monomials, _ := monomial.NewTable(model.Inputs, model.Degree) // the model has been checked
		inputsOf = func(index int) []int { return monomials.Factors(nil, index) }
	}
	locate := p.locator()
	for _, c := range model.Coefficients {
		t := term{coefficient: c.Value}
		for _, input := range inputsOf(c.Index) {
			t.factors = append(t.factors, locate(input))
		}
		if len(t.factors) == 0 {
			p.intercept += c.Value
			continue
		}
		first := t.factors[0]
		p.byInput[first.input] = append(p.byInput[first.input], t)
		if len(t.factors) == 1 {
			p.columns[first.column].slopes[first.k] = c.Value
		} else {
			p.products = append(p.products, t)
		}
	}
	for _, c := range p.columns {
		c.unknown, c.missing = c.sum(newLevel), c.sum(math.NaN())
	}
}

// locator returns a function that finds the column of the table behind an input, and
// adds it to those in use.
func (p *Predictor) locator() func(input int) factor {
	described, starts := p.reader.opts.Schema.Columns, []int{0}
	for k := range described {
		starts = append(starts, starts[k]+described[k].width())
	}
	places := map[int]int{}
	return func(input int) factor {
		saved, start := &Column{Name: header.Default(input)}, input
		if len(described) > 0 {
			k := sort.SearchInts(starts, input+1) - 1
			saved, start = &described[k], starts[k]
		}
		if _, used := places[start]; !used {
			places[start] = len(p.columns)
			p.columns = append(p.columns, p.reader.newUsedColumn(saved))
		}
		return factor{input, places[start], input - start}
	}
}

// Predict returns the prediction for a row of values by the names of their columns, which
// is what the command's predict gives for it. Only the columns that the model uses are needed.
//
// A value is a number, a string as a cell of a CSV file would hold it with a decimal point, a
// bool, or nil for a gap; so encoding/json gives a row. A new level gets the training shares of
// the levels. A gap is filled in as it was in training, and is an error if it was not. With an
// error, which wraps [ErrInput], the prediction is NaN.
//
// Plain numbers, gaps, and levels as the training data spelled them take no allocation.
func (p *Predictor) Predict(row map[string]any) (float64, error) {
	var values []float64
	if len(p.products) > 0 {
		pooled := p.values.Get().(*[]float64)
		defer p.values.Put(pooled)
		values = *pooled
	}
	sum := p.intercept
	for k, c := range p.columns {
		v, err := c.read(p.reader, row)
		if err != nil {
			return math.NaN(), p.reader.opts.explain(err)
		}
		sum += c.effect(v)
		if values != nil {
			values[k] = v
		}
	}
	for _, t := range p.products {
		product := t.coefficient
		for _, f := range t.factors {
			product *= p.columns[f.column].encoder.at(f.k, values[f.column])
		}
		sum += product
	}
	return finite(sum)
}

// PredictSparse returns the prediction for a row of X that is zero but for the given columns,
// which count from 0 and increase. Its cost grows with their number, not with the model's columns.
func (p *Predictor) PredictSparse(columns []int, values []float64) (float64, error) {
	if len(columns) != len(values) {
		return math.NaN(), fault.Input("the row has %d columns for %d values", len(columns), len(values))
	}
	sum, previous := p.intercept, -1
	for k, j := range columns {
		if j <= previous || j >= p.inputs {
			return math.NaN(), fault.Input("entry %d of the row has column %d; columns must increase, from 0 to at most %d", k, j, p.inputs-1)
		}
		if !(math.Abs(values[k]) <= math.MaxFloat64) {
			return math.NaN(), fault.Input("column %d of the row is %v", j, values[k])
		}
		previous = j
		for _, t := range p.byInput[j] {
			product := t.coefficient * values[k]
			for _, f := range t.factors[1:] {
				product *= entry(columns, values, f.input)
			}
			sum += product
		}
	}
	return finite(sum)
}

func entry(columns []int, values []float64, column int) float64 {
	if k, found := slices.BinarySearch(columns, column); found {
		return values[k]
	}
	return 0
}

func finite(prediction float64) (float64, error) {
	if !(math.Abs(prediction) <= math.MaxFloat64) {
		return math.NaN(), fault.Input("the prediction overflows")
	}
	return prediction, nil
}
