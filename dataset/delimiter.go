package dataset

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
)

// delimiters are tried in this order, and the first wins a tie.
const delimiters = "\t;|, "

// excelHint is a first line that names the delimiter.
var excelHint = regexp.MustCompile(`^"?sep=([\t -~])"?[,;\t]*$`)

// detectDelimiter picks the delimiter that leaves the most text in numbers.
func detectDelimiter(lines *lineReader, decimal byte) byte {
	const headerBonus = 4 // outweighs numbers that a wrong delimiter cuts out of text
	best, bestScore := byte('\t'), 0
	for _, d := range []byte(delimiters) {
		if d == decimal || !slices.ContainsFunc(lines.ahead, func(l line) bool { return bytes.IndexByte(l.text, d) >= 0 }) {
			continue
		}
		records, err := sampleRecords(lines, d)
		if errors.Is(err, errTooWide) { // any other error may be a wrong delimiter's, on quotes
			return d
		}
		width := usualWidth(records)
		score := numericBytes(records, width)
		if splitsHeader(records, width) {
			score *= headerBonus
		}
		if width > 1 && score > bestScore && (d != ' ' || !isText(records, width)) {
			best, bestScore = d, score
		}
	}
	if bestScore == 0 && decimal != ',' && slices.ContainsFunc(lines.ahead, func(l line) bool { return bytes.Contains(l.text, []byte(`",`)) }) {
		return ','
	}
	return best
}

// splitsHeader reports whether a row of names has the same width as rows with numbers.
func splitsHeader(records []record, width int) bool {
	i := slices.IndexFunc(records, func(r record) bool { return len(r.cells) == width })
	return i >= 0 && i+1 < len(records) && isAllWords(records[i]) && slices.ContainsFunc(records[i+1].cells, isNumber)
}

// numericBytes counts the bytes of numbers in the records of the given width,
// and one for each such record.
func numericBytes(records []record, width int) (n int) {
	for _, r := range records {
		if len(r.cells) != width {
			continue
		}
		n++
		for _, cell := range r.cells {
			if isNumber(cell) {
				n += len(cell)
			}
		}
	}
	return n
}

// isText reports whether splitting at spaces has only cut phrases apart: the
// pieces still hold another delimiter, or none is a number.
func isText(records []record, width int) bool {
	numbers, joined := 0, 0
	for _, r := range records {
		if len(r.cells) == width {
			numbers += r.countCells(isNumber)
		}
		if slices.ContainsFunc(r.cells, func(c []byte) bool { return bytes.ContainsAny(c, ",;|") && !isNumber(c) }) {
			joined++
		}
	}
	return numbers == 0 || joined == len(records)
}
