package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is an instruction set, and the vector registers in use in one kernel.
type isa struct {
	name             string
	lanes, registers int
	opmask           bool // masks live in K registers, not in vectors
	used             int
	entryBytes       int // of the matrix in a sweep
}

type vec = reg.VecPhysical

// mask selects lanes. The nil mask selects them all.
type mask reg.Register

func sized(v vec, lanes int) vec {
	spec := map[int]reg.Spec{2: reg.S128, 4: reg.S256, 8: reg.S512}[lanes]
	return reg.Vector.Lookup(v.PhysicalIndex(), spec).(vec)
}

func xmm(v vec) vec { return sized(v, 2) }
func ymm(v vec) vec { return sized(v, 4) }

func (s *isa) bytes() int { return s.lanes * floatBytes }

// vec takes a register. They are physical, since avo would hand out the upper
// sixteen to AVX2 code too.
func (s *isa) vec() vec {
	if s.used == s.registers {
		panic("out of vector registers")
	}
	s.used++
	return sized(reg.Vector.Lookup(reg.Index(s.used-1), reg.S128).(vec), s.lanes)
}

// scope frees the registers that body takes.
func (s *isa) scope(body func()) {
	defer func(used int) { s.used = used }(s.used)
	body()
}

func (s *isa) zeros(n int) []vec {
	vs := make([]vec, n)
	for i := range vs {
		vs[i] = s.vec()
		build.VXORPD(xmm(vs[i]), xmm(vs[i]), xmm(vs[i]))
	}
	return vs
}

func (s *isa) broadcast(source operand.Mem) vec {
	v := s.vec()
	build.VBROADCASTSD(source, v)
	return v
}

// maskTable holds the AVX2 mask of each pattern of four bits.
var maskTable operand.Mem

func declareMasks() {
	maskTable = build.GLOBL("masks", build.RODATA|build.NOPTR)
	for i := range 16 * 4 {
		build.DATA(i*floatBytes, operand.I64(-int64(i/4>>(i%4)&1)))
	}
}

// maskOf selects the lanes whose bits are set, counting from the lowest.
func (s *isa) maskOf(bits gpr) mask {
	if s.opmask {
		k := build.K()
		build.KMOVB(bits.As32(), k)
		return k
	}
	v, table, offset := s.vec(), build.GP64(), copyOf(bits)
	build.ANDQ(imm(15), offset)
	build.SHLQ(operand.U8(5), offset)
	build.LEAQ(maskTable, table)
	build.VMOVUPD(operand.Mem{Base: table, Index: offset, Scale: 1}, v)
	return v
}

// lowBits returns 2ⁿ − 1.
func lowBits(n gpr) gpr {
	bits := copyOf(imm(-1))
	build.BZHIQ(n, bits, bits)
	return bits
}

// load reads the selected lanes, and zeroes the others.
func (s *isa) load(source operand.Mem, m mask) vec {
	v := s.vec()
	switch {
	case m == nil:
		build.VMOVUPD(source, v)
	case s.opmask:
		build.VMOVUPD_Z(source, m, v)
	default:
		build.VMASKMOVPD(source, m, v)
	}
	return v
}

// loadSingles is load for float32 values, which it widens.
func (s *isa) loadSingles(source operand.Mem, m mask) vec {
	v := s.vec()
	switch {
	case m == nil:
		build.VCVTPS2PD(source, v)
	case s.opmask:
		build.VCVTPS2PD_Z(source, m, v)
	default: // the mask has 64 bits a lane, and needs 32
		build.VEXTRACTF128(operand.U8(1), m, xmm(v))
		build.VSHUFPS(operand.U8(0b10_00_10_00), xmm(v), xmm(m.(vec)), xmm(v))
		build.VMASKMOVPS(source, xmm(v), xmm(v))
		build.VCVTPS2PD(xmm(v), v)
	}
	return v
}

func (s *isa) store(v vec, target operand.Mem, m mask) {
	switch {
	case m == nil:
		build.VMOVUPD(v, target)
	case s.opmask:
		build.VMOVUPD(v, m, target)
	default:
		build.VMASKMOVPD(v, m, target)
	}
}

// addProduct emits sum += v·source.
func (s *isa) addProduct(source operand.Mem, m mask, v, sum vec) {
	if m == nil {
		build.VFMADD231PD(source, v, sum)
		return
	}
	s.scope(func() { build.VFMADD231PD(s.load(source, m), v, sum) })
}

// fold leaves the sum of v's lanes in its lowest.
func (s *isa) fold(v vec) {
	s.scope(func() {
		t := s.vec()
		if s.opmask {
			build.VEXTRACTF64X4(operand.U8(1), v, ymm(t))
			build.VADDPD(ymm(t), ymm(v), ymm(v))
			build.VEXTRACTF64X2(operand.U8(1), ymm(v), xmm(t))
		} else {
			build.VEXTRACTF128(operand.U8(1), v, xmm(t))
		}
		build.VADDPD(xmm(t), xmm(v), xmm(v))
		build.VUNPCKHPD(xmm(v), xmm(v), xmm(t))
		build.VADDSD(xmm(t), xmm(v), xmm(v))
	})
}

// position is one vector's place in a loop along arrays.
type position struct {
	index  gpr
	slot   int // which vector of an unrolled step
	offset int
	mask   mask
}

func (p position) in(array gpr) operand.Mem { return entry(array, p.index).Offset(p.offset) }

func (p position) inSingles(array gpr) operand.Mem {
	return operand.Mem{Base: array, Index: p.index, Scale: singleBytes, Disp: p.offset / floatBytes * singleBytes}
}

// along covers n entries: unroll vectors a step, then one, then a masked one.
func (s *isa) along(n operand.Op, unroll int, body func(p position)) {
	i := zeroed()
	steps := []int{unroll, 1}
	if unroll == 1 {
		steps = steps[1:]
	}
	for _, vectors := range steps {
		end := copyOf(n)
		build.ANDQ(imm(-vectors*s.lanes), end)
		while(i, end, vectors*s.lanes, func() {
			for slot := range vectors {
				s.scope(func() { body(position{index: i, slot: slot, offset: slot * s.bytes()}) })
			}
		})
	}
	done, rest := newLabel("done"), copyOf(n)
	build.SUBQ(i, rest)
	build.JZ(done)
	s.scope(func() { body(position{index: i, mask: s.maskOf(lowBits(rest))}) })
	place(done)
}
