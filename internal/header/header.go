// Package header says what the columns under a table's header are called.
package header

import (
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Clean returns a name as valid UTF-8 in Unicode's composed form, without outer spaces.
func Clean(name string) string {
	return norm.NFC.String(strings.TrimSpace(strings.ToValidUTF8(name, "\uFFFD")))
}

// Unique makes the names all different, and lists those that got a suffix for it. Only the first may stay empty.
func Unique(header []string) (names, renamed []string) {
	taken := map[string]bool{}
	for _, name := range header {
		taken[name] = true
	}
	names = make([]string, len(header))
	repeats := map[string]int{}
	for j, name := range header {
		if name == "" && j > 0 {
			name = "column" + strconv.Itoa(j+1)
			if taken[name] {
				repeats[name]++
			}
		}
		unique := name
		for repeats[name] > 0 && taken[unique] {
			unique = name + "." + strconv.Itoa(repeats[name])
			repeats[name]++
		}
		if unique != name {
			renamed = append(renamed, unique)
		}
		names[j] = unique
		taken[unique] = true
		repeats[name] = max(1, repeats[name])
	}
	return names, renamed
}

// Default names column j, counted from 0, of data that have no header.
func Default(j int) string { return "x" + strconv.Itoa(j+1) }

// Name returns names[j], or the default if names is nil.
func Name(names []string, j int) string {
	if names == nil {
		return Default(j)
	}
	return names[j]
}
