package dataset

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/internal/header"
)

// matchSchema finds the columns of a schema in a table of new data.
func (t *table) matchSchema(s *Schema) error {
	wanted, byName := s.Columns, t.named
	if len(wanted) == 0 { // the model was fitted to a matrix
		byName = t.named && (t.findName(header.Default(0)) >= 0 || t.hasUsedNames())
		if s.Width > len(t.columns) && (!byName || t.opts.Used == nil || s.Width > limit.TableColumns) {
			return t.widthError(len(t.columns), s.Width)
		}
		for j := range s.Width {
			wanted = append(wanted, Column{Name: header.Default(j)})
		}
	}
	var err error
	if byName {
		t.predictors = t.matchNames(wanted)
	} else {
		t.predictors, err = t.matchPositions(s, wanted)
	}
	if err != nil {
		return err
	}
	var absent []string
	first := 0
	for k, c := range t.predictors {
		w := &wanted[k]
		used := t.opts.Used == nil || slices.Contains(t.opts.Used[first:][:w.width()], true)
		first += w.width()
		switch {
		case c == nil || !used && c.role != unassigned:
			t.predictors[k] = &column{name: w.Name, role: skipped, saved: w, encoding: w, absent: used}
			if used {
				absent = append(absent, w.Name)
			}
		case c.role != unassigned:
			return fmt.Errorf("column %d cannot be the model's %s: it has another use already", c.field+1, message.Quote(w.Name))
		case used:
			c.adopt(w)
		default:
			c.role, c.saved, c.encoding = skipped, w, w
		}
	}
	t.matchResponse(s)
	return t.checkAbsent(absent)
}

// adopt makes a column the predictor that a schema describes.
func (c *column) adopt(saved *Column) {
	c.role, c.kind, c.saved, c.name, c.levels = predictor, numeric, saved, saved.Name, saved.Levels
	c.encoding = saved
	if len(c.levels) > 0 {
		c.kind = textual
	}
	if saved.Decimal != "" {
		c.quantity.Mark = saved.Decimal[0]
	}
}

// hasUsedNames looks for x2, x7, …, the columns of a matrix that a model uses.
func (t *table) hasUsedNames() bool {
	j := slices.Index(t.opts.Used, true)
	return j >= 0 && t.findName(header.Default(j)) >= 0
}

func (t *table) checkAbsent(absent []string) error {
	switch {
	case len(absent) == 0:
	case t.opts.HeldOut && len(absent) < len(t.opts.Schema.Columns):
		t.notef("the file lacks %s: filled in the training means", message.List(absent))
	default:
		return fmt.Errorf("the file lacks %s that the model needs: %s; %s", message.Count(len(absent), "column"), message.List(absent), t.describeColumns())
	}
	return nil
}

func (t *table) matchResponse(s *Schema) {
	if !t.wantsResponse() {
		return
	}
	candidates := t.responseCandidates()
	if j := t.findName(s.Response); t.named && j >= 0 {
		candidates = []*column{&t.columns[j]}
	} else if !t.named && len(t.columns) == s.Fields && s.ResponseField > 0 {
		candidates = []*column{&t.columns[s.ResponseField-1]}
	} else if s.Response != "" {
		return
	}
	if len(candidates) == 1 && candidates[0].role == unassigned {
		candidates[0].role, candidates[0].kind = response, numeric
	}
}

// matchNames takes a name in another case if no other column can be meant. It
// gives nil for a column that is not there.
func (t *table) matchNames(wanted []Column) []*column {
	exact, folded := map[string]*column{}, map[string][]*column{}
	for j := range t.columns {
		exact[t.columns[j].name] = &t.columns[j]
	}
	spare := maps.Clone(exact)
	delete(spare, t.opts.Schema.Response)
	for _, w := range wanted {
		delete(spare, w.Name)
	}
	for name, c := range spare {
		folded[strings.ToLower(name)] = append(folded[strings.ToLower(name)], c)
	}
	found := make([]*column, len(wanted))
	for k, w := range wanted {
		if alike := folded[strings.ToLower(w.Name)]; exact[w.Name] == nil && len(alike) == 1 {
			found[k] = alike[0]
		} else {
			found[k] = exact[w.Name]
		}
	}
	return found
}

// matchPositions takes a table that is laid out like the model's, with or
// without the response, or that holds the predictors alone.
func (t *table) matchPositions(s *Schema, wanted []Column) ([]*column, error) {
	t.notef("matched the columns to the model's by position, for want of names")
	free := slices.DeleteFunc(t.withRole(unassigned), func(c *column) bool {
		return t.named && (c.name == "" || delimited.IsResponseName(c.name))
	})
	if len(free) == len(wanted) {
		return free, nil
	}
	lacksResponse := s.ResponseField > 0 && len(t.columns) == s.Fields-1
	if len(s.Columns) == 0 || len(t.columns) != s.Fields && !lacksResponse {
		return nil, t.widthError(len(free), len(wanted))
	}
	var found []*column
	for _, w := range wanted {
		j := w.Field - 1
		if lacksResponse && w.Field > s.ResponseField {
			j--
		}
		found = append(found, &t.columns[j])
	}
	return found, nil
}

func (t *table) widthError(have, want int) error {
	return fmt.Errorf("the file has %s, but the model needs %d, and there are no names to match; if one is the response, pass "+option.Response, message.Count(have, "column"), want)
}
