// Package pages allocates the solver's large vectors.
//
// A fast solve touches its work space only a few times, so the page faults of the
// first touch can cost more than the arithmetic. Huge pages make them rare.
package pages

import "unsafe"

// large is the size in bytes from which a huge page is cheaper than the small ones.
const large = 512 << 10

// Make returns n zeros, with room for capacity.
func Make[T int | int32 | float32 | float64](n, capacity int) []T {
	s := make([]T, n, capacity)
	var one T
	if size := uintptr(capacity) * unsafe.Sizeof(one); size >= large {
		preferHuge(uintptr(unsafe.Pointer(unsafe.SliceData(s))), size)
	}
	return s
}

// Floats returns n zeros.
func Floats(n int) []float64 { return Make[float64](n, n) }

// Clone returns a copy of x.
func Clone(x []float64) []float64 { return append(Make[float64](0, len(x)), x...) }

// Grow returns x with room for count more values.
func Grow(x []float64, count int) []float64 {
	if len(x)+count <= cap(x) {
		return x
	}
	return append(Make[float64](0, max(len(x)+count, 2*cap(x))), x...)
}
