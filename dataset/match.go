package dataset

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// matchSchema finds the columns of a schema in a table of new data.
func (t *table) matchSchema(s *Schema) error {
	wanted := s.Columns
	if len(wanted) == 0 { // the model was fitted to a matrix
		if s.Width > len(t.columns) {
			return t.widthError(len(t.columns), s.Width)
		}
		for j := range s.Width {
			wanted = append(wanted, Column{Name: defaultName(j)})
		}
	}
	var found []*column
	var err error
	if t.named && (len(s.Columns) > 0 || t.findName(defaultName(0)) >= 0) {
		found, err = t.matchNames(wanted)
	} else {
		found, err = t.matchPositions(s, wanted)
	}
	if err != nil {
		return err
	}
	for k, c := range found {
		if c.role != unassigned {
			return fmt.Errorf("column %d cannot be the model's %s: it has another use already", c.field+1, message.Quote(wanted[k].Name))
		}
		c.role, c.kind, c.saved, c.name, c.levels = predictor, numeric, &wanted[k], wanted[k].Name, wanted[k].Levels
		if len(c.levels) > 0 {
			c.kind = textual
		}
	}
	t.predictors = found
	t.matchResponse(s)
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

// matchNames takes a name in another case if no other column can be meant.
func (t *table) matchNames(wanted []Column) ([]*column, error) {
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
	var found []*column
	var absent []string
	for _, w := range wanted {
		if c, ok := exact[w.Name]; ok {
			found = append(found, c)
		} else if alike := folded[strings.ToLower(w.Name)]; len(alike) == 1 {
			found = append(found, alike[0])
		} else {
			absent = append(absent, w.Name)
		}
	}
	if len(absent) > 0 {
		return nil, fmt.Errorf("the file lacks %s that the model needs: %s; %s", message.Count(len(absent), "column"), message.List(absent), t.describeColumns())
	}
	return found, nil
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
