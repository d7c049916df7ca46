package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// dotTileCols is the number of dot products that fold into one 256-bit vector.
const dotTileCols = 4

// tileShapes returns the largest tiles whose sums and operands fit the registers.
// The table in micro_amd64.go states the same shapes.
func (s *isa) tileShapes() (outerRows, outerVectors, dotRows int) {
	if s.opmask {
		return 8, 3, 6
	}
	return 6, 2, 3
}

func (s *isa) tileKernels() {
	s.function("outerTile", s.outerTile)
	s.function("dotTile", s.dotTile)
	s.function("solveTile", s.solveTile)
}

func (s *isa) zeroTile(rows, vectors int) [][]vec {
	tile := make([][]vec, rows)
	for i := range tile {
		tile[i] = s.zeros(vectors)
	}
	return tile
}

// outerTile sums outer products, in a version for each number of vectors a row.
func (s *isa) outerTile() {
	height, widest, _ := s.tileShapes()
	done := newLabel("done")
	for vectors := widest; vectors > 0; vectors-- {
		narrower := newLabel("narrower")
		build.CMPQ(value("cols"), imm((vectors-1)*s.lanes))
		build.JLE(narrower)
		s.scope(func() {
			s.prefetchTile(height, vectors)
			sums := s.zeroTile(height, vectors)
			s.scope(func() { s.outerProducts(sums) })
			s.addTile(sums)
		})
		build.JMP(done)
		place(narrower)
	}
	place(done)
}

func (s *isa) prefetchTile(rows, vectors int) {
	c, ldc := copyOf(base("c")), inBytes(value("ldc"))
	for range rows {
		for offset := 0; offset <= vectors*s.bytes(); offset += lineBytes {
			build.PREFETCHT0(at(c).Offset(offset))
		}
		build.ADDQ(ldc, c)
	}
}

func (s *isa) outerProducts(sums [][]vec) {
	last := len(sums[0]) - 1
	rest := copyOf(value("cols"))
	build.SUBQ(imm(last*s.lanes), rest)
	masks := make([]mask, last+1)
	masks[last] = s.maskOf(lowBits(rest))

	a := rowPointers(base("a"), value("aRow"), value("rows"), len(sums))
	b, ldb, step, offset, left := copyOf(base("b")), inBytes(value("ldb")), copyOf(value("aStep")), zeroed(), copyOf(value("depth"))
	next, loop := copyOf(value("next")), newLabel("loop")
	place(loop)
	build.PREFETCHT1(entry(next, offset))
	row := make([]vec, len(masks))
	for j, m := range masks {
		row[j] = s.load(at(b).Offset(j*s.bytes()), m)
	}
	for i := range sums {
		s.scope(func() {
			factor := s.broadcast(entry(a[i], offset))
			for j, sum := range sums[i] {
				build.VFMADD231PD(row[j], factor, sum)
			}
		})
	}
	build.ADDQ(ldb, b)
	build.ADDQ(step, offset)
	build.DECQ(left)
	build.JNZ(loop)
}

// addTile emits c[i, j] += alpha·sums[i, j] for i < rows and i + skip ≤ j < cols.
func (s *isa) addTile(sums [][]vec) {
	// bias keeps the shift by i + skip, which may be negative, above zero.
	const bias = 8
	alpha, c, ldc := s.broadcast(value("alpha")), copyOf(base("c")), inBytes(value("ldc"))
	add := func(i, j int, m mask) {
		target := at(c).Offset(j * s.bytes())
		build.VFMADD213PD(s.load(target, m), alpha, sums[i][j])
		s.store(sums[i][j], target, m)
	}
	ragged, done := newLabel("ragged"), newLabel("done")
	build.CMPQ(value("cols"), imm(len(sums[0])*s.lanes))
	build.JL(ragged)
	build.CMPQ(value("skip"), imm(1-len(sums)))
	build.JG(ragged)
	upTo(value("rows"), len(sums), func(i int) {
		for j := range sums[i] {
			s.scope(func() { add(i, j, nil) })
		}
		build.ADDQ(ldc, c)
	})
	build.JMP(done)

	place(ragged)
	inside, shift, stair := lowBits(copyOf(value("cols"))), copyOf(value("skip")), copyOf(imm(-1))
	build.ADDQ(imm(bias), shift)
	build.CMOVQLT(copyOf(imm(0)), shift)
	build.SHLXQ(shift, stair, stair)
	upTo(value("rows"), len(sums), func(i int) {
		bits := copyOf(stair)
		build.SHRQ(operand.U8(bias-i), bits)
		build.ANDQ(inside, bits)
		for j := range sums[i] {
			s.scope(func() { add(i, j, s.maskOf(bits)) })
			build.SHRQ(operand.U8(s.lanes), bits)
		}
		build.ADDQ(ldc, c)
	})
	place(done)
}

// dotTile takes the dot products of rows of A with rows of B, where they lie.
func (s *isa) dotTile() {
	_, _, height := s.tileShapes()
	sums := s.zeroTile(height, dotTileCols)
	a := rowPointers(base("a"), value("aRow"), value("rows"), height)
	b := rowPointers(base("b"), value("ldb"), value("cols"), dotTileCols)
	next := copyOf(value("next"))
	s.along(value("depth"), 1, func(p position) {
		if p.mask == nil {
			build.PREFETCHT1(p.in(next))
		}
		held := height // rows of A in registers at once
		if p.mask != nil && !s.opmask {
			held = 1
		}
		for first := 0; first < height; first += held {
			s.scope(func() { s.dotStep(p, a[first:first+held], b, sums[first:]) })
		}
	})
	folded := make([][]vec, height)
	for i, row := range sums {
		folded[i] = []vec{s.foldFour(row)}
	}
	narrow := *s
	narrow.lanes = dotTileCols
	narrow.addTile(folded)
}

func (s *isa) dotStep(p position, a, b []gpr, sums [][]vec) {
	left := make([]vec, len(a))
	for i, row := range a {
		left[i] = s.load(p.in(row), p.mask)
	}
	for j, row := range b {
		s.scope(func() {
			right := s.load(p.in(row), p.mask)
			for i := range left {
				build.VFMADD231PD(left[i], right, sums[i][j])
			}
		})
	}
}

// foldFour returns the sums of the lanes of four vectors, which it overwrites.
func (s *isa) foldFour(v []vec) vec {
	s.scope(func() {
		t := s.vec()
		for i := 0; i < len(v); i += 2 {
			build.VUNPCKHPD(v[i+1], v[i], t)
			build.VUNPCKLPD(v[i+1], v[i], v[i])
			build.VADDPD(t, v[i], v[i])
		}
		// Each 128 bits of v[0] hold parts of sums 0 and 1, and of v[2], 2 and 3.
		if s.opmask {
			const evenQuarters, oddQuarters = 0b10_00_10_00, 0b11_01_11_01
			build.VSHUFF64X2(operand.U8(oddQuarters), v[2], v[0], t)
			build.VSHUFF64X2(operand.U8(evenQuarters), v[2], v[0], v[0])
			build.VADDPD(t, v[0], v[0])
			build.VSHUFF64X2(operand.U8(oddQuarters), v[0], v[0], t)
			build.VSHUFF64X2(operand.U8(evenQuarters), v[0], v[0], v[0])
		} else {
			const lowHalves, highHalves = 0x20, 0x31
			build.VPERM2F128(operand.U8(highHalves), v[2], v[0], t)
			build.VPERM2F128(operand.U8(lowHalves), v[2], v[0], v[0])
		}
		build.VADDPD(ymm(t), ymm(v[0]), ymm(v[0]))
	})
	return ymm(v[0])
}

// solveTile does forward substitution on a few rows, one vector of columns a step.
func (s *isa) solveTile() {
	height, _, _ := s.tileShapes()
	ldr, ldb, r, b := inBytes(value("ldr")), inBytes(value("ldb")), copyOf(base("r")), copyOf(base("b"))
	inverses, one := s.zeros(height), build.AllocLocal(floatBytes)
	build.MOVQ(copyOf(operand.U64(math.Float64bits(1))), one)
	diagonal := copyOf(r)
	upTo(value("rows"), height, func(i int) {
		v := xmm(inverses[i])
		build.VMOVSD(one, v)
		build.VDIVSD(at(diagonal).Offset(i*floatBytes), v, v)
		build.VBROADCASTSD(v, inverses[i])
		build.ADDQ(ldr, diagonal)
	})
	s.along(value("cols"), 1, func(p position) {
		var solved []vec
		row := copyOf(b)
		upTo(value("rows"), height, func(i int) {
			v, above := s.load(p.in(row), p.mask), copyOf(r)
			for _, known := range solved {
				s.scope(func() { build.VFNMADD231PD(s.broadcast(at(above).Offset(i*floatBytes)), known, v) })
				build.ADDQ(ldr, above)
			}
			build.VMULPD(inverses[i], v, v)
			s.store(v, p.in(row), p.mask)
			build.ADDQ(ldb, row)
			solved = append(solved, v)
		})
	})
}
