package parquet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// nullFolder is the value in the name of the folder for rows that have none.
const nullFolder = "__HIVE_DEFAULT_PARTITION__"

// addFolderFields adds a column for each folder key=value that the part lies in.
func (p *part) addFolderFields() {
	for folder := range strings.SplitSeq(path.Dir(p.file.Name), "/") {
		key, value, found := strings.Cut(folder, "=")
		key = unescape(key)
		if !found || slices.ContainsFunc(p.fields, func(f *field) bool { return f.Name == key }) {
			continue
		}
		f := &field{Column: format.Column{Name: key, Text: true}, constant: true}
		if value != nullFolder {
			f.value = []byte(unescape(value))
		}
		p.fields = append(p.fields, f)
		for k := range p.groups {
			p.groups[k].chunks = append(p.groups[k].chunks, chunk{field: f})
		}
	}
}

func unescape(name string) string {
	if plain, err := url.PathUnescape(name); err == nil {
		return plain
	}
	return name
}

// repeat gives the same value for each row. Among numbers it can only be null.
func repeat(value []byte, asText bool, rows int, to format.Sink) (err error) {
	null := []float64{math.NaN()}
	for ; rows > 0 && err == nil; rows-- {
		if asText {
			err = to.Text(value)
		} else {
			err = to.Numbers(null)
		}
	}
	return err
}

// A columnKey tells apart columns of one name by their order.
type columnKey struct {
	name   string
	repeat int
}

func (p *part) keys() []columnKey {
	keys, seen := make([]columnKey, len(p.fields)), map[string]int{}
	for j, f := range p.fields {
		keys[j] = columnKey{f.Name, seen[f.Name]}
		seen[f.Name]++
	}
	return keys
}

// kind is what must agree between parts. It is "" for a field of nulls alone,
// which agrees with any.
func (f *field) kind() string {
	switch {
	case f.Skip != "":
		return "is skipped (" + f.Skip + ")"
	case f.constant && f.value == nil:
		return ""
	case f.Text:
		return "holds text"
	}
	return "holds numbers"
}

// isDispensable reports whether other parts may lack a column. Pandas stores
// no index for a part whose labels happen to be evenly spaced.
func isDispensable(c format.Column) bool { return c.Skip != "" || c.RowLabels }

// join matches the columns of the parts by name, in the order of the first.
func (t *table) join(parts []*part) error {
	if withRows := slices.DeleteFunc(slices.Clone(parts), func(p *part) bool { return len(p.groups) == 0 }); len(withRows) > 0 {
		parts = withRows
	}
	for _, p := range parts {
		p.addFolderFields()
	}
	first, nulls := parts[0], &field{constant: true}
	if len(first.fields) == 0 {
		return inPart(first.file, message.ErrNoData)
	}
	if len(parts) == 1 {
		t.groups, t.columns = first.groups, make([]format.Column, len(first.fields))
		for j, f := range first.fields {
			t.columns[j] = f.Column
		}
		return nil
	}
	places, seen := map[columnKey]int{}, make([][]sighting, len(first.fields))
	for j, key := range first.keys() {
		places[key] = j
	}
	for _, p := range parts {
		order, err := p.match(first, places)
		if err != nil {
			return err
		}
		for j, k := range order {
			if k >= 0 {
				seen[j] = append(seen[j], sighting{p, k})
			}
		}
		if chunks := int64(len(t.groups)+len(p.groups)) * int64(len(order)); chunks > t.budget.size {
			return fmt.Errorf("the parts have %d row groups times columns in %d bytes: a folder must hold one table", chunks, t.budget.size)
		}
		for _, g := range p.groups {
			own := g.chunks
			g.chunks = slices.Repeat([]chunk{{field: nulls}}, len(order))
			for j, k := range order {
				if k >= 0 {
					g.chunks[j] = own[k]
				}
			}
			t.groups = append(t.groups, g)
		}
	}
	for _, sightings := range seen {
		column, err := t.reconcile(sightings)
		if err != nil {
			return err
		}
		if len(sightings) < len(parts) && !isDispensable(column) {
			return lacksColumn(parts, sightings)
		}
		t.columns = append(t.columns, column)
	}
	return nil
}

// match returns the part's field for each of the first part's, or −1.
func (p *part) match(first *part, places map[columnKey]int) ([]int, error) {
	order := slices.Repeat([]int{-1}, len(first.fields))
	for k, key := range p.keys() {
		if j, found := places[key]; found {
			order[j] = k
		} else if !isDispensable(p.fields[k].Column) {
			return nil, lacksColumn([]*part{first}, []sighting{{p, k}})
		}
	}
	return order, nil
}

// lacksColumn names the first of the parts that is not among the sightings, which are in their order.
func lacksColumn(parts []*part, sightings []sighting) error {
	k := 0
	for k < len(sightings) && sightings[k].part == parts[k] {
		k++
	}
	with := sightings[0]
	return fmt.Errorf("part %q has no column %s, but part %q has: a folder must hold one table", parts[k].file.Name, message.Quote(with.field().Name), with.part.file.Name)
}

// A sighting is a column in one part.
type sighting struct {
	part  *part
	index int // among its fields
}

func (s sighting) field() *field { return s.part.fields[s.index] }

// reconcile describes a column from all its sightings. If their kinds differ, those with no
// values have no say: pandas stores a column of text as doubles if it has only gaps.
func (t *table) reconcile(sightings []sighting) (format.Column, error) {
	lead, other := disagreement(sightings)
	if other != nil {
		for _, s := range sightings {
			if f := s.field(); f.Skip == "" && !f.constant && t.holdsOnlyGaps(s) {
				f.constant = true
			}
		}
		lead, other = disagreement(sightings)
	}
	f := lead.field()
	if other != nil {
		return f.Column, fmt.Errorf("column %s %s in part %q, but %s in part %q", message.Quote(f.Name), f.kind(), lead.part.file.Name, other.field().kind(), other.part.file.Name)
	}
	column := f.Column
	for _, s := range sightings {
		column.Category = column.Category || s.field().Category
		column.Precision = cmp.Or(column.Precision, s.field().Precision)
	}
	return column, nil
}

// disagreement returns the first sighting that has a kind, and the first of another kind, or nil.
func disagreement(sightings []sighting) (lead sighting, other *sighting) {
	lead = sightings[0]
	for _, s := range sightings {
		switch kind := s.field().kind(); {
		case kind == "":
		case lead.field().kind() == "":
			lead = s
		case kind != lead.field().kind():
			return lead, &s
		}
	}
	return lead, nil
}

// holdsOnlyGaps reads a column of a part up to its first value. A damaged one may hold anything.
func (t *table) holdsOnlyGaps(s sighting) bool {
	c := &t.cursor
	for _, g := range s.part.groups {
		if int64(g.rows) > limit.Values(t.budget.size) {
			return false
		}
		own := g.chunks[s.index]
		c.start(&g, &own, &t.codecs, &budget{size: g.file.Size})
		for c.rowsLeft > 0 {
			if c.nextPage() != nil || c.send(c.page.rows, gapSink{}) != nil {
				return false
			}
		}
	}
	return true
}

// A gapSink refuses any value.
type gapSink struct{}

var errNoGap = errors.New("there is a value")

func (gapSink) Numbers(values []float64) error {
	if slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) }) {
		return errNoGap
	}
	return nil
}

func (gapSink) Text(value []byte) error {
	if !cells.IsMissing(value) {
		return errNoGap
	}
	return nil
}
