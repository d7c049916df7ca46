package main

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/gotypes"
)

const (
	floatBytes  = 8
	singleBytes = 4
	lineFloats  = 8
)

// kernel is the function being written, and the registers in use in it.
type kernel struct {
	arguments     *gotypes.Signature
	text          strings.Builder
	frame, labels int
	gprs, vecs    int
	single        bool // whether the matrix of a sweep holds float32
}

// gpr is a general register, or any other operand that holds an integer.
type gpr string

const zero gpr = "ZR"

func imm(n int) gpr { return gpr(fmt.Sprint("$", n)) }

func (k *kernel) emit(format string, operands ...any) {
	fmt.Fprintf(&k.text, "\t"+format+"\n", operands...)
}

// gpr takes a register. R18 belongs to the system, and those from R27 up to Go.
func (k *kernel) gpr() gpr {
	const platform, firstReserved = 18, 27
	if k.gprs == platform {
		k.gprs++
	}
	if k.gprs == firstReserved {
		panic("out of general registers")
	}
	k.gprs++
	return gpr(fmt.Sprint("R", k.gprs-1))
}

// scope frees the registers that body takes.
func (k *kernel) scope(body func()) {
	defer func(gprs, vecs int) { k.gprs, k.vecs = gprs, vecs }(k.gprs, k.vecs)
	body()
}

// param finds a parameter or one of its fields, such as "a.Rows".
func (k *kernel) param(path string) gotypes.Component {
	name, field, ok := strings.Cut(path, ".")
	if ok {
		return k.arguments.Params().Lookup(name).Field(field)
	}
	return k.arguments.Params().Lookup(name)
}

func address(c gotypes.Component) gpr {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return gpr(basic.Addr.Asm())
}

func (k *kernel) copyOf(source gpr) gpr {
	r := k.gpr()
	k.emit("MOVD %s, %s", source, r)
	return r
}

// value, base and length load a number, and the parts of a slice's header.
func (k *kernel) value(path string) gpr  { return k.copyOf(address(k.param(path))) }
func (k *kernel) base(path string) gpr   { return k.copyOf(address(k.param(path).Base())) }
func (k *kernel) length(path string) gpr { return k.copyOf(address(k.param(path).Len())) }

// stride loads a count of float64 values, in bytes.
func (k *kernel) stride(path string) gpr {
	r := k.value(path)
	k.emit("LSL $3, %s", r)
	return r
}

func (k *kernel) add(step, to gpr) { k.emit("ADD %s, %s", step, to) }

type label string

func (k *kernel) newLabel(name string) label {
	k.labels++
	return label(fmt.Sprint(name, k.labels))
}

func (k *kernel) place(l label) { fmt.Fprintf(&k.text, "\n%s:\n", l) }

// jumpIf jumps if x stands to y in the relation, which is a condition code such as "LT".
func (k *kernel) jumpIf(x gpr, relation string, y gpr, to label) {
	k.emit("CMP %s, %s", y, x)
	k.emit("B%s %s", relation, to)
}

// countDown emits: for ; left >= step; left -= step { body }.
func (k *kernel) countDown(left gpr, step int, body func()) {
	loop, done := k.newLabel("loop"), k.newLabel("done")
	k.emit("SUBS $%d, %s", step, left)
	k.emit("BLT %s", done)
	k.place(loop)
	k.scope(body)
	k.emit("SUBS $%d, %s", step, left)
	k.emit("BGE %s", loop)
	k.place(done)
	k.add(imm(step), left)
}

// upTo emits body(0), …, body(limit−1), and leaves after count ≥ 1 of them.
func (k *kernel) upTo(count gpr, limit int, body func(i int)) {
	done := k.newLabel("done")
	for i := range limit {
		if i > 0 {
			k.jumpIf(count, "LE", imm(i), done)
		}
		body(i)
	}
	k.place(done)
}

// rowPointers returns the starts of n rows of a matrix. Past the last of the count
// rows that exist it repeats that one, so that a full tile can be read at any edge.
func (k *kernel) rowPointers(data, stride string, count gpr, n int) []gpr {
	rows := []gpr{k.base(data)}
	for range n - 1 {
		rows = append(rows, k.gpr())
	}
	k.scope(func() {
		step := k.stride(stride)
		for i := 1; i < n; i++ {
			k.emit("ADD %s, %s, %s", step, rows[i-1], rows[i])
			k.emit("CMP $%d, %s", i, count)
			k.emit("CSEL GT, %s, %s, %s", rows[i], rows[i-1], rows[i])
		}
	})
	return rows
}
