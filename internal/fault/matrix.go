package fault

import (
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// IsNil reports a matrix that is nil, a nil pointer, or the transpose of either.
func IsNil(x mat.Matrix) bool {
	if t, ok := x.(mat.Transpose); ok {
		return IsNil(t.Matrix)
	}
	v := reflect.ValueOf(x)
	return x == nil || v.Kind() == reflect.Pointer && v.IsNil()
}
