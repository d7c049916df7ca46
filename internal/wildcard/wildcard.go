// Package wildcard matches the names of columns against patterns such as female*.
package wildcard

import "strings"

// Match reports whether a name fits a pattern, in which * stands for any text. No other
// character is special, since names hold brackets, slashes and question marks.
func Match(pattern, name string) bool {
	parts := strings.Split(pattern, "*")
	if len(parts) == 1 {
		return pattern == name
	}
	rest, fits := strings.CutPrefix(name, parts[0])
	for _, part := range parts[1 : len(parts)-1] {
		if fits {
			_, rest, fits = strings.Cut(rest, part)
		}
	}
	return fits && strings.HasSuffix(rest, parts[len(parts)-1])
}
