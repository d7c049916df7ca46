package linsolve

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
)

// Updated is a Cholesky factor that follows a support. Each row and column of its matrix
// belongs to a key, a small number of the caller's choice, such as the slot of a column.
// The zero value has no keys.
type Updated struct {
	// Keys holds the key at each position of the factor, and −1 at a hole that one has left.
	Keys []int
	// Carried holds vectors R⁻ᵀx, by position. They follow the factor at next to no cost.
	Carried [][]float64

	cholesky Cholesky
	places   []int // by key: the position plus 1
	size     int

	kept         []int
	floors, work []float64
}

const (
	// A column is dependent if less than this share of its squared norm lies outside the
	// others. A Gram matrix cannot resolve much less.
	dependentShare = 1e-11
	// Columns that may be dependent join in blocks of this many, since the corner of each
	// block is factored row by row.
	joinAtOnce = 48
	// A hole slows every solve, and closing up moves the whole factor. So holes are closed
	// once they are this share of the positions.
	holeShare = 0.08
)

// Size returns the number of keys.
func (f *Updated) Size() int { return f.size }

// Position returns that of a key, or −1 if it is not in the factor.
func (f *Updated) Position(key int) int {
	if key >= len(f.places) {
		return -1
	}
	return f.places[key] - 1
}

// Factor returns R, with a row and column of the identity at each hole.
func (f *Updated) Factor() blas.Matrix { return f.cholesky.Factor() }

// Clear removes every key.
func (f *Updated) Clear() {
	clear(f.places)
	f.size = 0
	f.shorten(0)
}

// Open appends keys, and returns room for the upper part of their columns, with a row for
// each of Keys. The caller fills it, with zeros at the holes, and calls Close.
func (f *Updated) Open(keys ...int) blas.Matrix {
	f.closeUp()
	for _, key := range keys {
		f.Keys = append(f.Keys, key)
		f.places = Padded(f.places, key+1)
		f.places[key] = len(f.Keys)
	}
	f.size += len(keys)
	return f.cholesky.Border(len(keys))
}

// Close factors the columns of the last Open. If the matrix is not positive definite it
// reports false, and removes every key.
func (f *Updated) Close(e *blas.Engine) bool {
	if !f.cholesky.Extend(e, len(f.Keys)-f.cholesky.Len()) {
		f.Clear()
		return false
	}
	return true
}

// AddIndependent extends the factor by those of some columns of gram that do not depend on the
// others, up to rank in all. Unless adjust is nil, it may add to each column first. Each of
// sources is the x, by key, of a carried vector.
func (f *Updated) AddIndependent(e *blas.Engine, gram blas.Matrix, adjust func(key int, c Column), rank int, keys []int, sources ...[]float64) {
	for block := range slices.Chunk(keys, joinAtOnce) {
		room := rank - f.size
		border := f.Open(block...)
		old := len(f.Keys) - len(block)
		f.floors = f.floors[:0]
		for k, key := range block {
			products := gram.Row(key)
			for i, other := range f.Keys[:old+k+1] {
				product := 0.0
				if other >= 0 {
					product = products[other]
				}
				border.Data[i*border.Stride+k] = product
			}
			if adjust != nil {
				adjust(key, Column{f, border.Data[k:], border.Stride, old + k})
			}
			f.floors = append(f.floors, dependentShare*products[key])
		}
		f.cholesky.ExtendIndependent(e, f.floors, room)
		for k, key := range block {
			if math.IsInf(f.floors[k], 1) {
				f.vacate(key)
			}
		}
		f.carryOn(e, old, sources)
		f.trim()
	}
}

// Column is the upper part of a column that is about to join a factor.
type Column struct {
	factor           *Updated
	data             []float64
	stride, position int
}

// Add adds to the entry in the row of a key, if that lies in the upper part.
func (c Column) Add(key int, value float64) {
	if row := c.factor.Position(key); row >= 0 && row <= c.position {
		c.data[row*c.stride] += value
	}
}

// carryOn continues the forward substitution of the carried vectors from a position on.
func (f *Updated) carryOn(e *blas.Engine, old int, sources [][]float64) {
	r, n := f.Factor(), len(f.Keys)
	for k, x := range sources {
		y := Padded(f.Carried[k], n)
		for i, key := range f.Keys[old:] {
			if key >= 0 {
				y[old+i] = x[key]
			}
		}
		e.Gemv(true, -1, r.Slice(0, old, old, n), y[:old], 1, y[old:])
		e.Trsv(true, r.Slice(old, n, old, n), y[old:])
		f.Carried[k] = y
	}
}

// Remove takes out a key. That is cheaper the later it came.
func (f *Updated) Remove(key int) {
	if position := f.Position(key); position < len(f.Keys)-1 {
		f.cholesky.Delete(position, f.Carried...)
	}
	f.vacate(key)
	f.trim()
}

// Retain removes the keys that fail a test, the latest first.
func (f *Updated) Retain(stays func(key int) bool) {
	for _, key := range slices.Backward(f.Keys) {
		if key >= 0 && !stays(key) {
			f.Remove(key)
		}
	}
}

func (f *Updated) vacate(key int) {
	f.Keys[f.Position(key)] = -1
	f.places[key] = 0
	f.size--
}

// trim drops the holes at the end.
func (f *Updated) trim() {
	n := len(f.Keys)
	for n > 0 && f.Keys[n-1] < 0 {
		n--
	}
	f.shorten(n)
}

func (f *Updated) shorten(n int) {
	f.cholesky.Truncate(f.cholesky.Len() - n)
	f.Keys = f.Keys[:n]
	for k, y := range f.Carried {
		f.Carried[k] = y[:n]
	}
}

func (f *Updated) closeUp() {
	if float64(len(f.Keys)-f.size) <= holeShare*float64(len(f.Keys)) {
		return
	}
	f.kept = f.kept[:0]
	for position, key := range f.Keys {
		if key < 0 {
			continue
		}
		f.Keys[len(f.kept)] = key
		for _, y := range f.Carried {
			y[len(f.kept)] = y[position]
		}
		f.kept = append(f.kept, position)
		f.places[key] = len(f.kept)
	}
	f.cholesky.Keep(f.kept)
	f.shorten(f.size)
}

// Arrange takes one value for each of some keys, and returns them by position, with zeros
// elsewhere. The result is valid until the next Arrange or Solve.
func (f *Updated) Arrange(keys []int, x []float64) []float64 {
	f.work = Resize(f.work, len(f.Keys))
	clear(f.work)
	for k, key := range keys {
		if position := f.Position(key); position >= 0 {
			f.work[position] = x[k]
		}
	}
	return f.work
}

// Solve sets dst to A⁻¹x. Both have one value for each of some keys, and they may be one
// slice. A key that is not in the factor gets 0.
func (f *Updated) Solve(e *blas.Engine, keys []int, dst, x []float64) {
	f.cholesky.Solve(e, f.Arrange(keys, x))
	for k, key := range keys {
		dst[k] = 0
		if position := f.Position(key); position >= 0 {
			dst[k] = f.work[position]
		}
	}
}
