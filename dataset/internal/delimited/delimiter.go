package delimited

import (
	"bytes"
	"errors"
	"regexp"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// delimiters are tried in this order, and the first wins a tie.
const delimiters = "\t;|, "

// excelHint is a first line that names the delimiter.
var excelHint = regexp.MustCompile(`^"?sep=([\t -~])"?[,;\t]*$`)

// detectDelimiter picks the delimiter that leaves the most text in numbers.
func detectDelimiter(lines *textfile.Reader, decimal byte) byte {
	const headerBonus = 4 // outweighs numbers that a wrong delimiter cuts out of text
	best, bestScore := byte('\t'), 0
	for _, d := range []byte(delimiters) {
		if d == decimal || !slices.ContainsFunc(lines.Ahead, func(l textfile.Line) bool { return bytes.IndexByte(l.Text, d) >= 0 }) {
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
	if bestScore == 0 && decimal != ',' && slices.ContainsFunc(lines.Ahead, func(l textfile.Line) bool { return bytes.Contains(l.Text, []byte(`",`)) }) {
		return ','
	}
	return best
}

func isValue(cell []byte) bool { return number.Is(cell) || cells.IsAmount(cell) }

// isOneColumn recognises new data with a lone predictor, whose values may hold
// what would pass for a delimiter.
func isOneColumn(sample []textfile.Line, predictors []string) bool {
	if len(sample) < 2 || !slices.Contains(predictors, string(bytes.TrimSpace(sample[0].Text))) {
		return false
	}
	// R's write.table puts a row label before the value, and no name above it.
	first := bytes.TrimSpace(sample[1].Text)
	label, _ := textfile.CutWord(first)
	return isValue(first) || len(predictors) > 1 && !number.Is(label) && !bytes.ContainsAny(first, "\"\t")
}

// splitsHeader reports whether a row of names has the same width as rows with numbers.
func splitsHeader(records []Record, width int) bool {
	i := slices.IndexFunc(records, func(r Record) bool { return len(r.Cells) == width })
	if i < 0 || i+1 == len(records) || !isAllWords(records[i]) {
		return false
	}
	names, next := records[i], records[i+1]
	return slices.ContainsFunc(next.Cells, number.Is) || names.countCells(cells.IsAmount) == 0 && next.countCells(cells.IsAmount) == width
}

// numericBytes counts the bytes of numbers in the records of the given width,
// and one for each such record.
func numericBytes(records []Record, width int) (n int) {
	for _, r := range records {
		if len(r.Cells) != width {
			continue
		}
		n++
		for _, cell := range r.Cells {
			if isValue(cell) {
				n += len(cell)
			}
		}
	}
	return n
}

// isText reports whether splitting at spaces has only cut phrases apart: the
// pieces still hold another delimiter, or none is a number.
func isText(records []Record, width int) bool {
	numbers, joined := 0, 0
	for _, r := range records {
		if len(r.Cells) == width {
			numbers += r.countCells(number.Is)
		}
		if slices.ContainsFunc(r.Cells, func(c []byte) bool { return bytes.ContainsAny(c, ",;|") && !number.Is(c) }) {
			joined++
		}
	}
	return numbers == 0 || joined == len(records)
}
