package delimited

import (
	"bytes"
	"fmt"

	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// SettleDecimal is DetectDecimal, with the mark of a model's fit to end any doubt.
func (l *Layout) SettleDecimal(opts *Hints) error {
	doubt := l.DetectDecimal(opts.Decimal)
	if doubt != nil && opts.Trained != "" {
		return l.DetectDecimal(rune(opts.Trained[0]))
	}
	return doubt
}

// DetectDecimal counts the cells that are numbers under one mark only. A cell
// like 1,234 is one under both, and decides nothing.
func (l *Layout) DetectDecimal(given rune) error {
	if given != 0 {
		l.Notation = number.Notation{Comma: given == ',', Grouped: true}
		return nil
	}
	const plenty = 10_000
	var points, commas int
	var doubt error
	for _, r := range l.Rows {
		for j, cell := range r.Cells {
			if _, stored := r.Number(j); stored || points+commas == plenty || !bytes.ContainsAny(cell, ".,") {
				continue
			}
			asPoint, point := number.Notation{Grouped: true}.Parse(cell)
			asComma, comma := number.Notation{Comma: true, Grouped: true}.Parse(cell)
			switch {
			case point && !comma:
				points++
			case comma && !point:
				commas++
			// A point is in doubt only beside semicolons, which go with decimal commas.
			case point && doubt == nil && (l.Delimiter == ';' || bytes.Contains(cell, []byte(","))):
				doubt = fmt.Errorf("%s %d: %s may be %v or %v: pass "+option.DecimalPoint+" or "+option.DecimalComma, l.RowNoun, r.Line, message.Quote(cell), asPoint, asComma)
			}
		}
	}
	if points+commas == 0 {
		return doubt
	}
	l.Notation = number.Notation{Comma: commas > points, Grouped: points == 0 || commas == 0}
	return nil
}
