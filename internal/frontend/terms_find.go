package frontend

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/internal/infer"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
	"github.com/sqrtreg/sqrtreg/internal/wildcard"
)

// findAll returns the terms that some names stand for.
func (t *Terms) findAll(names []string) (found []int, err error) {
	for _, name := range names {
		products, err := t.products(name)
		if err != nil {
			products = t.matching(name)
		}
		if len(products) == 0 {
			return nil, err
		}
		usable := slices.DeleteFunc(slices.Clone(products), t.redundant)
		if len(usable) == 0 {
			return nil, t.explainRedundant(name, products[0])
		}
		for _, factors := range usable {
			found = append(found, t.position(factors))
		}
	}
	return found, nil
}

// matching returns the factors of the term of this name, or else of those that fit it as a pattern.
func (t *Terms) matching(pattern string) (products [][]int) {
	for term := range t.count() {
		factors := t.factors(term)
		name := monomial.Name(factors, t.inputName)
		if name == pattern {
			return [][]int{factors}
		}
		if len(factors) > 0 && (wildcard.Match(pattern, name) || wildcard.Match(pattern, monomial.Name(factors, t.variableName))) {
			products = append(products, factors)
		}
	}
	return products
}

// products reads a name such as area, zone=centre or area^2*zone, in which a
// categorical column stands for each of its levels. It returns the factors of each term.
func (t *Terms) products(name string) ([][]int, error) {
	parts, degree := []string{name}, 1
	if t.monomials != nil {
		degree = t.monomials.Degree()
	}
	if t.inputs(name) == nil {
		parts = strings.Split(name, "*")
	}
	products := [][]int{nil}
	for _, part := range parts {
		base, power := part, 1
		if at := strings.LastIndex(part, "^"); at >= 0 && t.inputs(part) == nil {
			if n, err := strconv.Atoi(part[at+1:]); err == nil && n > 0 {
				base, power = part[:at], n
			}
		}
		inputs := t.inputs(base)
		switch {
		case len(parts) > 1 && slices.Contains(parts, ""):
			return nil, fmt.Errorf("no predictor fits the pattern %q", name)
		case inputs == nil:
			return nil, t.explainUnknown(base)
		case power > degree-len(products[0]):
			return nil, fmt.Errorf("%q needs a %sdegree above %d", name, t.dashes, degree)
		}
		var longer [][]int
		for _, factors := range products {
			for _, j := range inputs {
				longer = append(longer, slices.Sorted(slices.Values(slices.Concat(factors, slices.Repeat([]int{j}, power)))))
			}
		}
		products = longer
	}
	return products, nil
}

// inputs returns those of a column of the file, by name or number from 1, or the
// one of a level. Unnamed columns are x1, x2, …
func (t *Terms) inputs(name string) []int {
	if j := slices.Index(t.data.Names, name); j >= 0 {
		return []int{j}
	}
	if t.data.Names == nil {
		if n, err := strconv.Atoi(strings.TrimPrefix(name, "x")); err == nil && n >= 1 && n <= t.width() {
			return []int{n - 1}
		}
	}
	for _, key := range []func(variable) string{
		func(v variable) string { return v.Name },
		func(v variable) string { return strconv.Itoa(v.Field) },
	} {
		if k := slices.IndexFunc(t.variables, func(v variable) bool { return key(v) == name }); k >= 0 {
			return t.variables[k].inputs
		}
	}
	return nil
}

func (t *Terms) explainRedundant(name string, factors []int) error {
	for _, j := range factors {
		if t.variables != nil && t.variables[t.variableOf[j]].omitted == j {
			return fmt.Errorf("%q is the reference that the other levels are compared with: pick another with %sreference", t.data.Names[j], t.dashes)
		}
		if slices.Contains(t.omitted, j) {
			return fmt.Errorf("%q is a reference, which is left out", t.inputName(j))
		}
	}
	return fmt.Errorf("%q adds nothing to the terms of lower degree", name)
}

func (t *Terms) explainUnknown(name string) error {
	if t.data.Names == nil {
		return fmt.Errorf("there is no column %q: they are x1 to x%d", name, t.width())
	}
	if name == t.data.Schema.Response {
		return fmt.Errorf("%q is the response", name)
	}
	for _, v := range t.variables {
		if v.reference == name && name != "" {
			return fmt.Errorf("%q is the reference that the other level is compared with: name %q", name, v.Name)
		}
	}
	return fmt.Errorf("no predictor is named %q%s", name, t.suggest(name))
}

// suggest lists the inputs whose names begin as a wrong one does, or else the first few.
func (t *Terms) suggest(wrong string) string {
	start := []rune(strings.ToLower(wrong))
	for ; len(t.data.Names) > 0; start = start[:len(start)-1] {
		alike := slices.DeleteFunc(slices.Clone(t.data.Names), func(name string) bool {
			return !strings.HasPrefix(strings.ToLower(name), string(start))
		})
		if len(alike) > 0 {
			return "; the nearest are " + infer.Join(alike)
		}
	}
	return ""
}
