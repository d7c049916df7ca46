package main

import "github.com/mmcloughlin/avo/build"

// vectorUnroll hides the latency of a multiply-add behind its two loads.
const vectorUnroll = 4

func (s *isa) vectorKernels() {
	s.function("dot", s.dot)
	s.function("axpy", s.axpy)
	s.function("shiftScale", s.shiftScale)
	s.function("mul", s.mul)
	s.function("rot", s.rot)
	s.function("widen", s.widen)
}

func (s *isa) dot() {
	x, y, sums := copyOf(base("x")), copyOf(base("y")), s.zeros(vectorUnroll)
	s.along(length("x"), vectorUnroll, func(p position) {
		s.addProduct(p.in(y), p.mask, s.load(p.in(x), p.mask), sums[p.slot])
	})
	for half := vectorUnroll / 2; half > 0; half /= 2 {
		for i := range half {
			build.VADDPD(sums[half+i], sums[i], sums[i])
		}
	}
	s.fold(sums[0])
	build.VMOVSD(xmm(sums[0]), address(build.ReturnIndex(0)))
}

func (s *isa) axpy() {
	x, y, alpha := copyOf(base("x")), copyOf(base("y")), s.broadcast(value("alpha"))
	s.along(length("x"), vectorUnroll, func(p position) {
		v := s.load(p.in(y), p.mask)
		s.addProduct(p.in(x), p.mask, alpha, v)
		s.store(v, p.in(y), p.mask)
	})
}

func (s *isa) shiftScale() {
	x, shift, scale := copyOf(base("x")), s.broadcast(value("shift")), s.broadcast(value("scale"))
	s.along(length("x"), vectorUnroll, func(p position) {
		v := s.load(p.in(x), p.mask)
		build.VSUBPD(shift, v, v)
		build.VMULPD(scale, v, v)
		s.store(v, p.in(x), p.mask)
	})
}

func (s *isa) mul() {
	dst, x, y := copyOf(base("dst")), copyOf(base("x")), copyOf(base("y"))
	s.along(length("x"), vectorUnroll, func(p position) {
		v := s.load(p.in(x), p.mask)
		build.VMULPD(s.load(p.in(y), p.mask), v, v)
		s.store(v, p.in(dst), p.mask)
	})
}

func (s *isa) widen() {
	dst, x := copyOf(base("dst")), copyOf(base("x"))
	s.along(length("x"), vectorUnroll, func(p position) {
		s.store(s.loadSingles(p.inSingles(x), p.mask), p.in(dst), p.mask)
	})
}

func (s *isa) rot() {
	x, y, cos, sin := copyOf(base("x")), copyOf(base("y")), s.broadcast(value("c")), s.broadcast(value("s"))
	s.along(length("x"), 2, func(p position) {
		u, v, newX, newY := s.load(p.in(x), p.mask), s.load(p.in(y), p.mask), s.vec(), s.vec()
		build.VMULPD(cos, u, newX)
		build.VMULPD(cos, v, newY)
		build.VFMADD231PD(sin, v, newX)
		build.VFNMADD231PD(sin, u, newY)
		s.store(newX, p.in(x), p.mask)
		s.store(newY, p.in(y), p.mask)
	})
}
