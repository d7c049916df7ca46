package main

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	floatBytes  = 8
	singleBytes = 4
	lineBytes   = 64
)

type gpr = reg.GPVirtual

// param finds a parameter or one of its fields, such as "a.Rows".
func param(path string) gotypes.Component {
	name, field, ok := strings.Cut(path, ".")
	if ok {
		return build.Param(name).Field(field)
	}
	return build.Param(name)
}

func address(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

// value, base and length are the places of a number, and of a slice's header.
func value(path string) operand.Mem  { return address(param(path)) }
func base(path string) operand.Mem   { return address(param(path).Base()) }
func length(path string) operand.Mem { return address(param(path).Len()) }

func copyOf(source operand.Op) gpr {
	r := build.GP64()
	build.MOVQ(source, r)
	return r
}

// inBytes converts a count of float64 values.
func inBytes(count operand.Op) gpr {
	r := copyOf(count)
	build.SHLQ(operand.U8(3), r)
	return r
}

func zeroed() gpr {
	r := build.GP64()
	build.XORL(r.As32(), r.As32())
	return r
}

// spill keeps a value on the stack, where registers are short.
func spill(r gpr) operand.Mem {
	slot := build.AllocLocal(8)
	build.MOVQ(r, slot)
	return slot
}

func imm(n int) operand.Op { return operand.I32(int32(n)) }

func at(p gpr) operand.Mem { return operand.Mem{Base: p} }

// entry is the address of p[i].
func entry(p, i gpr) operand.Mem { return operand.Mem{Base: p, Index: i, Scale: floatBytes} }

var labels int

func newLabel(name string) operand.LabelRef {
	labels++
	return operand.LabelRef(fmt.Sprint(name, labels))
}

func place(l operand.LabelRef) { build.Label(string(l)) }

// while emits: for ; i < end; i += step { body }.
func while(i gpr, end operand.Op, step int, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	build.CMPQ(i, end)
	build.JGE(done)
	place(loop)
	body()
	build.ADDQ(imm(step), i)
	build.CMPQ(i, end)
	build.JL(loop)
	place(done)
}

// upTo emits body(0), …, body(limit−1), and leaves after count ≥ 1 of them.
func upTo(count operand.Op, limit int, body func(i int)) {
	done := newLabel("done")
	for i := range limit {
		if i > 0 {
			build.CMPQ(count, imm(i))
			build.JLE(done)
		}
		body(i)
	}
	place(done)
}

// rowPointers returns the starts of n rows. Past the last of the count rows that
// exist it repeats that one, so that a full tile can be read at any edge.
func rowPointers(first, stride, count operand.Op, n int) []gpr {
	step := inBytes(stride)
	rows := []gpr{copyOf(first)}
	for i := 1; i < n; i++ {
		p := build.GP64()
		build.LEAQ(operand.Mem{Base: rows[i-1], Index: step, Scale: 1}, p)
		build.CMPQ(count, imm(i))
		build.CMOVQLE(rows[i-1], p)
		rows = append(rows, p)
	}
	return rows
}
