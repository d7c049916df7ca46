package propose

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// factor is the Cholesky factor R of G + shift·I on a changing set of slots.
type factor struct {
	cholesky linsolve.Cholesky
	shift    float64
	// slots is by position, with −1 where a column was removed. place is its inverse.
	slots, place []int
	size         int
	// carried holds vectors R⁻ᵀx, which follow the factor at next to no cost.
	carried [][]float64

	floors []float64
	kept   []int
}

const (
	// A column is dependent if less than this share of its squared norm lies outside the
	// others. A Gram matrix cannot resolve much less.
	dependent = 1e-11
	// Columns join in blocks of at most this many, whose corner is factored row by row.
	joinAtOnce = 48
	// Removed positions are closed up once they are this share of all.
	holeShare = 0.08
)

func (f *factor) reset(shift float64) {
	for _, slot := range f.slots {
		if slot >= 0 {
			f.place[slot] = -1
		}
	}
	f.cholesky.Reset()
	f.slots, f.size, f.shift = f.slots[:0], 0, shift
	for k := range f.carried {
		f.carried[k] = f.carried[k][:0]
	}
}

// add appends those of the slots that are independent. Each of sources is the x, by
// slot, of a carried vector.
func (f *factor) add(e *blas.Engine, s *System, slots []int, sources ...[]float64) {
	f.place = grown(f.place, len(s.Norms), -1)
	f.closeUp()
	for block := range slices.Chunk(slots, joinAtOnce) {
		old := len(f.slots)
		f.slots, f.floors = append(f.slots, block...), f.floors[:0]
		border := f.cholesky.Border(len(block))
		for k, slot := range block {
			products := s.Products.Row(slot)
			for i, other := range f.slots[:old+k+1] {
				product := 0.0
				if other >= 0 {
					product = products[other]
				}
				border.Data[i*border.Stride+k] = product
			}
			border.Row(old + k)[k] += f.shift
			f.floors = append(f.floors, dependent*products[slot])
		}
		room := s.Rank - f.size
		if f.shift > 0 {
			room = len(block)
		}
		f.cholesky.ExtendIndependent(e, f.floors, room)
		for k, slot := range block {
			if math.IsInf(f.floors[k], 1) {
				f.slots[old+k] = -1
			} else {
				f.place[slot] = old + k
				f.size++
			}
		}
		f.carryOn(e, old, sources)
		f.trim()
	}
}

// carryOn continues the forward substitution of the carried vectors from a position on.
func (f *factor) carryOn(e *blas.Engine, old int, sources [][]float64) {
	r, n := f.cholesky.Factor(), len(f.slots)
	for k, x := range sources {
		y := grown(f.carried[k], n, 0)
		for i, slot := range f.slots[old:] {
			if slot >= 0 {
				y[old+i] = x[slot]
			}
		}
		e.Gemv(true, -1, r.Slice(0, old, old, n), y[:old], 1, y[old:])
		e.Trsv(true, r.Slice(old, n, old, n), y[old:])
		f.carried[k] = y
	}
}

func (f *factor) remove(slot int) {
	position := f.place[slot]
	f.cholesky.Delete(position, f.carried...)
	f.slots[position], f.place[slot] = -1, -1
	f.size--
	f.trim()
}

// trim drops the removed positions at the end.
func (f *factor) trim() {
	n := len(f.slots)
	for n > 0 && f.slots[n-1] < 0 {
		n--
	}
	f.cholesky.Truncate(len(f.slots) - n)
	f.slots = f.slots[:n]
	for k := range f.carried {
		f.carried[k] = f.carried[k][:n]
	}
}

func (f *factor) closeUp() {
	if float64(len(f.slots)-f.size) <= holeShare*float64(len(f.slots)) {
		return
	}
	f.kept = f.kept[:0]
	for position, slot := range f.slots {
		if slot >= 0 {
			f.place[slot], f.slots[len(f.kept)] = len(f.kept), slot
			for _, y := range f.carried {
				y[len(f.kept)] = y[position]
			}
			f.kept = append(f.kept, position)
		}
	}
	f.cholesky.Keep(f.kept)
	f.slots = f.slots[:f.size]
	f.trim()
}

// solve sets dst to (G + shift·I)⁻¹x, both on the given slots. A slot that is not in
// the factor gets 0. It overwrites work, and returns it.
func (f *factor) solve(e *blas.Engine, slots []int, dst, x, work []float64) []float64 {
	work = linsolve.Resize(work, len(f.slots))
	clear(work)
	for k, slot := range slots {
		if position := f.place[slot]; position >= 0 {
			work[position] = x[k]
		}
	}
	f.cholesky.Solve(e, work)
	for k, slot := range slots {
		if dst[k] = 0; f.place[slot] >= 0 {
			dst[k] = work[f.place[slot]]
		}
	}
	return work
}
