package main

import "fmt"

const (
	lanes     = 2
	registers = 32
)

// vec is the number of a vector register. It prints as a pair of float64 values.
type vec int

func (v vec) String() string { return fmt.Sprintf("V%d.D2", int(v)) }

// f names the register in loads, stores and arithmetic on its low lane.
func (v vec) f() string { return fmt.Sprint("F", int(v)) }

func (k *kernel) vec() vec {
	if k.vecs == registers {
		panic("out of vector registers")
	}
	k.vecs++
	return vec(k.vecs - 1)
}

func vectorsFor(floats int) int { return (floats + lanes - 1) / lanes }

func (k *kernel) zeroTile(rows, vectors int) [][]vec {
	tile := make([][]vec, rows)
	for i := range tile {
		for range vectors {
			v := k.vec()
			k.emit("VMOVI $0, V%d.B16", v)
			tile[i] = append(tile[i], v)
		}
	}
	return tile
}

// broadcast loads one number into both lanes.
func (k *kernel) broadcast(source gpr) vec {
	v := k.vec()
	k.emit("FMOVD %s, %s", source, v.f())
	k.spread(v)
	return v
}

func (k *kernel) spread(v vec) { k.emit("VDUP V%d.D[0], %s", v, v) }

func (k *kernel) number(name string) vec { return k.broadcast(address(k.param(name))) }

// encoded emits an instruction on two lanes that Go's assembler lacks, as a word. The
// opcodes are those of the Arm Architecture Reference Manual, with registers of zero.
func (k *kernel) encoded(name string, opcode uint32, x, y, result vec) {
	k.emit("WORD $0x%08x // %s %s, %s, %s", opcode|uint32(y<<16|x<<5|result), name, y, x, result)
}

func (k *kernel) sum(x, y, result vec)        { k.encoded("VFADD", 0x4e60d400, x, y, result) }
func (k *kernel) difference(x, y, result vec) { k.encoded("VFSUB", 0x4ee0d400, x, y, result) }
func (k *kernel) product(x, y, result vec)    { k.encoded("VFMUL", 0x6e60dc00, x, y, result) }
func (k *kernel) quotient(x, y, result vec)   { k.encoded("VFDIV", 0x6e60fc00, x, y, result) }

// fold puts the sum of x's lanes in the result's low lane, and of y's in its high one.
func (k *kernel) fold(x, y, result vec) { k.encoded("VFADDP", 0x6e60d400, x, y, result) }

func (k *kernel) addProduct(x, y, total vec)      { k.emit("VFMLA %s, %s, %s", y, x, total) }
func (k *kernel) subtractProduct(x, y, total vec) { k.emit("VFMLS %s, %s, %s", y, x, total) }

// addMultiple emits total += x·(the low lane of factor), which saves a broadcast.
func (k *kernel) addMultiple(x, factor, total vec) {
	k.encoded("VFMLA by lane 0 of", 0x4fc01000, x, factor, total)
}

// foldAll leaves the sum of all lanes of the vectors in the first, which it returns.
func (k *kernel) foldAll(vs []vec) vec {
	for _, v := range vs[1:] {
		k.sum(vs[0], v, vs[0])
	}
	k.fold(vs[0], vs[0], vs[0])
	return vs[0]
}

// move emits the loads or stores of so many floats at p, with the widest instructions
// that fit. NEON has no masks: an odd float is moved alone, and its load clears the high lane.
func (k *kernel) move(store bool, p gpr, floats int, vs []vec) {
	for done := 0; done < floats; {
		i := done / lanes
		op, register, size := "FMOVD", vs[i].f(), 1
		switch left := floats - done; {
		case left >= 2*lanes:
			op, register, size = "FLDPQ", fmt.Sprintf("(%s, %s)", vs[i].f(), vs[i+1].f()), 2*lanes
			if store {
				op = "FSTPQ"
			}
		case left >= lanes:
			op, size = "FMOVQ", lanes
		}
		if store {
			k.emit("%s %s, %d(%s)", op, register, done*floatBytes, p)
		} else {
			k.emit("%s %d(%s), %s", op, done*floatBytes, p, register)
		}
		done += size
	}
}

func (k *kernel) load(p gpr, floats int) []vec {
	vs := make([]vec, vectorsFor(floats))
	for i := range vs {
		vs[i] = k.vec()
	}
	k.move(false, p, floats, vs)
	return vs
}

// loadSingles is load for float32 values, which it widens.
func (k *kernel) loadSingles(p gpr, floats int) (vs []vec) {
	for done := 0; done < floats; done += 2 * lanes {
		count, low := min(floats-done, 2*lanes), k.vec()
		op := map[int]string{1: "FMOVS", lanes: "FMOVD", 2 * lanes: "FMOVQ"}[count]
		k.emit("%s %d(%s), %s", op, done*singleBytes, p, low.f())
		vs = append(vs, low)
		if count > lanes {
			vs = append(vs, k.vec())
			k.widenHalf("VFCVTL2", 0x4e617800, low, vs[len(vs)-1])
		}
		k.widenHalf("VFCVTL", 0x0e617800, low, low)
	}
	return vs
}

// widenHalf is encoded for an instruction that converts the low or the high two of four float32 values.
func (k *kernel) widenHalf(name string, opcode uint32, x, result vec) {
	k.emit("WORD $0x%08x // %s V%d.S4, %s", opcode|uint32(x<<5|result), name, x, result)
}

func (k *kernel) store(vs []vec, p gpr, floats int) { k.move(true, p, floats, vs) }

// along covers n entries of some arrays: widest at a step, then two, then one. It
// counts n down, and moves the pointers on after each step.
func (k *kernel) along(n gpr, widest int, arrays []gpr, body func(floats int)) {
	steps := []int{widest, lanes, 1}
	if widest == lanes {
		steps = steps[1:]
	}
	for _, floats := range steps {
		k.countDown(n, floats, func() {
			body(floats)
			for _, p := range arrays {
				k.add(imm(floats*floatBytes), p)
			}
		})
	}
}
