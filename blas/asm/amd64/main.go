// Command amd64 writes the amd64 micro-kernels of package blas. Each kernel is
// described once, in terms of an isa, and emitted for AVX2 and for AVX-512.
// Run it through go generate in package blas.
package main

import (
	"github.com/mmcloughlin/avo/build"

	"github.com/sqrtreg/sqrtreg/blas/asm/internal/signature"
)

func main() {
	build.ConstraintExpr("!purego")
	declareMasks()
	for _, s := range []*isa{
		{name: "AVX2", lanes: 4, registers: 16},
		{name: "AVX512", lanes: 8, registers: 32, opmask: true},
	} {
		s.vectorKernels()
		s.sweepKernels()
		s.tileKernels()
		if !s.opmask {
			s.transposeKernels()
		}
	}
	build.Generate()
}

// function emits a kernel. Its Go declaration, in micro_amd64.go, is checked by go vet.
func (s *isa) function(name string, body func()) {
	build.TEXT(name+s.name, build.NOSPLIT, signature.Of[name])
	s.used = 0
	body()
	build.VZEROUPPER()
	build.RET()
}
