// Package number reads numbers as programs and people write them.
package number

import (
	"math"
	"strconv"
)

// ParseCount reads an unsigned decimal integer.
func ParseCount(text []byte) (n int64, ok bool) {
	const safeDigits = 18
	value, digits := appendDigits(0, text)
	return int64(value), digits == len(text) && digits > 0 && digits <= safeDigits
}

// IsDigit recognises 0 to 9.
func IsDigit(b byte) bool { return b-'0' <= 9 }

// FirstNonFinite returns the index of the first NaN or infinity, or -1.
func FirstNonFinite[T float32 | float64](values []T) int {
	for i, v := range values {
		if !(math.Abs(float64(v)) <= math.MaxFloat64) {
			return i
		}
	}
	return -1
}

// Infinity returns ±Inf for text that spells it, and 0 otherwise.
func Infinity(cell []byte) float64 {
	if v, err := strconv.ParseFloat(string(cell), 64); err == nil && math.IsInf(v, 0) {
		return v
	}
	return 0
}
