package dataset

import (
	"slices"
	"strconv"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
)

// wordTable has columns of two words in turn, and counts the values that are taken from it.
type wordTable struct {
	columns []format.Column
	groups  []int
	taken   []int // by column
}

func (w *wordTable) Columns() []format.Column { return w.columns }
func (w *wordTable) Groups() []int            { return w.groups }

func (w *wordTable) Read(_, column, _, rows int, to format.Sink) error {
	for i := range rows {
		if err := to.Text([]byte([]string{"north", "south"}[i%2])); err != nil {
			return err
		}
		w.taken[column]++
	}
	return nil
}

func TestTheSamplesThatDecideKindsStaySmallTogether(t *testing.T) {
	for _, c := range []struct{ columns, sampled int }{
		{3, 1000},    // as many as of delimited text
		{4096, 256},  // 2²⁰ cells in all
		{140_000, 8}, // and never fewer than these
	} {
		source := &wordTable{groups: []int{5, 2000}, taken: make([]int, c.columns)}
		var names []string
		for j := range c.columns {
			names = append(names, "c"+strconv.Itoa(j))
			source.columns = append(source.columns, format.Column{Name: names[j], Text: true})
		}
		table, err := newTable(c.columns, names, &Options{NoResponse: true})
		if err != nil {
			t.Fatal(err)
		}
		if err := table.start(nil); err != nil {
			t.Fatal(err)
		}
		if err := table.decideKinds(t.Context(), source, source.columns); err != nil {
			t.Fatal(err)
		}
		if least, most := slices.Min(source.taken), slices.Max(source.taken); least != c.sampled || most != c.sampled {
			t.Errorf("of %d columns, from %d to %d values each were sampled, not %d", c.columns, least, most, c.sampled)
		}
		if len(table.stored) != c.columns || slices.ContainsFunc(table.stored, func(c *column) bool { return c.kind != textual }) {
			t.Errorf("of %d columns of words, not all are taken for text", c.columns)
		}
	}
}
