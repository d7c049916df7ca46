package parquet

import (
	"math"
	"math/bits"

	"github.com/parquet-go/parquet-go/encoding/rle"
)

// A nested leaf has an entry for each value, null and empty list. Two levels go with each:
// how many of the optional or repeated groups above it are there (its definition), and
// whether it continues a list (its repetition).
type nesting struct {
	present byte // the definition of an entry with a value; 0 in a leaf that is not nested
	listed  byte // the least of one that is an element of a list; 0 if there is no list
}

// decodeLevels reads those of a page of a nested leaf, and marks the entries with a value.
func (p *page) decodeLevels(n nesting, repeats, definitions []byte) (err error) {
	if n.listed > 0 {
		p.repeats, err = decodeBits(p.repeats, repeats, p.rows)
		if err != nil {
			return err
		}
	}
	width := bits.Len8(n.present)
	runs, err := cutRuns(definitions, p.rows, width)
	if err != nil {
		return err
	}
	p.definitions, err = (&rle.Encoding{BitWidth: width}).DecodeLevels(resize(p.definitions, p.rows), runs)
	if err != nil {
		return errValues
	}
	p.present = resize(p.present, p.rows)
	for k, level := range p.definitions[:p.rows] {
		p.present[k] = 0
		if level == n.present {
			p.present[k] = 1
		}
	}
	return nil
}

// A listCursor goes down a nested leaf by rows, which may span pages. It takes a leaf that
// is in no list for one of lists of one value.
type listCursor struct {
	cursor
	run    []float64 // the next entries of the page, up to its row
	values []float64 // of the last list
}

// next returns the list of the next row, with NaN for a null element. It is valid until
// the next call.
func (c *listCursor) next() (values []float64, isNull bool, err error) {
	n, p := c.chunk.field.nesting, &c.page
	c.values = c.values[:0]
	for first := true; first || c.hasMore(); first = false {
		if err := c.refill(); err != nil {
			return nil, false, err
		}
		at := p.row - len(c.run)
		continues := n.listed > 0 && p.repeats[at] == 1
		if first && continues {
			return nil, false, errValues
		}
		if !first && !continues {
			break
		}
		if n.listed == 0 || p.definitions[at] >= n.listed {
			c.values = append(c.values, c.run[0])
		} else if p.definitions[at] < n.listed-1 {
			isNull = true
		}
		c.run = c.run[1:]
	}
	return c.values, isNull, nil
}

// nextValue is next for a leaf that is in no list.
func (c *listCursor) nextValue() (float64, error) {
	values, _, err := c.next()
	if err != nil {
		return math.NaN(), err
	}
	return values[0], nil
}

func (c *listCursor) hasMore() bool {
	return len(c.run) > 0 || c.page.row < c.page.rows || c.rowsLeft > 0
}

func (c *listCursor) refill() error {
	for len(c.run) == 0 {
		if left := c.page.rows - c.page.row; left > 0 {
			c.run = c.nextNumbers(min(left, runLength))
		} else if err := c.nextPage(); err != nil {
			return err
		}
	}
	return nil
}
