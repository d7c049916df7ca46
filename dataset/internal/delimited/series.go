package delimited

import (
	"bytes"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// seriesDelimiter returns the delimiter between row labels and values, or 0 if the
// lines are values alone, and whether a header stands above them.
func seriesDelimiter(lines *textfile.Reader, decimal byte, numbers bool) (delimiter byte, header bool) {
	// A label and a value can look like one number: 1,5 or 1 234.
	whole := !slices.ContainsFunc(lines.Ahead[1:], func(l textfile.Line) bool {
		text := bytes.TrimSpace(l.Text)
		return !isValue(text) && !cells.IsMissingNumber(text) && text[0] != '#' && string(text) != `""`
	})
	for _, d := range []byte(delimiters) {
		rows, err := sampleRecords(lines, d)
		rows = slices.DeleteFunc(rows, func(r Record) bool { return r.Hash })
		if d == decimal || err != nil || len(rows) < 2 {
			continue
		}
		names := rows[0].Cells
		switch {
		case !numbers && d == ' ' && !bytes.HasPrefix(lines.Ahead[1].Text, []byte(`"`)): // a label may have spaces
		case whole && (d != ',' || len(names) != 2 || bytes.Contains(lines.Ahead[0].Text, []byte(", ")) || !isNamedIndex(rows)):
		case len(names) == 2 && string(names[0]) == "1" && lines.Ahead[0].Text[0] == '"' && hasLabels(rows, numbers):
			return d, false // R's write.table, without column names
		case isSeries(rows, numbers):
			return d, true
		}
	}
	return 0, false
}

// isNamedIndex reports whether the first column has the name of an identifier, or rises.
func isNamedIndex(rows []Record) bool {
	previous := int64(-1)
	for _, r := range rows[1:] {
		n, ok := number.ParseCount(r.Cells[0])
		if !ok || n <= previous {
			return cells.IsIdentifierName(string(rows[0].Cells[0]))
		}
		previous = n
	}
	return true
}

// isSeries reports whether records are a header and, below it, row labels with
// one value each. The labels are different counts, or any words beside numbers.
func isSeries(rows []Record, numbers bool) bool {
	header := rows[0].Cells
	switch name := header[len(header)-1]; {
	case len(header) > 2, number.Is(name) && string(name) != "0": // 0 is pandas' name for none
		return false
	case len(header) == 1 && !cells.IsWord(name):
		return false
	case len(header) == 2 && (number.Is(header[0]) || IsResponseName(string(header[0]))):
		return false
	}
	return hasLabels(rows[1:], numbers)
}

func hasLabels(rows []Record, numbers bool) bool {
	seen := map[string]bool{}
	for _, r := range rows {
		if len(r.Cells) != 2 {
			return false
		}
		_, isCount := number.ParseCount(r.Cells[0])
		if isCount && seen[string(r.Cells[0])] || !isCount && (!numbers || !cells.IsWord(r.Cells[0])) {
			return false
		}
		seen[string(r.Cells[0])] = true
	}
	return true
}
