package dataset

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/internal/header"
	"github.com/sqrtreg/sqrtreg/internal/wildcard"
)

func (t *table) setNames(given []string) {
	t.unnamed = max(0, slices.IndexFunc(given, func(name string) bool { return name != "" }))
	names, renamed := header.Unique(given)
	for j, name := range names {
		t.columns[j].name = name
	}
	if len(renamed) > 0 {
		t.notef("the header repeats names; the later columns are called %s", message.List(renamed))
	}
}

func (t *table) names() []string {
	var names []string
	for j := range t.columns {
		if name := t.columns[j].name; name != "" {
			names = append(names, name)
		}
	}
	return names
}

// describeColumns tells the user what there is to choose from.
func (t *table) describeColumns() string {
	switch {
	case !t.named:
		return fmt.Sprintf("the file has no header (see "+option.Header+"), so give a number from 1 to %d", len(t.columns))
	case len(t.columns) == 1:
		return fmt.Sprintf("the only column is %s (see "+option.Delimiter+")", message.List(t.names()))
	}
	return "the columns are " + message.List(t.names())
}

// find looks for a name, and then for a number.
func (t *table) find(by, key string) (*column, error) {
	key = norm.NFC.String(strings.TrimSpace(key))
	j := t.findName(key)
	if position, err := strconv.Atoi(key); j < 0 && err == nil && position >= 1 && position <= len(t.columns) {
		j = position - 1
	}
	if j < 0 {
		return nil, fmt.Errorf("%s: there is no column %s; %s", by, message.Quote(key), t.describeColumns())
	}
	return &t.columns[j], nil
}

// findName prefers the exact name to one in another case. It returns -1 for neither.
func (t *table) findName(name string) int {
	if name == "" {
		return -1
	}
	if j := slices.IndexFunc(t.columns, func(c column) bool { return c.name == name }); j >= 0 {
		return j
	}
	return onlyIndex(len(t.columns), func(j int) bool { return strings.EqualFold(t.columns[j].name, name) })
}

// claim gives a role to the columns that an option names.
func (t *table) claim(by string, r role, keys ...string) error {
	for _, key := range keys {
		if key == "" {
			continue
		}
		c, err := t.find(by, key)
		if err != nil {
			return err
		}
		if c.role == label && r == skipped { // it is no predictor either way
			continue
		}
		if c.role != unassigned && c.role != r {
			return fmt.Errorf("%s: column %s has another use already", by, message.Quote(key))
		}
		c.role, c.kind = r, numeric
		if r == predictor {
			c.kind, c.categorical = textual, true
		}
	}
	return nil
}

// splitPatterns takes a key with a * for a pattern, if it is no column's name and matches some.
func (t *table) splitPatterns(keys []string) (patterns, names []string) {
	for _, key := range keys {
		pattern := norm.NFC.String(strings.TrimSpace(key))
		matches := func(name string) bool { return wildcard.Match(pattern, name) }
		if strings.Contains(key, "*") && t.findName(pattern) < 0 && slices.ContainsFunc(t.names(), matches) {
			patterns = append(patterns, pattern)
		} else {
			names = append(names, key)
		}
	}
	return patterns, names
}

func (t *table) claimLabels() error {
	t.labels = map[string]*column{}
	for _, use := range slices.Sorted(maps.Keys(t.opts.Labels)) {
		c, err := t.find(option.Named(use), t.opts.Labels[use])
		if err == nil {
			err = t.claim(option.Named(use), label, t.opts.Labels[use])
		}
		if err != nil {
			return err
		}
		c.kind, t.labels[use] = textual, c
	}
	return nil
}

func (t *table) withRole(r role) (columns []*column) {
	for j := range t.columns {
		if t.columns[j].role == r {
			columns = append(columns, &t.columns[j])
		}
	}
	return columns
}

// wantsResponse reports whether a response column is still to be found.
func (t *table) wantsResponse() bool {
	return t.opts.Response == "" && t.opts.ResponseFile == "" && !t.opts.NoResponse
}

func (t *table) responseCandidates() []*column {
	return slices.DeleteFunc(t.withRole(unassigned), func(c *column) bool { return !delimited.IsResponseName(c.name) })
}

func (t *table) assignRoles() error {
	if err := t.claim(option.Response, response, t.opts.Response); err != nil {
		return err
	}
	if err := t.claim(option.Weights, weight, t.opts.Weights); err != nil {
		return err
	}
	t.nameUnnamed()
	if t.opts.Schema != nil {
		return t.matchSchema(t.opts.Schema)
	}
	if err := t.claimLabels(); err != nil {
		return err
	}
	patterns, names := t.splitPatterns(t.opts.Ignore)
	if err := t.claim(option.Ignore, skipped, names...); err != nil {
		return err
	}
	if err := t.claim(option.Categorical, predictor, t.opts.Categorical...); err != nil {
		return err
	}
	if t.wantsResponse() {
		candidates := t.responseCandidates()
		if len(candidates) != 1 {
			return fmt.Errorf("there is not exactly one column named y, target, response or label, and not ignored: choose the response with "+option.Response+"; %s", t.describeColumns())
		}
		candidates[0].role, candidates[0].kind = response, numeric
	}
	for _, c := range t.withRole(unassigned) {
		if slices.ContainsFunc(patterns, func(pattern string) bool { return wildcard.Match(pattern, c.name) }) {
			c.role = skipped
		}
	}
	if first := &t.columns[0]; first.name == "" && first.role == unassigned {
		first.role = skipped
		t.notef("skipped the first column, which has no name, as row labels")
	} else if first.name == "" {
		first.name = "(row labels)"
	}
	for _, c := range t.withRole(unassigned) {
		c.role = predictor
	}
	return nil
}

// nameUnnamed numbers the predictors of a table without a header as those of a
// matrix would be.
func (t *table) nameUnnamed() {
	if t.named {
		return
	}
	for j, c := range t.withRole(unassigned) {
		c.name = header.Default(j)
	}
	for _, c := range t.withRole(response) {
		c.name = "y"
	}
	for _, c := range t.withRole(weight) {
		c.name = "weight"
	}
}

// onlyIndex returns the one index below n that matches, or -1 for none or several.
func onlyIndex(n int, match func(int) bool) int {
	found := -1
	for i := range n {
		if match(i) {
			if found >= 0 {
				return -1
			}
			found = i
		}
	}
	return found
}
