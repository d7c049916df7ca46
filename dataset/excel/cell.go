package excel

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"strconv"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
)

// The types of cell.
const (
	numberCell  = "n"
	sharedCell  = "s"
	inlineCell  = "inlineStr"
	resultCell  = "str" // text from a formula
	booleanCell = "b"
	errorCell   = "e"
	dateCell    = "d"
)

// A storedCell is a cell as the file has it.
type storedCell struct {
	kind, style          string
	value, formula       []byte
	hasValue, hasFormula bool
}

func (c *storedCell) read(s *scanner, element xml.StartElement) error {
	*c = storedCell{kind: cmp.Or(attribute(element, "t"), numberCell), style: attribute(element, "s"), value: c.value[:0], formula: c.formula[:0]}
	for {
		child, found, err := s.child()
		if !found {
			return err
		}
		switch child.Name.Local {
		case "v":
			c.hasValue = true
			c.value, err = s.appendText(c.value[:0])
		case "is":
			c.hasValue, c.kind = true, inlineCell
			c.value, err = s.appendRichText(c.value[:0])
		case "f":
			c.hasFormula = true
			c.formula, err = s.appendText(c.formula[:0])
		default:
			err = s.leave()
		}
		if err != nil {
			return err
		}
	}
}

func (b *workbook) interpret(c *storedCell, doubtZero bool) (format.Cell, error) {
	value := bytes.TrimSpace(c.value)
	if c.lacksResult() || doubtZero && c.resultIsZero() {
		return format.Cell{Text: "=" + string(c.formula), Fault: noResult}, nil
	}
	if len(value) == 0 {
		return format.Cell{}, nil
	}
	switch c.kind {
	case numberCell:
		return b.interpretNumber(value, c.style), nil
	case sharedCell:
		if k, ok := number.ParseCount(value); ok && k < int64(len(b.strings)) {
			return format.Cell{Text: b.strings[k]}, nil
		}
		return format.Cell{}, damaged("it has no string number %s", message.Quote(value))
	case inlineCell, resultCell, errorCell:
		return format.Cell{Text: unescape(value)}, nil
	case dateCell:
		return format.Cell{Text: respellDate(string(value))}, nil
	case booleanCell:
		if truth, err := strconv.ParseBool(string(value)); err == nil && truth {
			return format.Cell{Text: "True"}, nil
		} else if err == nil {
			return format.Cell{Text: "False"}, nil
		}
	}
	return format.Cell{}, damaged("the cell holds %s as a value of type %s", message.Quote(value), message.Quote(c.kind))
}

func (b *workbook) interpretNumber(value []byte, style string) format.Cell {
	v, finite := number.Parse(value)
	if !finite { // some writers store NaN or INF, which then count as they do in text
		return format.Cell{Text: string(value)}
	}
	if k, ok := number.ParseCount([]byte(cmp.Or(style, "0"))); ok && k < int64(len(b.isDate)) && b.isDate[k] {
		if text, ok := spellDate(v, b.date1904); ok {
			return format.Cell{Text: text}
		}
	}
	return format.Cell{IsNumber: true, Number: v}
}
