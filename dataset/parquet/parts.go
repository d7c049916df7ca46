package parquet

import (
	"fmt"
	"math"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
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

// isDispensable reports whether other parts may lack the field. Pandas stores
// no index for a part whose labels happen to be evenly spaced.
func (f *field) isDispensable() bool { return f.Skip != "" || f.RowLabels }

// A sighting is the part, and its field, that decided the kind of a column.
type sighting struct {
	part  *part
	field *field
}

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
	places, seen := map[columnKey]int{}, make([]sighting, len(first.fields))
	for j, key := range first.keys() {
		places[key], seen[j] = j, sighting{first, first.fields[j]}
	}
	for _, p := range parts {
		order, err := p.match(places, seen)
		if err != nil {
			return err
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
	for _, s := range seen {
		t.columns = append(t.columns, s.field.Column)
	}
	return nil
}

// match returns the part's field for each column of the table. One that is
// dispensable may be absent, and then has −1.
func (p *part) match(places map[columnKey]int, seen []sighting) ([]int, error) {
	lacks := func(without, with *part, f *field) error {
		return fmt.Errorf("part %q has no column %s, but part %q has: a folder must hold one table", without.file.Name, message.Quote(f.Name), with.file.Name)
	}
	order := slices.Repeat([]int{-1}, len(seen))
	for k, key := range p.keys() {
		f := p.fields[k]
		j, found := places[key]
		switch {
		case !found && f.isDispensable():
			continue
		case !found:
			return nil, lacks(seen[0].part, p, f)
		case seen[j].field.kind() == "":
			seen[j] = sighting{p, f}
		case f.kind() != "" && f.kind() != seen[j].field.kind():
			return nil, fmt.Errorf("column %s %s in part %q, but %s in part %q", message.Quote(f.Name), seen[j].field.kind(), seen[j].part.file.Name, f.kind(), p.file.Name)
		}
		order[j] = k
	}
	for j, s := range seen {
		if order[j] < 0 && !s.field.isDispensable() {
			return nil, lacks(p, s.part, s.field)
		}
	}
	return order, nil
}
