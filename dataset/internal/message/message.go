// Package message puts users' text, and counts, into errors and notes.
package message

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A message shows no more of the user's text than this.
const (
	shownRunes = 40
	shownItems = 12
)

// ErrNoData is the error for an empty file.
var ErrNoData = errors.New("the file holds no data")

// Quote shortens text from a file and makes it safe to print on a terminal.
func Quote[T string | []byte](text T) string {
	runes := 0
	for i := range string(text) {
		runes++
		if runes > shownRunes {
			return strconv.Quote(string(text[:i]) + "…")
		}
	}
	return strconv.Quote(string(text))
}

// List quotes the first few items and counts the rest.
func List(items []string) string {
	var shown []string
	for _, item := range items[:min(len(items), shownItems)] {
		shown = append(shown, Quote(item))
	}
	text := strings.Join(shown, ", ")
	if rest := len(items) - len(shown); rest > 0 {
		text += fmt.Sprintf(" and %d more", rest)
	}
	return text
}

// Count writes "1 row" or "2 rows".
func Count[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
