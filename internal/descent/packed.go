package descent

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// packed holds sparse columns for repeated products. Short columns spend their time on
// mispredicted loop ends and on the latency of one sum, so columns of like length are
// interleaved, lanes at a time, and padded with zeros.
type packed struct {
	// order has the position in the support of each lane, or −1.
	order   []int
	bundles []int // where the entries of each bundle start, and then their end
	entries []laneEntries
	// cuts divides the bundles into parts of equal work, each with an image of its own.
	cuts   []int
	images blas.Matrix

	keys                    []uint64
	x, dst                  []float64
	scatterTask, gatherTask func(*blas.Engine, int, int)
}

const (
	lanes = 4
	// A part has at least partEntries, which repays the sum of its image, and there are at most maxParts.
	partEntries, maxParts = 1 << 14, 2
)

type laneEntries struct {
	values [lanes]float64
	rows   [lanes]int32
}

func (p *packed) pack(columns []sparseColumn, support []int, rows int) {
	p.keys = p.keys[:0]
	for k, slot := range support {
		p.keys = append(p.keys, uint64(len(columns[slot].rows))<<32|uint64(k))
	}
	slices.Sort(p.keys)
	p.order, p.bundles, p.entries = p.order[:0], append(p.bundles[:0], 0), p.entries[:0]
	for bundle := range slices.Chunk(p.keys, lanes) {
		start, longest := len(p.entries), int(bundle[len(bundle)-1]>>32)
		p.entries = slices.Grow(p.entries, longest)[:start+longest]
		entries := p.entries[start:]
		clear(entries)
		for lane, key := range bundle {
			c := &columns[support[uint32(key)]]
			for i, row := range c.rows {
				entries[i].rows[lane], entries[i].values[lane] = row, c.values[i]
			}
			p.order = append(p.order, int(uint32(key)))
		}
		p.bundles = append(p.bundles, len(p.entries))
	}
	for len(p.order)%lanes > 0 {
		p.order = append(p.order, -1)
	}

	parts := min(max(lanes*len(p.entries)/max(partEntries, 2*rows), 1), maxParts)
	p.cuts = append(p.cuts[:0], 0)
	for part := range parts {
		cut, _ := slices.BinarySearch(p.bundles, (part+1)*len(p.entries)/parts)
		p.cuts = append(p.cuts, cut)
	}
	p.cuts[parts] = len(p.bundles) - 1
	linsolve.Reshape(&p.images, parts, rows)
	p.scatterTask, p.gatherTask = p.scatterPart, p.gatherPart
}

// apply sets dst to AᵀA·x, for the packed columns A.
func (p *packed) apply(e *blas.Engine, dst, x []float64) {
	p.x, p.dst = x, dst
	e.Run(p.images.Rows, p.scatterTask)
	for part := 1; part < p.images.Rows; part++ {
		blas.Axpy(1, p.images.Row(part), p.images.Row(0))
	}
	e.Run(p.images.Rows, p.gatherTask)
}

func (p *packed) scatterPart(_ *blas.Engine, _, part int) {
	y := p.images.Row(part)
	clear(y)
	for b := p.cuts[part]; b < p.cuts[part+1]; b++ {
		var coef [lanes]float64
		for lane, k := range p.order[lanes*b:][:lanes] {
			if k >= 0 {
				coef[lane] = p.x[k]
			}
		}
		c0, c1, c2, c3 := coef[0], coef[1], coef[2], coef[3]
		entries := p.entries[p.bundles[b]:p.bundles[b+1]]
		for i := range entries {
			at := &entries[i]
			y[at.rows[0]] += c0 * at.values[0]
			y[at.rows[1]] += c1 * at.values[1]
			y[at.rows[2]] += c2 * at.values[2]
			y[at.rows[3]] += c3 * at.values[3]
		}
	}
}

func (p *packed) gatherPart(_ *blas.Engine, _, part int) {
	y := p.images.Row(0)
	for b := p.cuts[part]; b < p.cuts[part+1]; b++ {
		var s0, s1, s2, s3 float64
		entries := p.entries[p.bundles[b]:p.bundles[b+1]]
		for i := range entries {
			at := &entries[i]
			s0 += at.values[0] * y[at.rows[0]]
			s1 += at.values[1] * y[at.rows[1]]
			s2 += at.values[2] * y[at.rows[2]]
			s3 += at.values[3] * y[at.rows[3]]
		}
		for lane, sum := range [lanes]float64{s0, s1, s2, s3} {
			if k := p.order[lanes*b+lane]; k >= 0 {
				p.dst[k] = sum
			}
		}
	}
}
