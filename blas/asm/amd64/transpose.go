package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

const (
	// bandRows rows of the source fill a cache line of each row of the target.
	bandRows = lineBytes / floatBytes
	// bandsAhead is how far ahead of the band in hand both sides are prefetched.
	bandsAhead = 2
)

// transposeKernels are bound by loads and stores, so AVX-512 has nothing to add.
func (s *isa) transposeKernels() {
	s.function("transpose", s.transpose)
	s.function("gather", s.gather)
}

func bandPointers() []gpr {
	return rowPointers(base("a"), value("lda"), copyOf(imm(bandRows)), bandRows)
}

func (s *isa) transpose() {
	rows, dst, ldd, j := bandPointers(), copyOf(base("dst")), inBytes(value("ldd")), zeroed()
	while(j, value("cols"), 2, func() {
		for i := 0; i < bandRows; i += s.lanes {
			even, odd, t := s.vec(), s.vec(), s.vec()
			for k, v := range []vec{even, odd} {
				build.VMOVUPD(entry(rows[i+k], j), xmm(v))
				build.VINSERTF128(operand.U8(1), entry(rows[i+k+2], j), v, v)
			}
			build.VUNPCKLPD(odd, even, t)
			build.VMOVUPD(t, at(dst).Offset(i*floatBytes))
			build.VUNPCKHPD(odd, even, t)
			build.VMOVUPD(t, at(dst).Idx(ldd, 1).Offset(i*floatBytes))
		}
		build.LEAQ(at(dst).Idx(ldd, 2), dst)
	})
}

func (s *isa) gather() {
	rows, dst, ldd, k := bandPointers(), copyOf(base("dst")), spill(inBytes(value("ldd"))), zeroed()
	cols, distance := copyOf(base("cols")), copyOf(value("lda"))
	build.IMUL3Q(operand.U32(bandsAhead*bandRows), distance, distance)
	while(k, length("cols"), 1, func() {
		j := copyOf(entry(cols, k))
		for i := 0; i < bandRows; i += 2 {
			pair := xmm(s.vec())
			build.VMOVSD(entry(rows[i], j), pair)
			build.VMOVHPD(entry(rows[i+1], j), pair, pair)
			build.VMOVUPD(pair, at(dst).Offset(i*floatBytes))
		}
		build.ADDQ(distance, j)
		for _, row := range rows {
			build.PREFETCHT1(entry(row, j))
		}
		build.PREFETCHT0(at(dst).Offset(bandsAhead * lineBytes))
		build.ADDQ(ldd, dst)
	})
}
