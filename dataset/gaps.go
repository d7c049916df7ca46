package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// screenRows returns which rows to leave out. It takes NaN in y or weights,
// either of which may be nil, as missing.
func (t *table) screenRows(y, weights []float64) ([]bool, error) {
	policy, predicting := t.opts.missing(), t.opts.predicting()
	if predicting && policy.fills() {
		t.fillEmptyRows()
	}
	drop := mask(t.rows, t.empty)
	for i := range drop {
		drop[i] = drop[i] || !predicting && (y != nil && math.IsNaN(y[i]) || weights != nil && math.IsNaN(weights[i]))
	}
	gaps := t.withGaps()
	if policy == MissingError && len(gaps) > 0 {
		return nil, t.gapError(gaps)
	}
	for _, c := range gaps {
		if !t.dropsRows(c) && c.saved != nil && c.saved.Means == nil {
			return nil, t.errorAt(c, c.firstGap, "the value is missing, and the model holds no mean to fill in: pass "+option.MissingDrop)
		}
	}
	t.counted.dropped += t.rows - t.markGaps(drop, t.dropping())
	return drop, nil
}

// withGaps returns the columns whose gaps matter.
func (t *table) withGaps() []*column {
	return slices.DeleteFunc(slices.Clone(t.stored), func(c *column) bool {
		return c.firstGap == 0 || c.leftOut || t.opts.predicting() && c.role != predictor
	})
}

func (t *table) dropsRows(c *column) bool {
	return t.opts.missing() == MissingDrop || c.role != predictor
}

// dropping returns the columns whose gaps cost rows.
func (t *table) dropping() []*column {
	return slices.DeleteFunc(t.withGaps(), func(c *column) bool { return !t.dropsRows(c) })
}

// fillEmptyRows makes ordinary gaps of the cells of empty rows.
func (t *table) fillEmptyRows() {
	if len(t.empty) == 0 || slices.ContainsFunc(t.predictors, func(c *column) bool { return c.saved.Means == nil }) {
		return
	}
	t.counted.filledIn += len(t.empty)
	t.counted.empty -= len(t.empty)
	for _, c := range t.stored {
		c.addGap(t.firstEmpty)
	}
	t.empty = nil
}

// markGaps marks the rows that have a gap in any of the columns, and returns the
// number of rows that are still unmarked.
func (t *table) markGaps(marked []bool, columns []*column) (unmarked int) {
	for _, c := range columns {
		for i, v := range t.values(c) {
			marked[i] = marked[i] || math.IsNaN(v)
		}
	}
	for _, m := range marked {
		if !m {
			unmarked++
		}
	}
	return unmarked
}

// completeRows counts the rows with a value in each of the columns.
func (t *table) completeRows(columns ...*column) int {
	if !slices.ContainsFunc(columns, func(c *column) bool { return c.firstGap > 0 }) {
		return t.rows - len(t.empty)
	}
	return t.markGaps(mask(t.rows, t.empty), columns)
}

func earliestGap(columns []*column) *column {
	return slices.MinFunc(columns, func(a, b *column) int { return cmp.Compare(a.firstGap, b.firstGap) })
}

func (t *table) noteDropped() {
	n := t.counted
	if n.filledIn > 0 {
		t.notef("filled in %s with nothing but empty cells, from %s", message.Count(n.filledIn, "row"), t.place(t.firstEmpty))
	}
	if n.empty > n.totals {
		t.notef("left out %s with nothing but empty cells, from %s", message.Count(n.empty-n.totals, "row"), t.place(t.firstEmpty))
	}
	if n.dropped == n.empty {
		return
	}
	note := fmt.Sprintf("left out %d of %d rows for their missing values", n.dropped-n.empty, n.rows-n.empty)
	if dropping := t.dropping(); len(dropping) > 0 {
		c := earliestGap(dropping)
		note += fmt.Sprintf(", the first on %s in %s", t.place(c.firstGap), message.Quote(c.name))
	}
	if t.opts.predicting() && t.opts.Missing == "" && len(t.opts.Schema.Columns) > 0 {
		note += " (" + option.MissingMean + " fills in the training means)"
	}
	t.notes = append(t.notes, note)
}

// noteFilled says what became of the gaps in the rows that were kept.
func (t *table) noteFilled() {
	policy := t.opts.missing()
	var filled, flagged, levels []string
	for _, c := range t.predictors {
		switch keep := policy == MissingKeep; {
		case c.firstGap == 0 || !policy.fills():
		case keep && c.encoding.GapIndicator:
			flagged = append(flagged, c.name)
		case keep && slices.Contains(c.encoding.Levels, gapLevel):
			levels = append(levels, c.name)
		default:
			filled = append(filled, c.name)
		}
	}
	if len(filled) > 0 {
		t.notef("filled in the mean for missing values of %s", message.List(filled))
	}
	if len(flagged) > 0 {
		t.notef(`filled in the mean for missing values of %s, and marked them in an indicator "… is missing"`, message.List(flagged))
	}
	if len(levels) > 0 {
		t.notef("kept the missing values of %s as a level", message.List(levels))
	}
}

// gapError shows where the gaps are, and what each remedy would keep.
func (t *table) gapError(gaps []*column) error {
	first := earliestGap(gaps)
	return t.errorAt(first, first.firstGap, "the value is %s\n%s", cmp.Or(t.gapName, "missing"), t.describeGaps(gaps))
}

func (t *table) nothingLeftError() error {
	gaps := t.withGaps()
	if len(gaps) == 0 {
		return errors.New("every row lacks its response or its weight")
	}
	return errors.New("every row has a missing value\n" + t.describeGaps(gaps))
}

func (t *table) describeGaps(gaps []*column) string {
	const shown = 6
	rows, counts := t.rows-len(t.empty), map[*column]int{}
	if t.counted.rows > t.rows || t.pass != nil && !t.pass.ended { // the store has only some of the rows
		return option.MissingDrop + " leaves out rows with gaps, " + option.MissingMean + " fills in the means, " + option.MissingKeep +
			" also lets the model use the fact that a value is missing, and " + option.Ignore + " skips a column"
	}
	var essential, mild []*column // those that no remedy fills in; those with few gaps
	for _, c := range gaps {
		counts[c] = rows - t.completeRows(c)
		if c.role != predictor {
			essential = append(essential, c)
		}
		if c.role != predictor || 2*counts[c] <= rows {
			mild = append(mild, c)
		}
	}
	worst := slices.SortedStableFunc(slices.Values(gaps), func(a, b *column) int { return counts[b] - counts[a] })
	var items []string
	for _, c := range worst[:min(len(worst), shown)] {
		items = append(items, fmt.Sprintf("%d in %s", counts[c], message.Quote(c.name)))
	}
	if len(worst) > shown {
		items = append(items, "and no more than that in each of "+message.Count(len(worst)-shown, "other column"))
	}
	complete, fillable := t.completeRows(gaps...), t.completeRows(essential...)
	lines := []string{fmt.Sprintf("%d of %d rows have gaps: %s", rows-complete, rows, strings.Join(items, ", "))}
	remedy := func(name string, kept int, how string) {
		lines = append(lines, fmt.Sprintf("%s keeps %s%s", name, message.Count(kept, "row"), how))
	}
	training := t.opts.Schema == nil
	if training && len(essential) < len(gaps) {
		remedy(option.MissingKeep, fillable, ", and lets the model use the fact that a value is missing")
	}
	if len(essential) < len(gaps) {
		remedy(option.MissingMean, fillable, ", and fills in the means")
	}
	remedy(option.MissingDrop, complete, "")
	if kept := t.completeRows(mild...); training && kept > complete {
		lines[len(lines)-1] += fmt.Sprintf(", or %d with "+option.Ignore+" on the %s that most rows lack", kept, message.Count(len(gaps)-len(mild), "column"))
	}
	return strings.Join(lines, "\n")
}
