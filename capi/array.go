package main

// #include "sqrtreg.h"
import "C"

import (
	"math"
	"unsafe"
)

// maxBytes is more than any machine has, and less than Go can address.
const maxBytes = min(1<<46, math.MaxInt)

// view is the caller's memory as a slice, after the checks that can be made of it.
func view[T any](name string, data unsafe.Pointer, length C.int64_t) ([]T, error) {
	var one T
	switch {
	case length < 0 || int64(length) > maxBytes/int64(unsafe.Sizeof(one)):
		return nil, badInput("%s cannot have the length %d", name, length)
	case length == 0:
		return []T{}, nil
	case data == nil:
		return nil, badInput("%s is NULL, but has the length %d", name, length)
	case uintptr(data)%unsafe.Alignof(one) != 0:
		return nil, badInput("%s is not aligned to %d bytes", name, unsafe.Alignof(one))
	}
	return unsafe.Slice((*T)(data), length), nil
}

func absent(a C.sqrtreg_array) bool { return a.data == nil && a.length == 0 && a._type == 0 }

// reals returns nil for an absent array, and copies only one of float32.
func reals(name string, a C.sqrtreg_array) ([]float64, error) {
	switch {
	case absent(a):
		return nil, nil
	case a._type == C.SQRTREG_FLOAT64:
		return view[float64](name, a.data, a.length)
	case a._type != C.SQRTREG_FLOAT32:
		return nil, badInput("%s has the type %d; it must be SQRTREG_FLOAT64 or SQRTREG_FLOAT32", name, a._type)
	}
	narrow, err := view[float32](name, a.data, a.length)
	wide := make([]float64, len(narrow))
	for k, value := range narrow {
		wide[k] = float64(value)
	}
	return wide, err
}

// integers returns nil for an absent array, and copies only one of another size than T.
func integers[T int | int32](name string, a C.sqrtreg_array) ([]T, error) {
	switch {
	case absent(a):
		return nil, nil
	case a._type == C.SQRTREG_INT64:
		return resized[T, int64](name, a)
	case a._type == C.SQRTREG_INT32:
		return resized[T, int32](name, a)
	}
	return nil, badInput("%s has the type %d; it must be SQRTREG_INT64 or SQRTREG_INT32", name, a._type)
}

func resized[To int | int32, From int64 | int32](name string, a C.sqrtreg_array) ([]To, error) {
	if unsafe.Sizeof(To(0)) == unsafe.Sizeof(From(0)) {
		return view[To](name, a.data, a.length)
	}
	from, err := view[From](name, a.data, a.length)
	to := make([]To, len(from))
	for k, value := range from {
		to[k] = To(value)
		if From(to[k]) != value {
			return nil, badInput("%s is %d at position %d (from 0), which is out of range", name, value, k)
		}
	}
	return to, err
}
