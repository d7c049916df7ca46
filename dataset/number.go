package dataset

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// parseCount reads an unsigned decimal integer.
func parseCount(text []byte) (n int64, ok bool) {
	const safeDigits = 18
	value, digits := appendDigits(0, text)
	return int64(value), digits == len(text) && digits > 0 && digits <= safeDigits
}

func isDigit(b byte) bool { return b-'0' <= 9 }

func firstNonFinite[T float32 | float64](values []T) int {
	for i, v := range values {
		if !(math.Abs(float64(v)) <= math.MaxFloat64) {
			return i
		}
	}
	return -1
}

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

// infinity returns ±Inf for text that spells it, and 0 otherwise.
func infinity(cell []byte) float64 {
	if v, err := strconv.ParseFloat(string(cell), 64); err == nil && math.IsInf(v, 0) {
		return v
	}
	return 0
}
