package parquet

import (
	"bytes"
	"math"

	meta "github.com/parquet-go/parquet-go/format"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
)

// runLength is how many numbers are converted at a time: few enough to stay in cache.
const runLength = 2048

// olderDictionary is PLAIN_DICTIONARY, which many writers still use for a dictionary
// and for the pages that refer to it.
const olderDictionary meta.Encoding = 2

// A page has some rows of a column, or some entries of a nested leaf. Null ones have no value.
type page struct {
	rows    int
	present []byte // 1 or 0 for each row; empty if none is null
	indexed bool   // the values are places in the dictionary
	places  []int32
	values  values

	repeats, definitions []byte // of a nested leaf

	row, value int // the next to send
	numbers    []float64
	text       []byte
}

// A dictionary has the values that the pages of a chunk refer to.
type dictionary struct {
	values
	stored  []byte
	numbers []float64
}

func (c *cursor) readDictionary(h *pageHeader, body []byte) error {
	header, d, f := &h.Dictionary, &c.dictionary, c.chunk.field
	if header.Encoding != meta.Plain && header.Encoding != olderDictionary {
		return unsupported(header.Encoding)
	}
	data, err := c.unpack(body, h.Size)
	if err != nil {
		return err
	}
	if f.Text { // it must outlast the page
		d.stored = append(d.stored[:0], data...)
		data = d.stored
	}
	if err := d.decode(f, meta.Plain, data, int(header.NumValues), c.claim); err != nil {
		return err
	}
	if f.Text {
		return nil
	}
	// As a float, an entry may take more room than it was stored in.
	if err := c.claim(max(8*int64(d.count)-int64(len(data)), 0)); err != nil {
		return err
	}
	d.numbers = resize(d.numbers, d.count)
	f.convert(d.numbers, &d.values, 0)
	return nil
}

// readDataV1 reads a page in which the marks of nulls are compressed with the values.
func (c *cursor) readDataV1(h *pageHeader, body []byte) error {
	header := &h.V1
	data, err := c.unpack(body, h.Size)
	if err != nil {
		return err
	}
	f := c.chunk.field
	var repeats, marks []byte
	if f.nesting.listed > 0 {
		repeats, data, err = cutLevels(data, header.RepeatEncoding)
		if err != nil {
			return err
		}
	}
	if f.optional || f.nesting.present > 0 {
		marks, data, err = cutLevels(data, header.MarkEncoding)
		if err != nil {
			return err
		}
	}
	return c.decodePage(int(header.Rows), repeats, marks, header.Encoding, data)
}

func cutLevels(data []byte, encoding meta.Encoding) (levels, rest []byte, err error) {
	if encoding != meta.RLE {
		return nil, nil, unsupported(encoding)
	}
	return cutCounted(data)
}

// readDataV2 reads a page in which they stand before the compressed values.
func (c *cursor) readDataV2(h *pageHeader, body []byte) (err error) {
	header := &h.V2
	start, length := header.RepeatBytes, header.MarkBytes
	if start < 0 || length < 0 || int64(start)+int64(length) > int64(min(h.PackedSize, h.Size)) {
		return errValues
	}
	marks, data := body[start:start+length], body[start+length:]
	if header.IsCompressed.V || !header.IsCompressed.Valid {
		data, err = c.unpack(data, h.Size-start-length)
		if err != nil {
			return err
		}
	}
	return c.decodePage(int(header.Rows), body[:start], marks, header.Encoding, data)
}

func (c *cursor) decodePage(rows int, repeats, marks []byte, encoding meta.Encoding, data []byte) (err error) {
	if rows < 0 || rows > c.rowsLeft {
		return damaged("a page claims %d rows of the %d that are left", rows, c.rowsLeft)
	}
	c.rowsLeft -= rows
	p, f, count := &c.page, c.chunk.field, rows
	p.rows, p.row, p.value, p.present = rows, 0, 0, p.present[:0]
	switch {
	case f.nesting.present > 0:
		err = c.claim(int64(rows))
		if err == nil { // the size of the table does not bound its lists
			err = p.decodeLevels(f.nesting, repeats, marks)
		}
	case f.optional:
		p.present, err = decodeBits(p.present, marks, rows)
	}
	if err != nil {
		return err
	}
	count -= bytes.Count(p.present, []byte{0})
	if count == rows {
		p.present = p.present[:0]
	}
	p.indexed = encoding == olderDictionary || encoding == meta.RLEDictionary
	if p.indexed {
		p.places, err = decodePlaces(p.places, data, count, c.dictionary.count)
	} else {
		err = p.values.decode(f, encoding, data, count, c.claim)
	}
	if err != nil || !p.indexed || !f.Text || len(c.dictionary.data) <= freeTextBytes {
		return err
	}
	var repeated int64
	for _, place := range p.places {
		repeated += int64(max(len(c.dictionary.at(int(place)))-freeTextBytes, 0))
	}
	return c.budget.spend(c.chunk, repeated)
}

// send gives the next rows of the page to a sink.
func (c *cursor) send(rows int, to format.Sink) (err error) {
	if c.chunk.field.Text {
		for ; rows > 0 && err == nil; rows-- {
			err = to.Text(c.nextText())
		}
		return err
	}
	for ; rows > 0 && err == nil; rows -= runLength {
		err = to.Numbers(c.nextNumbers(min(rows, runLength)))
	}
	return err
}

func (c *cursor) nextText() (text []byte) {
	p := &c.page
	p.row++
	if len(p.present) > 0 && p.present[p.row-1] == 0 {
		return nil
	}
	if p.indexed {
		text = c.dictionary.at(int(p.places[p.value]))
	} else {
		text = p.values.at(p.value)
	}
	p.value++
	if spell := c.chunk.field.spell; spell != nil {
		p.text = spell(p.text[:0], text)
		return p.text
	}
	return text
}

func (c *cursor) nextNumbers(rows int) []float64 {
	p, count := &c.page, rows
	p.numbers = resize(p.numbers, rows)
	numbers, present := p.numbers, p.present
	if len(present) > 0 {
		present = present[p.row:][:rows]
		count = bytes.Count(present, []byte{1})
	}
	if p.indexed {
		for k, place := range p.places[p.value:][:count] {
			numbers[k] = c.dictionary.numbers[place]
		}
	} else {
		c.chunk.field.convert(numbers[:count], &p.values, p.value)
	}
	p.row, p.value = p.row+rows, p.value+count
	// Move each value down to its row, from the last, until no null is left above.
	for i := rows - 1; i >= count; i-- {
		if present[i] == 0 {
			numbers[i] = math.NaN()
		} else {
			count--
			numbers[i] = numbers[count]
		}
	}
	return numbers
}
