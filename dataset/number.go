package dataset

import (
	"math"
	"strconv"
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

// infinity returns ±Inf for text that spells it, and 0 otherwise.
func infinity(cell []byte) float64 {
	if v, err := strconv.ParseFloat(string(cell), 64); err == nil && math.IsInf(v, 0) {
		return v
	}
	return 0
}
