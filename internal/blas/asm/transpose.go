package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// transpose emits dst[j, i] = a[i, j] for eight rows of a, which fill a cache
// line of each row of dst, and an even number of columns. Loads do most of the
// shuffling, so AVX-512 has nothing to add.
func (s *isa) transpose() {
	const height = lineBytes / floatBytes
	s.function("transpose", "(dst []float64, ldd int, a []float64, lda, cols int)", func() {
		rows := rowPointers(base("a"), value("lda"), copyOf(imm(height)), height)
		dst, ldd, j := copyOf(base("dst")), inBytes(value("ldd")), zeroed()
		while(j, value("cols"), 2, func() {
			for i := 0; i < height; i += s.lanes {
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
	})
}
