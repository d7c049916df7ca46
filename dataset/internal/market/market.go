// Package market reads Matrix Market files.
package market

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/blocks"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
	"github.com/sqrtreg/sqrtreg/internal/memory"
	"github.com/sqrtreg/sqrtreg/linalg"
)

var banner = regexp.MustCompile(`(?i)%MatrixMarket`)

// IsBanner reports whether a line starts a Matrix Market file.
func IsBanner(text []byte) bool { return banner.Match(text) }

// A reader reads a Matrix Market file.
type reader struct {
	*textfile.Reader
	sieve               *format.Sieve
	coordinate, pattern bool
	mirror              float64 // entry (j, i) is mirror times entry (i, j); 0 for a general matrix
	rows, cols, entries int64   // entries counts those that the file lists
	sized               bool    // the file is known to have room for them
}

// Read reads a matrix from a file of the given size, or of size -1 if unknown.
func Read(lines *textfile.Reader, size int64, sieve *format.Sieve) (*format.Matrix, error) {
	r := &reader{Reader: lines, sieve: sieve}
	r.Next() // a source has at least one line
	if err := r.parseBanner(); err != nil {
		return nil, r.Errorf("%w", err)
	}
	if !r.nextData() {
		return nil, errors.Join(r.Err, errors.New("the line with the matrix's size is missing"))
	}
	if err := r.parseSize(); err != nil {
		return nil, r.Errorf("%w", err)
	}
	// Memory is taken ahead only for entries that the file has room for.
	const shortestValue, shortestTriplet = len("1\n"), len("1 1\n")
	shortest := shortestValue
	if r.coordinate {
		shortest = shortestTriplet
	}
	r.sized = r.entries <= size/int64(shortest)
	if r.sized {
		if err := r.checkMemory(); err != nil {
			return nil, err
		}
	}
	if r.coordinate {
		return r.readCoordinate(sieve == nil && r.sized)
	}
	return r.readArray(r.sized)
}

func (r *reader) checkMemory() error {
	const valueBytes, tripletBytes, sparseBytes = 8, 16, 12
	bytes := valueBytes * float64(r.entries)
	switch {
	case r.coordinate && r.sieve != nil: // only a share is kept
		return nil
	case r.coordinate:
		bytes = (tripletBytes + sparseBytes) * float64(r.entries) * (1 + math.Abs(r.mirror))
	case r.mirror != 0 || !r.sized: // it is copied into the whole
		bytes += valueBytes * float64(r.rows*r.cols)
	}
	return memory.Check(bytes, fmt.Sprintf("a %d × %d matrix of %d entries", r.rows, r.cols, r.entries), "use fewer rows or columns, or several machines")
}

func (r *reader) parseBanner() error {
	const bannerWords = 5
	words := strings.Fields(strings.ToLower(string(r.Text)))
	if !IsBanner(r.Text) || len(words) < bannerWords {
		return errors.New(`expected a banner such as "%%MatrixMarket matrix coordinate real general"`)
	}
	for _, word := range words[1:bannerWords] {
		switch word {
		case "matrix", "array", "real", "double", "integer", "unsigned-integer", "general":
		case "coordinate":
			r.coordinate = true
		case "pattern":
			r.pattern = true
		case "symmetric", "hermitian":
			r.mirror = 1
		case "skew-symmetric":
			r.mirror = -1
		case "complex":
			return errors.New("the matrix holds complex numbers, not real numbers")
		default:
			return fmt.Errorf("the Matrix Market type %s is not supported", message.Quote(word))
		}
	}
	if r.pattern && !r.coordinate {
		return errors.New("an array cannot be a pattern")
	}
	return nil
}

// nextData moves to the next line that is no comment.
func (r *reader) nextData() bool {
	for r.Next() {
		if textfile.TrimLeft(r.Text)[0] != '%' {
			return true
		}
	}
	return false
}

func (r *reader) parseSize() error {
	sizes, form := []*int64{&r.rows, &r.cols}, "rows columns"
	if r.coordinate {
		sizes = append(sizes, &r.entries)
		form = "rows columns entries"
	}
	words := bytes.Fields(r.Text)
	ok := len(words) == len(sizes)
	for i := 0; ok && i < len(sizes); i++ {
		*sizes[i], ok = number.ParseCount(words[i])
	}
	switch {
	case !ok:
		return fmt.Errorf("expected %q, found %s", form, message.Quote(r.Text))
	case r.mirror != 0 && r.rows != r.cols:
		return fmt.Errorf("a symmetric matrix cannot be %d × %d", r.rows, r.cols)
	case r.coordinate:
		return limit.CheckSparse(r.rows, r.cols, r.entries)
	case r.mirror == 0:
		r.entries = r.rows * r.cols
	default: // the lower triangle, with the diagonal unless it is skew
		r.entries = r.rows * (r.rows + int64(r.mirror)) / 2
	}
	return limit.CheckDense(r.rows, r.cols)
}

// eachEntry calls parse on as many lines as the header promises.
func (r *reader) eachEntry(parse func(text []byte) error) error {
	var found int64
	for ; r.nextData(); found++ {
		if found == r.entries {
			return r.Errorf("the header claims %d entries, but the file holds more", r.entries)
		}
		if found == limit.Credible && !r.sized {
			if err := r.checkMemory(); err != nil {
				return err
			}
		}
		if err := parse(r.Text); err != nil {
			return r.Errorf("%w", err)
		}
	}
	if r.Err == nil && found < r.entries {
		return fmt.Errorf("the header claims %d entries, but the file holds only %d", r.entries, found)
	}
	return r.Err
}

// lastValue reads the number that ends an entry.
func lastValue(text []byte) (float64, error) {
	text = bytes.TrimSpace(text)
	if v, ok := number.Parse(text); ok {
		return v, nil
	}
	// That leaves inf, nan, and Fortran's 1.5D+02.
	v, err := strconv.ParseFloat(strings.Replace(strings.ToUpper(string(text)), "D", "E", 1), 64)
	if err != nil {
		return 0, fmt.Errorf("expected one number as the value, found %s", message.Quote(text))
	}
	return v, nil
}

func (r *reader) readArray(reserve bool) (*format.Matrix, error) {
	var values blocks.List[float64]
	if reserve {
		values.Reserve(int(r.entries))
	}
	err := r.eachEntry(func(text []byte) error {
		v, err := lastValue(text)
		values.Push(v)
		return err
	})
	if err != nil {
		return nil, err
	}
	m := &format.Matrix{Rows: int(r.rows), Cols: int(r.cols), Order: linalg.ColMajor, Double: values.Slice()}
	if r.mirror != 0 {
		m.Double = unfold(m.Double, m.Rows, r.mirror)
	}
	return m, nil
}

// unfold makes an n × n matrix from the columns of its lower triangle.
func unfold(triangle []float64, n int, mirror float64) []float64 {
	full := make([]float64, n*n)
	for j := range n {
		for i := j; i < n; i++ {
			if i > j || mirror > 0 {
				full[j*n+i], full[i*n+j] = triangle[0], mirror*triangle[0]
				triangle = triangle[1:]
			}
		}
	}
	return full
}

func (r *reader) readCoordinate(reserve bool) (*format.Matrix, error) {
	var rowIndex, colIndex blocks.List[int32]
	var values blocks.List[float64]
	if n := int(r.entries); reserve {
		if r.mirror != 0 {
			n *= 2
		}
		rowIndex.Reserve(n)
		colIndex.Reserve(n)
		values.Reserve(n)
	}
	push := func(i, j int32, v float64) {
		if r.sieve.Keeps(int(j)) {
			rowIndex.Push(i)
			colIndex.Push(j)
			values.Push(v)
		}
	}
	var below, above bool
	err := r.eachEntry(func(text []byte) error {
		i, j, v, err := r.parseTriplet(text)
		if err != nil {
			return err
		}
		push(i, j, v)
		below, above = below || i > j, above || i < j
		switch {
		case r.mirror == 0:
		case below && above:
			return errors.New(`a symmetric file lists one triangle, but this one has entries in both: if it lists them all, write "general" in its banner`)
		case i != j:
			push(j, i, r.mirror*v)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	m := &format.Matrix{Rows: int(r.rows), Cols: int(r.cols)}
	m.Sparse, err = linalg.SparseFromTriplets(m.Rows, m.Cols, rowIndex.Slice(), colIndex.Slice(), values.Slice())
	return m, err
}

// parseTriplet returns an entry with its indices counted from 0.
func (r *reader) parseTriplet(text []byte) (i, j int32, v float64, err error) {
	first, rest := textfile.CutWord(text)
	second, rest := textfile.CutWord(rest)
	row, rowOK := number.ParseCount(first)
	col, colOK := number.ParseCount(second)
	switch {
	case !rowOK || !colOK:
		err = fmt.Errorf("expected a row and a column number, found %s", message.Quote(text))
	case row < 1 || row > r.rows || col < 1 || col > r.cols:
		err = fmt.Errorf("entry (%d, %d) is outside the %d × %d matrix, whose indices start at 1", row, col, r.rows, r.cols)
	case !r.pattern:
		v, err = lastValue(rest)
	case len(textfile.TrimLeft(rest)) > 0:
		err = fmt.Errorf("a pattern has no values, found %s", message.Quote(text))
	default:
		v = 1
	}
	return int32(row - 1), int32(col - 1), v, err
}
