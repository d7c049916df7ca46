package sqrtreg

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sqrtreg/sqrtreg/internal/infer"
	"github.com/sqrtreg/sqrtreg/internal/inspect"
	"github.com/sqrtreg/sqrtreg/internal/path"
	"github.com/sqrtreg/sqrtreg/internal/stats"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
)

// rows returns nil if there are none to look at, or no time.
func (c *call) rows(ctx context.Context) *inspect.Rows {
	if c.job.Data.Original != nil || ctx.Err() != nil {
		return nil
	}
	return &inspect.Rows{Data: c.job.Data, Counts: c.options.CountWeights, Centred: !c.options.NoIntercept}
}

// inspect adds to a chosen model the notes that need its rows. It reports whether they
// find fault with the response.
func (c *call) inspect(ctx context.Context, m *Model, p *path.Point) (badResponse bool) {
	rows := c.rows(ctx)
	if rows == nil {
		return false
	}
	inputs := inputColumns(m)
	looked := slices.Compact(slices.Sorted(slices.Values(slices.Concat(inputs, p.Fit.Support))))
	columns, response := rows.Columns(looked, p.Spread), rows.Response(p.Variance)

	var codes []namedCode
	if response != nil {
		codes = append(codes, namedCode{"the response", response})
	}
	for _, j := range inputs {
		if code := columns[j].Code; code != nil {
			codes = append(codes, namedCode{strconv.Quote(c.name(j)), code})
		}
	}
	var wild *inspect.Wild
	if response == nil && m.Loss != HuberLoss && !p.Exact(p.Fit.Residual) {
		wild = rows.Wild(c.e, p.Fit, m.Sigma*m.Sigma)
	}
	m.Notes = slices.Concat(m.Notes, codeNotes(codes), c.wildNotes(wild), thinNotes(m, columns))
	return response != nil || wild != nil
}

// inputColumns returns the columns that hold the inputs on which a model depends.
func inputColumns(m *Model) (columns []int) {
	if m.Degree == 0 {
		return m.fit().Support
	}
	for j, used := range m.UsedInputs() {
		if used {
			columns = append(columns, j+1) // the monomial 1 comes first
		}
	}
	return columns
}

type namedCode struct {
	name string
	*inspect.Code
}

// codeNotes has one note on all codes, which gives the first in full.
func codeNotes(codes []namedCode) []string {
	if codes == nil {
		return nil
	}
	first, value := codes[0], strconv.FormatFloat(codes[0].Value, 'f', -1, 64)
	note := fmt.Sprintf("In %s, %d rows hold %s, far outside the others (%.6g to %.6g).", first.name, first.Rows, value, first.Least, first.Greatest)
	var others []string
	for _, code := range codes[1:] {
		others = append(others, fmt.Sprintf("%v in %s", code.Value, code.name))
	}
	if others != nil {
		note += " Likewise " + infer.Join(others) + "."
	}
	return []string{note + " If that is a code for a gap, read it as one (--na " + value + "), or leave those rows out."}
}

func (c *call) wildNotes(wild *inspect.Wild) []string {
	if wild == nil {
		return nil
	}
	var places []string
	for _, i := range wild.Rows {
		if c.options.RowName != nil {
			places = append(places, c.options.RowName(i))
		} else {
			places = append(places, fmt.Sprintf("row %d (from 0)", i))
		}
	}
	note := fmt.Sprintf("The residual of %s is %.4g, where the others have a standard deviation of %.3g.", places[0], wild.Residual, wild.Spread)
	if len(places) > 1 {
		note += " Likewise " + infer.Join(places[1:]) + "."
	}
	return []string{note + " Such a row inflates σ̂ and can hide true effects: " +
		"correct it if it is a slip, or use the Huber loss (--loss huber, or HuberLoss)."}
}

// thinNotes names the columns that rest on few rows, by decreasing effect. It passes over those
// that noise alone would give, as cross-validation selects them freely and they move nothing.
func thinNotes(m *Model, columns map[int]inspect.Column) []string {
	// Before it was shrunk, an effect was larger by about λ·σ̂/√m. Its standard error is σ̂/√(m − 2k),
	// where each of k columns costs a row to fit and one to find.
	rows, spare := float64(m.Rows), float64(max(m.Rows-2*len(m.Coefficients), 1))
	least := m.Sigma * (tuning.Formula(m.Columns)/math.Sqrt(spare) - m.Lambda/math.Sqrt(rows))
	if m.Lambda >= tuning.Formula(m.Columns) {
		least = 0
	}
	thin := slices.DeleteFunc(slices.Clone(m.Coefficients), func(c Coefficient) bool {
		return columns[c.Index].Thin == 0 || math.Abs(c.Effect) < least
	})
	if len(thin) == 0 {
		return nil
	}
	slices.SortStableFunc(thin, func(a, b Coefficient) int { return cmp.Compare(math.Abs(b.Effect), math.Abs(a.Effect)) })
	var names []string
	for _, c := range thin {
		names = append(names, fmt.Sprintf("%q (%d)", c.Name, columns[c.Index].Thin))
	}
	return []string{fmt.Sprintf("Some selected columns rest on fewer than %d rows: %s. Their coefficients fit just those rows, "+
		"and say little of others: check the rows, or merge rare levels.", inspect.FewRows, infer.Join(names))}
}

// noteSerial tells where random folds have trained on the neighbours of each held-out row,
// although those share its noise.
func (c *call) noteSerial(ctx context.Context, m *Model, p *path.Point) {
	o, rows := c.options, c.rows(ctx)
	randomFolds := o.Forward == 0 && o.FoldLabels == nil && len(o.Splits) == 0 && o.Validation == nil
	if rows == nil || !randomFolds || sortedByClass(rows.Y) || p.Exact(p.Fit.Residual) {
		return
	}
	together := o.FoldBy
	if together == nil {
		together = o.Clusters
	}
	if correlation, follow := stats.Serial(rows.Residuals(c.e, p.Fit), o.Weights, together); follow {
		m.Notes = append(m.Notes, fmt.Sprintf("The residuals follow one another, with a correlation of %.2f from row to row, so random folds "+
			"may understate the error on new rows. If the rows are in order of time, test on later ones (--forward 5, or Forward); "+
			"if they come in groups, keep each in one fold (--fold-by, or FoldBy).", correlation))
	}
}

// sortedByClass reports a response in a few long runs, which its residuals follow whatever the noise.
func sortedByClass(y []float64) bool {
	const shortestRun = 20
	return len(slices.Compact(slices.Clone(y))) <= min(len(y)/shortestRun, 10)
}
