// Package printable keeps text from a user's files from acting as anything but
// text on a terminal, in a picture or in a spreadsheet.
package printable

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

// The joiners are invisible, but belong to the spelling of some scripts and emoji.
const nonJoiner, joiner = '\u200c', '\u200d'

// visible is false for control characters, line breaks and changes of direction.
func visible(r rune) bool { return unicode.IsGraphic(r) || r == nonJoiner || r == joiner }

// Line writes what is not visible as an escape, such as \n, \x1b or \u202e.
func Line(text string) string { return Escape(text, visible) }

// Escape writes invalid bytes, and the runes that keep rejects, as escapes.
func Escape(text string, keep func(rune) bool) string {
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if keep(r) && (r != utf8.RuneError || size > 1) {
			b.WriteString(text[:size])
		} else {
			b.WriteString(strings.Trim(strconv.QuoteToASCII(text[:size]), `"`))
		}
		text = text[size:]
	}
	return b.String()
}

// JSON escapes the invisible runes that encoding/json leaves inside strings. The
// document keeps its meaning.
func JSON(document []byte) []byte {
	escaped := make([]byte, 0, len(document))
	for _, r := range string(document) {
		if r < unicode.MaxASCII || visible(r) {
			escaped = utf8.AppendRune(escaped, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, unit)
		}
	}
	return escaped
}

// formulaStart matches where a spreadsheet would begin a formula: at the start of a
// cell, or after a semicolon, which ends a cell in many languages' settings.
var formulaStart = regexp.MustCompile(`(^|;)([\pZ"]*[-+=@－＋＝＠])`)

// Cell is Line for a CSV file. It puts an apostrophe before what could be a formula.
func Cell(text string) string { return formulaStart.ReplaceAllString(Line(text), "$1'$2") }

// Shorten cuts text to at most limit runes. It takes out the middle, since long
// names tend to differ at one end or the other.
func Shorten(text string, limit int) string {
	runes := []rune(text)
	if len(runes) <= limit {
		return text
	}
	return string(runes[:limit/2]) + "…" + string(runes[len(runes)-(limit-1)/2:])
}

// Width is the number of terminal cells that text takes.
func Width(text string) int { return uniseg.StringWidth(text) }
