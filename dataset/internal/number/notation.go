package number

import (
	"regexp"
	"strings"
)

// A Notation is a way in which people write numbers.
type Notation struct {
	Comma   bool // the decimal mark is a comma
	Grouped bool // the decimal mark is certain, so the other one may group thousands
}

var (
	typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "\u2019", " ")
	// Whole parts with digits grouped in threes, or in the Indian way.
	groupedWhole = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(( \d{3})+|(\.\d{3})+|(,\d\d)*(,\d{3})+)$`)
)

// Parse reads a finite number.
func (n Notation) Parse(text []byte) (float64, bool) {
	mark := byte('.')
	if n.Comma {
		mark = ','
	}
	if v, ok := parseDecimal(text, mark); ok {
		return v, true
	}
	return n.parseTypeset(text)
}

// parseTypeset reads a number with a true minus sign or with grouped digits.
func (n Notation) parseTypeset(text []byte) (float64, bool) {
	if len(text) == 0 || !IsDigit(text[len(text)-1]) || 'A' <= text[0] && text[0] <= 'z' {
		return 0, false
	}
	mark, other := ".", ","
	if n.Comma {
		mark, other = other, mark
	}
	whole, fraction, found := strings.Cut(typography.Replace(string(text)), mark)
	switch {
	case groupedWhole.MatchString(whole) && (n.Grouped || !strings.Contains(whole, other)):
		whole = strings.ReplaceAll(strings.ReplaceAll(whole, other, ""), " ", "")
	case strings.Contains(whole, other):
		return 0, false
	}
	if found {
		whole += "." + fraction
	}
	return Parse([]byte(whole))
}

// Is reports whether text is a number under either decimal mark.
func Is(text []byte) bool {
	if _, ok := (Notation{Grouped: true}).Parse(text); ok {
		return true
	}
	_, ok := Notation{Comma: true, Grouped: true}.Parse(text)
	return ok
}
