package cells

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// A Quantity reads the amounts of one column, and holds them to one unit.
type Quantity struct {
	Unit string
	// Mark is the decimal mark of the amounts, or 0 while none has shown it.
	Mark byte

	example   string // the first amount
	value     float64
	bracketed bool
	plain     bool // a number other than 0 had no unit
}

func readings(numeral []byte) (asPoint, asComma float64, point, comma bool) {
	asPoint, point = number.Notation{Grouped: true}.Parse(numeral)
	asComma, comma = number.Notation{Comma: true, Grouped: true}.Parse(numeral)
	return asPoint, asComma, point, comma
}

// Survey looks for the decimal mark among the first values of the column.
func (q *Quantity) Survey(sample iter.Seq[[]byte]) {
	for cell := range sample {
		if a, ok := ParseAmount(cell); ok {
			if _, _, point, comma := readings(a.numeral); point != comma {
				q.Mark = '.'
				if comma {
					q.Mark = ','
				}
				return
			}
		}
	}
}

// Plain takes note of a number without a unit. Zero is the same in any unit.
func (q *Quantity) Plain(v float64) error {
	if v == 0 {
		return nil
	}
	q.plain = true
	if q.Unit != "" {
		return fmt.Errorf("%v has no unit, but %s has the unit %s: give the column one unit", v, message.Quote(q.example), message.Quote(q.Unit))
	}
	return nil
}

// Read returns the value of an amount. The notation is that of the table's plain
// numbers; if given is true, the user has chosen it.
func (q *Quantity) Read(cell []byte, a Amount, table number.Notation, given bool) (float64, error) {
	switch {
	case a.Unit != "" && q.plain:
		return 0, fmt.Errorf("%s has the unit %s, but the numbers above it have none: give the column one unit", message.Quote(cell), message.Quote(a.Unit))
	case a.Unit != "" && q.Unit != "" && !SameUnit(a.Unit, q.Unit):
		return 0, fmt.Errorf("%s has the unit %s, but %s has %s: give the column one unit", message.Quote(cell), message.Quote(a.Unit), message.Quote(q.example), message.Quote(q.Unit))
	}
	v, err := q.magnitude(cell, a, table, given)
	if err == nil && a.Unit == "" {
		err = q.Plain(v)
	}
	if err != nil {
		return 0, err
	}
	if a.Unit == "%" {
		v = hundredth(v)
	}
	if a.negative {
		v = 0 - v // unlike -v, this is never -0
	}
	if q.example == "" || q.value == 0 || q.Unit == "" && a.Unit != "" {
		q.example, q.value = string(cell), v
	}
	q.Unit, q.bracketed = cmp.Or(q.Unit, a.Unit), q.bracketed || a.bracketed
	return v, nil
}

// magnitude settles a numeral like 1,234, which has a value under either decimal mark.
func (q *Quantity) magnitude(cell []byte, a Amount, table number.Notation, given bool) (float64, error) {
	asPoint, asComma, point, comma := readings(a.numeral)
	ofTable := asPoint
	if table.Comma {
		ofTable = asComma
	}
	// Money is seldom given to three places, so only its reading as thousands is trusted.
	thousands := max(asPoint, asComma)
	switch {
	case !comma || point && asPoint == asComma:
		return asPoint, nil
	case !point:
		return asComma, nil
	case given:
		return ofTable, nil
	case q.Mark == '.':
		return asPoint, nil
	case q.Mark == ',':
		return asComma, nil
	case table.Grouped && (!a.money || ofTable == thousands):
		return ofTable, nil
	case !table.Comma && asPoint == thousands && slices.Contains([]string{"$", "US$", "£", "¥", "₹"}, a.Unit):
		return asPoint, nil
	}
	return 0, fmt.Errorf("%s may be %v or %v: pass "+option.DecimalPoint+" or "+option.DecimalComma, message.Quote(cell), asPoint, asComma)
}

// hundredth moves the decimal point, so that 7.3% is the same float as 0.073.
func hundredth(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'f', -1, 64)+"e-2", 64) // it cannot overflow
	return v
}

// Reading says how the amounts were read. It is "" if there were none.
func (q *Quantity) Reading() string {
	if q.example == "" {
		return ""
	}
	text := message.Quote(q.example) + " as " + strconv.FormatFloat(q.value, 'f', -1, 64)
	if q.bracketed && !strings.Contains(q.example, "(") {
		text += ", and brackets as a minus sign"
	}
	return text
}
