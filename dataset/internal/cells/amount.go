package cells

import (
	"bytes"
	"regexp"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/currency"

	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
)

// An Amount is a number that is written with a currency, a percent sign or
// another unit, or in the brackets of a debit.
type Amount struct {
	Unit      string // "" if it has only brackets
	numeral   []byte // without a sign
	negative  bool
	bracketed bool
	money     bool
	attached  bool // letters follow a whole number without a space, as they also do in codes
}

var (
	currencySign = regexp.MustCompile(`^([A-Z]{0,3}\p{Sc}|\p{Sc}[A-Z]{1,2}|zł|Kč|Ft|[kK]r\.?|S?Fr\.|Rs\.?|Rp\.?|lei|TL|руб\.?|грн\.?|元|円|원)$`)
	unitName     = regexp.MustCompile(`^[\pL°/²³]{1,8}$`)
	// commonUnit needs no space before it.
	commonUnit = regexp.MustCompile(`^([kmµ]?g|[kcmµn]?m[²³]?|m?[lL]|lbs?|oz|ft|ms|min|°[CF]?|[kMG]?(Wh?|Hz)|[kKMGT]B|km/h|mph|cc|hp)$`)
	loneUnit   = regexp.MustCompile(`^(%|[shtKVA]|[kh]?Pa|ha|ppm|years|days|hours|\(.+\)|\[.+\]|[\pL\p{Sc}]+/[\pL²³]+\d?)$`)
)

func isCurrency(text []byte) bool {
	if len(text) == 3 && !bytes.ContainsFunc(text, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		_, err := currency.ParseISO(string(text))
		return err == nil
	}
	return currencySign.Match(text)
}

// IsUnit recognises a unit that stands alone: a common one, or anything in brackets or with a slash.
func IsUnit(cell []byte) bool {
	return commonUnit.Match(cell) || isCurrency(cell) || loneUnit.Match(cell)
}

// ParseAmount takes an amount apart. A plain number is none.
func ParseAmount(cell []byte) (a Amount, ok bool) {
	const longest = 64
	if len(cell) > longest || bytes.IndexByte(cell, '\t') >= 0 {
		return a, false
	}
	isDigit := func(r rune) bool { return '0' <= r && r <= '9' }
	start, end := bytes.IndexFunc(cell, isDigit), bytes.LastIndexFunc(cell, isDigit)+1
	if start < 0 {
		return accountingZero(cell)
	}
	if start > 0 && cell[start-1] == '.' && (start == 1 || !unicode.IsLetter(rune(cell[start-2])) || cell[start-2] >= utf8.RuneSelf) {
		start-- // as in $.50, but not in Rs.50
	}
	a.numeral = cell[start:end]
	if !number.Is(a.numeral) {
		return a, false
	}
	before, after := a.cutSign(cell[:start], cell[end:])
	whole := !bytes.ContainsAny(a.numeral, ".,")
	switch prefix, suffix := bytes.TrimSpace(before), bytes.TrimSpace(after); {
	case len(prefix) == 0 && len(suffix) == 0:
		return a, a.bracketed
	case len(suffix) == 0:
		a.Unit, a.money = string(prefix), true
		last, _ := utf8.DecodeLastRune(before)
		isCode := whole && (unicode.IsLetter(last) || len(a.numeral) > 1 && a.numeral[0] == '0') // CAD-17, CAD 007
		return a, !isCode && isCurrency(prefix)
	case len(prefix) == 0:
		a.Unit, a.money = string(suffix), isCurrency(suffix)
		a.attached = whole && len(suffix) == len(after) && unitName.Match(suffix)
		if a.attached {
			return a, a.money || commonUnit.Match(suffix)
		}
		return a, a.money || a.Unit == "%" || unitName.Match(suffix)
	}
	return a, false
}

// accountingZero recognises "$ -", which is how a spreadsheet shows no money.
func accountingZero(cell []byte) (Amount, bool) {
	unit := bytes.TrimSpace(bytes.Trim(cell, "-"))
	if bytes.Count(cell, []byte("-")) != 1 || !bytes.ContainsFunc(unit, unicode.IsSymbol) || !currencySign.Match(unit) {
		return Amount{}, false
	}
	return Amount{Unit: string(unit), numeral: []byte("0"), money: true}, true
}

// cutSign takes a sign, or a pair of brackets, out of the text around the numeral.
// Either may stand inside the unit or outside it: -$5, $-5, ($5), $(5).
func (a *Amount) cutSign(before, after []byte) (_, _ []byte) {
	remove := func(text []byte, sign string) ([]byte, bool) {
		if rest, found := bytes.CutPrefix(text, []byte(sign)); found {
			return rest, true
		}
		return bytes.CutSuffix(text, []byte(sign))
	}
	if left, opens := remove(before, "("); opens {
		if right, closes := remove(after, ")"); closes {
			a.negative, a.bracketed = true, true
			return left, right
		}
	}
	for _, sign := range []string{"-", "−", "+"} {
		if left, found := remove(before, sign); found {
			a.negative = sign != "+"
			return left, after
		}
	}
	return before, after
}

// IsAmount reports whether ParseAmount takes a cell.
func IsAmount(cell []byte) bool {
	_, ok := ParseAmount(cell)
	return ok
}

// SameUnit takes "1 year" and "2 years" to agree.
func SameUnit(a, b string) bool {
	const shortestWord = 2 // unlike m and ms
	return a == b || min(len(a), len(b)) >= shortestWord && (a == b+"s" || b == a+"s")
}
