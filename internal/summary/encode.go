package summary

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// The encoding is the magic line, 64-bit little-endian words, and a CRC-32 of all that.
// docs/streaming.md lists the words.
const magic, version = "sqrtreg summary\n", 1

type words []byte

func (w *words) integers(values ...int64) {
	for _, v := range values {
		*w = binary.LittleEndian.AppendUint64(*w, uint64(v))
	}
}

func (w *words) floats(values ...float64) {
	for _, v := range values {
		*w = binary.LittleEndian.AppendUint64(*w, math.Float64bits(v))
	}
}

// Encode returns the summary, with the seed of its folds.
func (s *Summary) Encode(seed uint64) []byte {
	w, labelled := words(magic), int64(0)
	if s.Labelled {
		labelled = 1
	}
	w.integers(version, int64(seed), int64(s.Inputs), int64(s.Degree), int64(s.Columns), int64(s.Folds), labelled, int64(len(s.parts)))
	for _, label := range s.labels() {
		p := s.parts[label]
		w.integers(int64(label), p.count)
		w.floats(p.few...)
		if p.few != nil {
			continue
		}
		w.floats(slices.Concat([]float64{p.weight, p.rounding.Columns, p.rounding.Stretch}, p.mean, p.rest)...)
		for j := range p.root.Rows {
			w.floats(p.root.Row(j)[j:]...)
		}
	}
	return binary.LittleEndian.AppendUint32(w, crc32.ChecksumIEEE(w))
}

// decoder reads zeros once anything is amiss.
type decoder struct {
	left  []byte
	amiss bool
}

func (d *decoder) require(holds bool) bool {
	d.amiss = d.amiss || !holds
	return !d.amiss
}

func (d *decoder) word() (w uint64) {
	if d.require(len(d.left) >= 8) {
		w, d.left = binary.LittleEndian.Uint64(d.left), d.left[8:]
	}
	return w
}

func (d *decoder) upTo(most int) int {
	if w := d.word(); d.require(w <= uint64(most)) {
		return int(w)
	}
	return 0
}

func (d *decoder) floats(dst []float64) []float64 {
	for k := range dst {
		dst[k] = math.Float64frombits(d.word())
	}
	return dst
}

// Decode undoes Encode.
func Decode(data []byte) (s *Summary, seed uint64, err error) {
	if !bytes.HasPrefix(data, []byte(magic)) {
		return nil, 0, fault.Input("the bytes are not a saved summary of rows")
	}
	end := len(data) - crc32.Size
	if end < len(magic) || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, 0, fault.Input("the saved summary is damaged or cut short: its checksum is wrong")
	}
	d := decoder{left: data[len(magic):end]}
	if v := d.word(); v != version {
		return nil, 0, fault.Input("the saved summary has version %d, and this release reads version %d", v, version)
	}
	seed = d.word()
	s = New(Layout{Inputs: d.upTo(MaxColumns), Degree: d.upTo(MaxColumns), Columns: d.upTo(MaxColumns), Folds: d.upTo(MaxFolds), Labelled: d.upTo(1) == 1})
	count := d.upTo(MaxFolds)
	d.require(CheckSize(s.Columns, count) == nil && (count == 0 || s.Columns > 0))
	for k := 0; k < count && !d.amiss; k++ {
		label := int64(d.word())
		d.require(int64(int(label)) == label && s.parts[int(label)] == nil)
		s.parts[int(label)] = d.part(s.Columns + 1)
	}
	if !d.require(len(d.left) == 0) {
		return nil, 0, fault.Input("the saved summary is not valid at byte %d", end-len(d.left))
	}
	return s, seed, nil
}

func (d *decoder) part(width int) *part {
	const mostRows = math.MaxInt64 / MaxFolds
	p := &part{count: int64(d.word())}
	few := p.count <= int64(width+1)
	// Nothing is allocated for bytes that are not there.
	if !d.require(p.count > 0 && p.count <= mostRows && int64(len(d.left)) >= 4*min(p.count, int64(width))*int64(width)) {
		return nil
	}
	isWeight := func(w float64) bool { return w > 0 && w <= largestWeight }
	if few {
		p.few = d.floats(make([]float64, int(p.count)*(width+1)))
		for at := width; at < len(p.few); at += width + 1 {
			d.require(isWeight(p.few[at]))
		}
		return p
	}
	head := d.floats(make([]float64, 3))
	p.weight, p.rounding.Columns, p.rounding.Stretch = head[0], head[1], head[2]
	d.require(isWeight(p.weight) && p.rounding.Columns >= 0 && p.rounding.Stretch >= 0)
	p.mean, p.rest, p.root = d.floats(make([]float64, width)), d.floats(make([]float64, width)), square(width)
	for j := range width {
		d.require(!(d.floats(p.root.Row(j)[j:])[0] < 0))
	}
	return p
}
