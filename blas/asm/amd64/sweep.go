package main

import (
	"math/bits"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// streams is the number of rows that are read at once. One core needs several
	// streams to fill its share of the memory bus.
	streams = 4
	// prefetchBytes ahead in each stream covers the latency of memory.
	prefetchBytes = 1024
)

func (s *isa) sweepKernels() {
	s.sweeps("", floatBytes)
	s.function("addRows", func() { s.listedRows(s.addGroup) })
	s.sweeps("32", singleBytes)
}

// sweeps emits the kernels that read a matrix of either precision. They compute in float64.
func (s *isa) sweeps(suffix string, entryBytes int) {
	s.entryBytes = entryBytes
	s.function("gemv"+suffix, func() { s.allRows(streams, s.dotGroup) })
	// Sums by column are loaded and stored once for each group of rows. Beside rows of half
	// the bytes that would show, so those go in taller groups if there are registers for them.
	summed := streams
	if entryBytes == singleBytes && s.opmask {
		summed = 2 * streams
	}
	s.function("gemvTrans"+suffix, func() { s.allRows(summed, s.addGroup) })
	s.function("dotRows"+suffix, func() { s.listedRows(s.dotGroup) })
	// Moments keep three registers a row, and need five more.
	height := min(streams, (s.registers-5)/3)
	s.function("rowMoments"+suffix, func() { s.eitherWeighting(height, s.rowMoments) })
	s.function("colMoments"+suffix, func() { s.eitherWeighting(summed, s.colMoments) })
}

// loadRow reads one vector of a row of the matrix.
func (s *isa) loadRow(row gpr, p position) vec {
	if s.entryBytes == singleBytes {
		return s.loadSingles(p.inSingles(row), p.mask)
	}
	return s.load(p.in(row), p.mask)
}

// addRow emits sum += v·(one vector of a row).
func (s *isa) addRow(row gpr, p position, v, sum vec) {
	if s.entryBytes == singleBytes {
		s.scope(func() { build.VFMADD231PD(s.loadRow(row, p), v, sum) })
		return
	}
	s.addProduct(p.in(row), p.mask, v, sum)
}

// group is a few rows that are read side by side.
type group struct {
	rows  []gpr
	ahead []operand.Mem // where to prefetch, when a row is read at its start
	// number emits the place of row i in the vectors that have an entry for each row.
	number func(i int) gpr
}

func (g group) entryOf(vector string, i int) operand.Mem {
	return entry(copyOf(base(vector)), g.number(i))
}

// allRows visits every row of a. The rows of a group lie far apart, each in its
// own part of the matrix, so that every stream is one long run of addresses.
func (s *isa) allRows(height int, body func(g group)) {
	count := copyOf(value("a.Rows"))
	gap := spill(quotient(count, height))
	visit := func(first gpr, height int) {
		g := group{number: func(i int) gpr {
			n := copyOf(first)
			for range i {
				build.ADDQ(gap, n)
			}
			return n
		}}
		for i := range height {
			row := s.rowStart(g.number(i))
			g.rows, g.ahead = append(g.rows, row), append(g.ahead, at(row).Offset(prefetchBytes))
		}
		s.scope(func() { body(g) })
	}
	i := zeroed()
	while(i, gap, 1, func() { visit(i, height) })
	build.IMUL3Q(operand.U32(height), i, i)
	while(i, value("a.Rows"), 1, func() { visit(i, 1) })
}

// quotient divides n ≥ 0 by a constant d > 1, as the high word of n·⌈2⁶⁴/d⌉.
func quotient(n gpr, d int) gpr {
	build.MOVQ(operand.U64(^uint64(0)/uint64(d)+1), reg.RAX)
	build.MULQ(n)
	return copyOf(reg.RDX)
}

// rowStart turns a row's number into its address, in place.
func (s *isa) rowStart(number gpr) gpr {
	build.IMULQ(value("a.Stride"), number)
	build.SHLQ(operand.U8(bits.TrailingZeros(uint(s.entryBytes))), number)
	build.ADDQ(base("a.Data"), number)
	return number
}

// listedRows visits the rows of a that rows names, prefetching the next group,
// whose place no hardware can guess.
func (s *isa) listedRows(body func(g group)) {
	k := zeroed()
	for _, height := range []int{streams, 1} {
		end := copyOf(length("rows"))
		build.ANDQ(imm(-height), end)
		while(k, spill(end), height, func() {
			g := group{number: func(i int) gpr {
				n := build.GP64()
				build.LEAQ(at(k).Offset(i), n)
				return n
			}}
			list := copyOf(base("rows"))
			for i := range height {
				next := g.number(i + height)
				build.CMPQ(next, length("rows"))
				build.CMOVQGE(k, next)
				g.ahead = append(g.ahead, at(s.rowStart(copyOf(entry(list, next)))))
				g.rows = append(g.rows, s.rowStart(copyOf(entry(list, k).Offset(i*floatBytes))))
			}
			s.scope(func() { body(g) })
		})
	}
}

// alongRows covers the rows of a group, a cache line of float64 a step.
func (s *isa) alongRows(g group, body func(p position)) {
	s.along(value("a.Cols"), lineBytes/s.bytes(), func(p position) {
		if p.slot == 0 {
			for _, ahead := range g.ahead {
				build.PREFETCHT0(ahead.Idx(p.index, uint8(s.entryBytes)))
			}
		}
		body(p)
	})
}

// dotGroup emits y[i] += alpha·⟨row i, x⟩.
func (s *isa) dotGroup(g group) {
	x, sums := copyOf(base("x")), [][]vec{s.zeros(len(g.rows))}
	if s.bytes() < lineBytes {
		sums = append(sums, s.zeros(len(g.rows)))
	}
	s.alongRows(g, func(p position) {
		v := s.load(p.in(x), p.mask)
		for i, row := range g.rows {
			s.addRow(row, p, v, sums[p.slot][i])
		}
	})
	alpha := s.broadcast(value("alpha"))
	for i, sum := range sums[0] {
		for _, more := range sums[1:] {
			build.VADDPD(more[i], sum, sum)
		}
		s.fold(sum)
		y := g.entryOf("y", i)
		build.VFMADD213SD(y, xmm(alpha), xmm(sum))
		build.VMOVSD(xmm(sum), y)
	}
}

// perRow broadcasts each row's entry of a vector.
func (s *isa) perRow(g group, vector string) []vec {
	vs := make([]vec, len(g.rows))
	for i := range vs {
		vs[i] = s.broadcast(g.entryOf(vector, i))
	}
	return vs
}

// addGroup emits y += alpha·Σ x[i]·row i.
func (s *isa) addGroup(g group) {
	coef, alpha := s.perRow(g, "x"), s.broadcast(value("alpha"))
	for _, c := range coef {
		build.VMULPD(alpha, c, c)
	}
	y := copyOf(base("y"))
	s.alongRows(g, func(p position) {
		// Adding y last keeps the products out of the chain from one group to the next.
		sum := s.loadRow(g.rows[0], p)
		build.VMULPD(coef[0], sum, sum)
		for i := 1; i < len(coef); i++ {
			s.addRow(g.rows[i], p, coef[i], sum)
		}
		build.VADDPD(s.load(p.in(y), p.mask), sum, sum)
		s.store(sum, p.in(y), p.mask)
	})
}

var momentNames = []string{"sums", "squares", "dots"}

// eitherWeighting emits a sweep twice, and picks by whether w is empty.
func (s *isa) eitherWeighting(height int, body func(g group, weighted bool)) {
	plain, done := newLabel("plain"), newLabel("done")
	build.CMPQ(length("w"), imm(0))
	build.JEQ(plain)
	s.allRows(height, func(g group) { body(g, true) })
	build.JMP(done)
	place(plain)
	s.allRows(height, func(g group) { body(g, false) })
	place(done)
}

// addMoments adds w·x, (w·x)·x and u·x to three totals. A nil w stands for ones.
func (s *isa) addMoments(row gpr, p position, w, u vec, totals []vec) {
	s.scope(func() {
		x := s.loadRow(row, p)
		weighted := x
		if w != nil {
			weighted = s.vec()
			build.VMULPD(w, x, weighted)
		}
		build.VADDPD(weighted, totals[0], totals[0])
		build.VFMADD231PD(weighted, x, totals[1])
		build.VFMADD231PD(u, x, totals[2])
	})
}

func (s *isa) rowMoments(g group, weighted bool) {
	totals := s.zeroTile(len(g.rows), len(momentNames))
	ws, us := copyOf(base("w")), copyOf(base("u"))
	s.alongRows(g, func(p position) {
		var w vec
		if weighted {
			w = s.load(p.in(ws), p.mask)
		}
		u := s.load(p.in(us), p.mask)
		for i, row := range g.rows {
			s.addMoments(row, p, w, u, totals[i])
		}
	})
	for i := range g.rows {
		for j, total := range totals[i] {
			s.fold(total)
			out := g.entryOf(momentNames[j], i)
			build.VADDSD(out, xmm(total), xmm(total))
			build.VMOVSD(xmm(total), out)
		}
	}
}

func (s *isa) colMoments(g group, weighted bool) {
	w, u := make([]vec, len(g.rows)), s.perRow(g, "u")
	if weighted {
		w = s.perRow(g, "w")
	}
	var outs []gpr
	for _, name := range momentNames {
		outs = append(outs, copyOf(base(name)))
	}
	s.alongRows(g, func(p position) {
		var totals []vec
		for _, out := range outs {
			totals = append(totals, s.load(p.in(out), p.mask))
		}
		for i, row := range g.rows {
			s.addMoments(row, p, w[i], u[i], totals)
		}
		for j, out := range outs {
			s.store(totals[j], p.in(out), p.mask)
		}
	})
}
