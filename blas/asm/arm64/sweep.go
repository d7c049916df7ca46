package main

import (
	"math/bits"
	"slices"
)

// streams is the number of rows that are read at once. One core needs several
// streams to fill its share of the memory bus.
const (
	logStreams = 2
	streams    = 1 << logStreams
)

func gemv(k *kernel)       { k.allRows(k.dotGroup) }
func gemvTrans(k *kernel)  { k.allRows(k.addGroup) }
func dotRows(k *kernel)    { k.listedRows(k.dotGroup) }
func addRows(k *kernel)    { k.listedRows(k.addGroup) }
func rowMoments(k *kernel) { k.eitherWeighting(k.rowMoments) }
func colMoments(k *kernel) { k.eitherWeighting(k.colMoments) }

// entryBytes is the size of an entry of the matrix. The sums are float64 whatever it is.
func (k *kernel) entryBytes() int {
	if k.single {
		return singleBytes
	}
	return floatBytes
}

// rowStride loads the bytes from one row of the matrix to the next.
func (k *kernel) rowStride() gpr {
	r := k.value("a.Stride")
	k.emit("LSL $%d, %s", bits.TrailingZeros(uint(k.entryBytes())), r)
	return r
}

func (k *kernel) loadRow(row gpr, floats int) []vec {
	if k.single {
		return k.loadSingles(row, floats)
	}
	return k.load(row, floats)
}

// group is a few rows that are read side by side.
type group struct {
	rows  []gpr
	ahead []gpr // rows to prefetch meanwhile
	// first and gap place row i at first + i·gap in the vectors that have an entry for each row.
	first, gap gpr
}

// eachEntry visits the place of each row's entry in a vector.
func (k *kernel) eachEntry(g group, vector string, body func(i int, entry gpr)) {
	defer func(gprs int) { k.gprs = gprs }(k.gprs)
	p := k.base(vector)
	for i := range g.rows {
		step := g.gap
		if i == 0 {
			step = g.first
		}
		k.add(step+"<<3", p)
		body(i, "("+p+")")
	}
}

// perRow broadcasts each row's entry of a vector.
func (k *kernel) perRow(g group, vector string) (vs []vec) {
	k.eachEntry(g, vector, func(_ int, entry gpr) { vs = append(vs, k.broadcast(entry)) })
	return vs
}

// allRows visits every row of a. The rows of a group lie far apart, each in its own
// part of the matrix, so that every stream is one long run, which the hardware prefetches.
func (k *kernel) allRows(body func(g group)) {
	data, stride, left, gap, first := k.base("a.Data"), k.rowStride(), k.value("a.Rows"), k.gpr(), k.copyOf(zero)
	k.emit("LSR $%d, %s, %s", logStreams, left, gap)
	for _, height := range []int{streams, 1} {
		k.countDown(left, height, func() {
			g, number := group{first: first, gap: gap}, k.copyOf(first)
			for range height {
				g.rows = append(g.rows, k.gpr())
				k.emit("MADD %s, %s, %s, %s", stride, data, number, g.rows[len(g.rows)-1])
				k.add(gap, number)
			}
			body(g)
			k.add(imm(1), first)
		})
		if height == streams {
			k.emit("LSL $%d, %s", logStreams, first)
		}
	}
}

// listedRows visits the rows of a that rows names, prefetching the next group,
// whose place no hardware can guess.
func (k *kernel) listedRows(body func(g group)) {
	data, stride, list, left := k.base("a.Data"), k.rowStride(), k.base("rows"), k.length("rows")
	first, last, gap := k.copyOf(zero), k.copyOf(left), k.copyOf(imm(1))
	k.emit("SUB $1, %s", last)
	row := func(offset int) gpr { // the start of row rows[min(first+offset, last)]
		r := k.gpr()
		k.emit("ADD $%d, %s, %s", offset, first, r)
		k.emit("CMP %s, %s", last, r)
		k.emit("CSEL LT, %s, %s, %s", r, last, r)
		k.emit("MOVD (%s)(%s<<3), %s", list, r, r)
		k.emit("MADD %s, %s, %s, %s", stride, data, r, r)
		return r
	}
	for _, height := range []int{streams, 1} {
		k.countDown(left, height, func() {
			g := group{first: first, gap: gap}
			for i := range height {
				g.rows, g.ahead = append(g.rows, row(i)), append(g.ahead, row(height+i))
			}
			body(g)
			k.add(imm(height), first)
		})
	}
}

// alongRows covers the rows of a group and some vectors, lineFloats entries a step.
func (k *kernel) alongRows(g group, vectors []gpr, body func(floats int)) {
	k.along(k.value("a.Cols"), lineFloats, vectors, func(floats int) {
		if floats == lineFloats {
			for _, p := range g.ahead {
				k.emit("PRFM (%s), PLDL1KEEP", p)
			}
		}
		body(floats)
		for _, p := range slices.Concat(g.rows, g.ahead) {
			k.add(imm(floats*k.entryBytes()), p)
		}
	})
}

// eachVector visits the vectors of one step along the rows: the j-th of row i.
func (k *kernel) eachVector(g group, floats int, body func(i, j int, x vec)) {
	for i, row := range g.rows {
		k.scope(func() {
			for j, x := range k.loadRow(row, floats) {
				k.scope(func() { body(i, j, x) })
			}
		})
	}
}

// addToEntries adds factor·Σ sums[i] to each row's entry of a vector.
func (k *kernel) addToEntries(g group, vector string, factor vec, sums [][]vec) {
	k.scope(func() {
		y := k.vec().f()
		k.eachEntry(g, vector, func(i int, entry gpr) {
			sum := k.foldAll(sums[i])
			k.emit("FMOVD %s, %s", entry, y)
			k.emit("FMADDD %s, %s, %s, %s", factor.f(), y, sum.f(), y)
			k.emit("FMOVD %s, %s", y, entry)
		})
	})
}

// dotGroup emits y[i] += alpha·⟨row i, x⟩.
func (k *kernel) dotGroup(g group) {
	x, sums := k.base("x"), k.zeroTile(len(g.rows), vectorsFor(lineFloats))
	k.alongRows(g, []gpr{x}, func(floats int) {
		xs := k.load(x, floats)
		k.eachVector(g, floats, func(i, j int, v vec) { k.addProduct(v, xs[j], sums[i][j]) })
	})
	k.addToEntries(g, "y", k.number("alpha"), sums)
}

// addGroup emits y += alpha·Σ x[i]·row i.
func (k *kernel) addGroup(g group) {
	coef, alpha := k.perRow(g, "x"), k.number("alpha")
	for _, c := range coef {
		k.product(c, alpha, c)
	}
	y := k.base("y")
	k.alongRows(g, []gpr{y}, func(floats int) {
		ys := k.load(y, floats)
		k.eachVector(g, floats, func(i, j int, v vec) { k.addProduct(v, coef[i], ys[j]) })
		k.store(ys, y, floats)
	})
}

var momentNames = []string{"sums", "squares", "dots"}

// eitherWeighting emits a sweep twice, and picks by whether w is empty.
func (k *kernel) eitherWeighting(body func(g group, weighted bool)) {
	plain := k.newLabel("plain")
	k.scope(func() { k.emit("CBZ %s, %s", k.length("w"), plain) })
	k.scope(func() { k.allRows(func(g group) { body(g, true) }) })
	k.emit("RET")
	k.place(plain)
	k.allRows(func(g group) { body(g, false) })
}

// addMoments adds w·x, (w·x)·x and u·x to entry t of three lists of totals. w and u are
// entry f of their lists, and no weights stand for ones.
func (k *kernel) addMoments(x vec, weights, factors []vec, f int, totals [][]vec, t int) {
	weighted := x
	if weights != nil {
		weighted = k.vec()
		k.product(x, weights[f], weighted)
	}
	k.sum(totals[0][t], weighted, totals[0][t])
	k.addProduct(x, weighted, totals[1][t])
	k.addProduct(x, factors[f], totals[2][t])
}

func (k *kernel) rowMoments(g group, weighted bool) {
	totals, w, u := k.zeroTile(len(momentNames), len(g.rows)), k.base("w"), k.base("u")
	k.alongRows(g, []gpr{w, u}, func(floats int) {
		var ws []vec
		if weighted {
			ws = k.load(w, floats)
		}
		us := k.load(u, floats)
		k.eachVector(g, floats, func(i, j int, x vec) { k.addMoments(x, ws, us, j, totals, i) })
	})
	for m, name := range momentNames {
		k.addToEntries(g, name, k.one(), slices.Collect(slices.Chunk(totals[m], 1)))
	}
}

// one returns a register with 1 in its low lane.
func (k *kernel) one() vec {
	v := k.vec()
	k.emit("FMOVD $(1.0), %s", v.f())
	return v
}

func (k *kernel) colMoments(g group, weighted bool) {
	var ws []vec
	if weighted {
		ws = k.perRow(g, "w")
	}
	us := k.perRow(g, "u")
	var outs []gpr
	for _, name := range momentNames {
		outs = append(outs, k.base(name))
	}
	k.alongRows(g, outs, func(floats int) {
		var totals [][]vec
		for _, out := range outs {
			totals = append(totals, k.load(out, floats))
		}
		k.eachVector(g, floats, func(i, j int, x vec) { k.addMoments(x, ws, us, i, totals, j) })
		for m, out := range outs {
			k.store(totals[m], out, floats)
		}
	})
}
