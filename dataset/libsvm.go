package dataset

import (
	"bytes"
	"context"
	"fmt"
	"regexp"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/pages"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// libsvmStart matches a label, or several, or none, and then an index:value pair.
var libsvmStart = regexp.MustCompile(`^\s*([-+.,\deE]+\s+)?(qid|\d+):[^\s,;:]+(\s|$)`)

// looksLikeLIBSVM goes by the first line that is more than a comment or a label.
func looksLikeLIBSVM(sample []line) bool {
	for _, l := range sample {
		text := uncomment(l.text)
		label, rest := cutWord(text)
		if _, ok := parseFinite(label); len(label) == 0 || ok && len(trimLeft(rest)) == 0 {
			continue
		}
		return libsvmStart.Match(text)
	}
	return false
}

func uncomment(text []byte) []byte {
	text, _, _ = bytes.Cut(text, []byte("#"))
	return text
}

// sparseRows holds the lines of a LIBSVM file, with their indices as written.
type sparseRows struct {
	labels    pile[float64]
	ends      pile[int] // entries up to the end of each row
	indices   pile[int32]
	values    pile[float64]
	largest   int64
	zeroLine  int // the first line with index 0
	unlabeled int // the first line without a label
	row       []int32
}

func readLIBSVM(ctx context.Context, src *source, opts *Options) (*Data, error) {
	if err := checkSparseOptions(opts); err != nil {
		return nil, err
	}
	rows := sparseRows{largest: -1}
	for src.lines.next() {
		if err := rows.add(src.lines.line); err != nil {
			return nil, src.lines.errorf("%w", err)
		}
	}
	if src.lines.err != nil {
		return nil, src.lines.err
	}
	base, err := rows.indexBase(opts)
	if err != nil {
		return nil, err
	}
	data := &Data{Schema: opts.Schema}
	cols := rows.largest + 1 - int64(base)
	if data.Schema == nil {
		if err := checkSparse(int64(rows.ends.len), cols, int64(rows.values.len)); err != nil {
			return nil, err
		}
		data.Schema = &Schema{Width: int(cols), IndexBase: &base}
	} else if cols > int64(data.Schema.Width) {
		data.notef("ignored the indices above %d, which the model does not have", data.Schema.Width-1+base)
	}
	if rows.ends.len == 0 {
		return nil, errNoData
	}
	switch {
	case opts.NoResponse || opts.ResponseFile != "":
	case rows.unlabeled == 0:
		data.Y = rows.labels.slice()
	case opts.Schema == nil || rows.labels.len > 0:
		return nil, fmt.Errorf("line %d: the response is missing before the first index:value pair", rows.unlabeled)
	}
	if data.X, err = rows.byColumns(base, data.Schema.Width); err != nil {
		return nil, err
	}
	if err := data.complete(ctx, opts); err != nil {
		return nil, err
	}
	return data, nil
}

// checkSparseOptions refuses what only a table can do.
func checkSparseOptions(opts *Options) error {
	if flag := opts.columnFlag(); flag != "" {
		return fmt.Errorf("%s does not apply to a sparse file: use --response-file, --weights-file, or inf in --penalty-factors to exclude a column", flag)
	}
	return nil
}

func (s *sparseRows) add(l line) error {
	text := uncomment(l.text)
	label, rest := cutWord(text)
	switch y, ok := parseFinite(label); {
	case len(label) == 0:
		return nil
	case ok:
		s.labels.push(y)
	case bytes.Contains(label, []byte(":")):
		if rest = text; s.unlabeled == 0 {
			s.unlabeled = l.number
		}
	case bytes.Contains(label, []byte(",")):
		return fmt.Errorf("the response %s is a list: this is a multi-label file, not a regression file", quote(label))
	default:
		return fmt.Errorf("the response %s is not a finite number; if the file is not LIBSVM, pass --format", quote(label))
	}

	s.row = s.row[:0]
	for pair, rest := cutWord(rest); len(pair) > 0; pair, rest = cutWord(rest) {
		if err := s.addPair(pair, l.number); err != nil {
			return err
		}
	}
	if !slices.IsSorted(s.row) {
		slices.Sort(s.row)
	}
	for k := 1; k < len(s.row); k++ {
		if s.row[k] == s.row[k-1] {
			return fmt.Errorf("index %d occurs twice", s.row[k])
		}
	}
	s.ends.push(s.values.len)
	if s.ends.len > maxRows {
		return fmt.Errorf("the limit is %d rows", maxRows)
	}
	return checkEntries(int64(s.values.len))
}

func (s *sparseRows) addPair(pair []byte, lineNumber int) error {
	colon := bytes.IndexByte(pair, ':')
	index, ok := parseCount(pair[:max(colon, 0)])
	switch {
	case !ok && bytes.HasPrefix(pair, []byte("qid:")):
		return nil
	case !ok:
		return fmt.Errorf("%s is not an index:value pair; if the file is not LIBSVM, pass --format", quote(pair))
	case index > maxColumns:
		return fmt.Errorf("index %d is past the limit of %d columns", index, maxColumns)
	case index == 0 && s.zeroLine == 0:
		s.zeroLine = lineNumber
	}
	value, ok := parseFinite(pair[colon+1:])
	if !ok {
		return fmt.Errorf("index %d has the value %s, which is not a finite number", index, quote(pair[colon+1:]))
	}
	s.largest = max(s.largest, index)
	s.row = append(s.row, int32(index))
	if value != 0 {
		s.indices.push(int32(index))
		s.values.push(value)
	}
	return nil
}

func (s *sparseRows) indexBase(opts *Options) (int, error) {
	base := opts.IndexBase
	if base == nil && opts.Schema != nil {
		base = opts.Schema.IndexBase
	}
	switch {
	case base == nil && s.zeroLine > 0:
		return 0, nil
	case base == nil:
		return 1, nil
	case *base == 1 && s.zeroLine > 0:
		return 0, fmt.Errorf("line %d: index 0 occurs, but indices were to start at 1; if this file counts from 0, pass --index-base 0", s.zeroLine)
	}
	return *base, nil
}

// byColumns sorts the entries into the first cols columns by counting.
func (s *sparseRows) byColumns(base, cols int) (*linalg.Sparse, error) {
	// start[j+1] runs from the start of column j to its end as the column fills.
	start := make([]int, cols+2)
	for _, block := range s.indices.blocks() {
		for _, index := range block {
			if j := int(index) - base; j < cols {
				start[j+2]++
			}
		}
	}
	for j := range cols {
		start[j+2] += start[j+1]
	}
	entries := start[cols+1]
	rowIndex, values := pages.Make[int32](entries, entries), pages.Floats(entries)
	ends, valueBlocks := s.ends.slice(), s.values.blocks()
	row, seen := int32(0), 0
	for b, block := range s.indices.blocks() {
		for k, index := range block {
			for seen == ends[row] {
				row++
			}
			seen++
			if j := int(index) - base; j < cols {
				at := start[j+1]
				rowIndex[at], values[at] = row, valueBlocks[b][k]
				start[j+1]++
			}
		}
	}
	return linalg.NewSparse(len(ends), cols, start[:cols+1], rowIndex, values)
}
