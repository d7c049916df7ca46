package dataset

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unsafe"
)

// parseFinite reads a finite number as programs write it, correctly rounded.
func parseFinite(text []byte) (float64, bool) {
	// The look at the last byte spares words the cost of an error value.
	if len(text) == 0 || text[len(text)-1] > '9' {
		return 0, false
	}
	v, err := strconv.ParseFloat(unsafe.String(&text[0], len(text)), 64)
	return v, err == nil && bytes.IndexByte(text, '_') < 0
}

// parseCount reads an unsigned decimal integer.
func parseCount(text []byte) (n int64, ok bool) {
	const safeDigits = 18
	for _, b := range text {
		if !isDigit(b) {
			return 0, false
		}
		n = 10*n + int64(b-'0')
	}
	return n, len(text) > 0 && len(text) <= safeDigits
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
	if !n.comma {
		if v, ok := parseFinite(text); ok {
			return v, true
		}
	} else if bytes.IndexByte(text, '.') < 0 {
		if v, ok := parseWithComma(text); ok {
			return v, true
		}
	}
	return n.parseTypeset(text)
}

// parseWithComma borrows the byte of the decimal comma, to avoid a copy.
func parseWithComma(text []byte) (float64, bool) {
	i := bytes.IndexByte(text, ',')
	if i < 0 {
		return parseFinite(text)
	}
	text[i] = '.'
	v, ok := parseFinite(text)
	text[i] = ','
	return v, ok && i < len(text)-1
}

// parseTypeset reads a number with a true minus sign or with grouped digits.
func (n notation) parseTypeset(text []byte) (float64, bool) {
	if len(text) == 0 || !isDigit(text[len(text)-1]) {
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
