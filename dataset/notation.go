package dataset

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
)

// A notation is a way in which people write numbers.
type notation struct {
	comma   bool // the decimal mark is a comma
	grouped bool // the decimal mark is certain, so the other one may group thousands
}

var (
	typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "\u2019", " ")
	// Whole parts with digits grouped in threes, or in the Indian way.
	groupedWhole = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(( \d{3})+|(\.\d{3})+|(,\d\d)*(,\d{3})+)$`)
)

// parse reads a finite number.
func (n notation) parse(text []byte) (float64, bool) {
	mark := byte('.')
	if n.comma {
		mark = ','
	}
	if v, ok := parseDecimal(text, mark); ok {
		return v, true
	}
	return n.parseTypeset(text)
}

// parseTypeset reads a number with a true minus sign or with grouped digits.
func (n notation) parseTypeset(text []byte) (float64, bool) {
	if len(text) == 0 || !isDigit(text[len(text)-1]) || 'A' <= text[0] && text[0] <= 'z' {
		return 0, false
	}
	mark, other := ".", ","
	if n.comma {
		mark, other = other, mark
	}
	whole, fraction, found := strings.Cut(typography.Replace(string(text)), mark)
	switch {
	case groupedWhole.MatchString(whole) && (n.grouped || !strings.Contains(whole, other)):
		whole = strings.ReplaceAll(strings.ReplaceAll(whole, other, ""), " ", "")
	case strings.Contains(whole, other):
		return 0, false
	}
	if found {
		whole += "." + fraction
	}
	return parseFinite([]byte(whole))
}

// isNumber reports whether text is a number under either decimal mark.
func isNumber(text []byte) bool {
	if _, ok := (notation{grouped: true}).parse(text); ok {
		return true
	}
	_, ok := notation{comma: true, grouped: true}.parse(text)
	return ok
}

// detectDecimal counts the cells that are numbers under one mark only. A cell
// like 1,234 is one under both, and decides nothing.
func (l *layout) detectDecimal(given rune) error {
	if given != 0 {
		l.notation = notation{comma: given == ',', grouped: true}
		return nil
	}
	const plenty = 10_000
	var points, commas int
	var doubt error
	for _, r := range l.rows {
		for _, cell := range r.cells {
			if points+commas == plenty || !bytes.ContainsAny(cell, ".,") {
				continue
			}
			asPoint, point := notation{grouped: true}.parse(cell)
			asComma, comma := notation{comma: true, grouped: true}.parse(cell)
			switch {
			case point && !comma:
				points++
			case comma && !point:
				commas++
			// A point is in doubt only beside semicolons, which go with decimal commas.
			case point && doubt == nil && (l.delimiter == ';' || bytes.Contains(cell, []byte(","))):
				doubt = fmt.Errorf("line %d: %s may be %v or %v: pass --decimal . or --decimal ,", r.line, quote(cell), asPoint, asComma)
			}
		}
	}
	if points+commas == 0 {
		return doubt
	}
	l.notation = notation{comma: commas > points, grouped: points == 0 || commas == 0}
	return nil
}
