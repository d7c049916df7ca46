package blas

import (
	"sync"
	"unsafe"
)

// lineFloats is the number of float64 values in a cache line.
const lineFloats = 8

// scratch is work space that is borrowed on first use, so that a short solve
// neither allocates nor clears it.
type scratch struct{ buffer *[]float64 }

var scratchPool = sync.Pool{New: func() any { return new([]float64) }}

// take returns n values of any content, starting on a cache line. They are
// valid until the next take.
func (s *scratch) take(n int) []float64 {
	if s.buffer == nil {
		s.buffer = scratchPool.Get().(*[]float64)
	}
	if len(*s.buffer) < n {
		grown := make([]float64, max(n, 2*len(*s.buffer))+lineFloats)
		*s.buffer = grown[-(uintptr(unsafe.Pointer(&grown[0]))/8)%lineFloats:]
	}
	return (*s.buffer)[:n]
}

// matrix is take for a matrix whose every row starts on a cache line.
func (s *scratch) matrix(rows, cols int) Matrix {
	stride := ceilDiv(cols, lineFloats) * lineFloats
	return Matrix{rows, cols, stride, s.take(rows * stride)}
}

func (s *scratch) release() {
	if s.buffer != nil {
		scratchPool.Put(s.buffer)
		s.buffer = nil
	}
}
