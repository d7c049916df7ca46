package main

func (k *kernel) dot() {
	// Eight sums hide the latency of a multiply-add on a core with four pipes.
	const floats = 2 * lineFloats
	x, y, sums := k.base("x"), k.base("y"), k.zeroTile(1, vectorsFor(floats))[0]
	k.along(k.length("x"), floats, []gpr{x, y}, func(floats int) {
		xs, ys := k.load(x, floats), k.load(y, floats)
		for j := range xs {
			k.addProduct(xs[j], ys[j], sums[j])
		}
	})
	k.emit("FMOVD %s, %s", k.foldAll(sums).f(), address(k.arguments.Results().At(0)))
}

func (k *kernel) axpy() {
	x, y, alpha := k.base("x"), k.base("y"), k.number("alpha")
	k.along(k.length("x"), lineFloats, []gpr{x, y}, func(floats int) {
		k.addScaled(alpha, k.load(x, floats), y, floats)
	})
}

// addScaled adds alpha·xs to so many floats at p.
func (k *kernel) addScaled(alpha vec, xs []vec, p gpr, floats int) {
	k.scope(func() {
		ys := k.load(p, floats)
		for j, y := range ys {
			k.addProduct(xs[j], alpha, y)
		}
		k.store(ys, p, floats)
	})
}

func (k *kernel) shiftScale() {
	x, shift, scale := k.base("x"), k.number("shift"), k.number("scale")
	k.along(k.length("x"), lineFloats, []gpr{x}, func(floats int) {
		xs := k.load(x, floats)
		for _, v := range xs {
			k.difference(v, shift, v)
			k.product(v, scale, v)
		}
		k.store(xs, x, floats)
	})
}

func (k *kernel) mul() {
	dst, x, y := k.base("dst"), k.base("x"), k.base("y")
	k.along(k.length("x"), lineFloats, []gpr{dst, x, y}, func(floats int) {
		xs, ys := k.load(x, floats), k.load(y, floats)
		for j, v := range xs {
			k.product(v, ys[j], v)
		}
		k.store(xs, dst, floats)
	})
}

func (k *kernel) widen() {
	dst, x := k.base("dst"), k.base("x")
	k.along(k.length("x"), lineFloats, []gpr{dst}, func(floats int) {
		k.store(k.loadSingles(x, floats), dst, floats)
		k.add(imm(floats*singleBytes), x)
	})
}

func (k *kernel) rot() {
	x, y, cos, sin := k.base("x"), k.base("y"), k.number("c"), k.number("s")
	k.along(k.length("x"), lineFloats, []gpr{x, y}, func(floats int) {
		xs, ys := k.load(x, floats), k.load(y, floats)
		var newXs []vec
		for j := range xs {
			newXs = append(newXs, k.vec())
			k.product(xs[j], cos, newXs[j])
			k.addProduct(ys[j], sin, newXs[j])
			k.product(ys[j], cos, ys[j])
			k.subtractProduct(xs[j], sin, ys[j])
		}
		k.store(newXs, x, floats)
		k.store(ys, y, floats)
	})
}
