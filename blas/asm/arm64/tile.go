package main

import "fmt"

// The largest tiles: 24 sums, which leave eight registers for the operands. The table
// in micro_arm64.go states the same shapes.
const (
	tileRows  = 6
	outerCols = 8
	dotCols   = 4
)

// outerTile sums outer products, in a version for each number of columns.
func (k *kernel) outerTile() {
	rows, cols := k.value("rows"), k.value("cols")
	a, b, next := k.rowPointers("a", "aRow", rows, tileRows), k.base("b"), k.value("next")
	ldb, step, offset, left := k.stride("ldb"), k.stride("aStep"), k.copyOf(zero), k.value("depth")
	var widest [][]vec
	ragged := k.newLabel("ragged")
	for width := outerCols; width > 0; width-- {
		narrower := k.newLabel("narrower")
		k.jumpIf(cols, "LT", imm(width), narrower)
		k.scope(func() {
			// Every version keeps its sums in the same registers, for addRagged.
			widest = k.zeroTile(tileRows, vectorsFor(outerCols))
			k.countDown(left, 1, func() {
				k.emit("PRFM (%s), PLDL2KEEP", next)
				k.addOuterProduct(a, offset, k.load(b, width), widest)
				k.add(ldb, b)
				k.add(step, offset)
				k.add(step, next)
			})
			k.addWhole(widest, rows, width, ragged)
		})
		k.place(narrower)
	}
	k.place(ragged)
	k.addRagged(widest, rows, cols)
}

// addOuterProduct emits sums[i] += a[i][offset]·row.
func (k *kernel) addOuterProduct(a []gpr, offset gpr, row []vec, sums [][]vec) {
	factors := []vec{k.vec(), k.vec(), k.vec()}
	load := func(i int) { k.emit("FMOVD (%s)(%s), %s", a[i], offset, factors[i%len(factors)].f()) }
	for i := range factors {
		load(i)
	}
	for i := range a {
		for j, v := range row {
			k.addMultiple(v, factors[i%len(factors)], sums[i][j])
		}
		if later := i + len(factors); later < len(a) {
			load(later)
		}
	}
}

// addWhole emits c[i, j] += alpha·sums[i, j] for i < rows and j < width, and returns.
// A tile that the diagonal cuts goes to ragged instead.
func (k *kernel) addWhole(sums [][]vec, rows gpr, width int, ragged label) {
	k.jumpIf(k.value("skip"), "GT", imm(1-tileRows), ragged)
	alpha, c, ldc := k.number("alpha"), k.base("c"), k.stride("ldc")
	k.upTo(rows, tileRows, func(i int) {
		k.addScaled(alpha, sums[i], c, width)
		k.add(ldc, c)
	})
	k.emit("RET")
}

// addRagged emits c[i, j] += alpha·sums[i, j] for i < rows and i + skip ≤ j < cols.
// The sums go to the stack, and from there entry by entry.
func (k *kernel) addRagged(sums [][]vec, rows, cols gpr) {
	const locals = 16 // the first aligned place above the saved link register
	width, spilled := len(sums[0])*lanes, k.gpr()
	k.frame = locals + len(sums)*width*floatBytes
	for i := len(sums) - 1; i >= 0; i-- {
		k.emit("ADD $%d, RSP, %s", locals+i*width*floatBytes, spilled)
		k.store(sums[i], spilled, width)
	}
	alpha, c, ldc, skip, j := k.number("alpha"), k.base("c"), k.stride("ldc"), k.value("skip"), k.gpr()
	k.countDown(rows, 1, func() {
		loop, done, sum, entry := k.newLabel("loop"), k.newLabel("done"), k.vec().f(), k.vec().f()
		k.emit("BIC %s->63, %s, %s", skip, skip, j) // max(skip, 0)
		k.place(loop)
		k.jumpIf(j, "GE", cols, done)
		k.emit("FMOVD (%s)(%s<<3), %s", spilled, j, sum)
		k.emit("FMOVD (%s)(%s<<3), %s", c, j, entry)
		k.emit("FMADDD %s, %s, %s, %s", alpha.f(), entry, sum, entry)
		k.emit("FMOVD %s, (%s)(%s<<3)", entry, c, j)
		k.add(imm(1), j)
		k.emit("B %s", loop)
		k.place(done)
		k.add(imm(width*floatBytes), spilled)
		k.add(ldc, c)
		k.add(imm(1), skip)
	})
}

// dotTile takes the dot products of rows of A with rows of B, where they lie.
func (k *kernel) dotTile() {
	rows, cols, sums := k.value("rows"), k.value("cols"), k.zeroTile(tileRows, dotCols)
	k.scope(func() {
		a, b := k.rowPointers("a", "aRow", rows, tileRows), k.rowPointers("b", "ldb", cols, dotCols)
		next := k.value("next")
		k.along(k.value("depth"), lineFloats, append(append([]gpr{next}, a...), b...), func(floats int) {
			k.emit("PRFM (%s), PLDL2KEEP", next)
			for done := 0; done < floats; done += lanes {
				k.scope(func() { k.dotStep(a, b, done, min(lanes, floats), sums) })
			}
		})
	})
	for i, row := range sums {
		for j := range dotCols / lanes {
			k.fold(row[lanes*j], row[lanes*j+1], row[j])
		}
		sums[i] = row[:dotCols/lanes]
	}
	ragged := k.newLabel("ragged")
	k.jumpIf(cols, "LT", imm(dotCols), ragged)
	k.scope(func() { k.addWhole(sums, rows, dotCols, ragged) })
	k.place(ragged)
	k.addRagged(sums, rows, cols)
}

// dotStep adds the products of one or two floats, which lie offset floats into each row.
func (k *kernel) dotStep(a, b []gpr, offset, floats int, sums [][]vec) {
	load := func(row gpr) vec {
		v := k.vec()
		k.emit("%s %d(%s), %s", map[int]string{1: "FMOVD", lanes: "FMOVQ"}[floats], offset*floatBytes, row, v.f())
		return v
	}
	var right []vec
	for _, row := range b {
		right = append(right, load(row))
	}
	for i, row := range a {
		k.scope(func() {
			left := load(row)
			for j := range right {
				k.addProduct(left, right[j], sums[i][j])
			}
		})
	}
}

// solveTile does forward substitution on a few rows, one vector of columns a step.
func (k *kernel) solveTile() {
	// column[i] is R(0, i), …, R(i−1, i) and 1/R(i, i): the whole triangle stays in registers.
	var column [tileRows][]vec
	rows, r, ldr, entry, one := k.value("rows"), k.base("r"), k.stride("ldr"), k.gpr(), k.one()
	k.spread(one)
	k.upTo(rows, tileRows, func(i int) {
		k.emit("MOVD %s, %s", r, entry)
		for range i + 1 {
			column[i] = append(column[i], k.broadcast(gpr(fmt.Sprintf("%d(%s)", i*floatBytes, entry))))
			k.add(ldr, entry)
		}
		k.quotient(one, column[i][i], column[i][i])
	})
	b := k.rowPointers("b", "ldb", rows, tileRows)
	k.along(k.value("cols"), lanes, b, func(floats int) {
		var solved []vec
		k.upTo(rows, tileRows, func(i int) {
			x := k.load(b[i], floats)
			for l, known := range solved {
				k.subtractProduct(known, column[i][l], x[0])
			}
			k.product(x[0], column[i][i], x[0])
			k.store(x, b[i], floats)
			solved = append(solved, x[0])
		})
	})
}
