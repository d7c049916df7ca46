package dataset

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// ReadVector reads a list of numbers: a matrix or a sheet of one column or one row,
// a Parquet file of one column, or text with one number on each line or all on one line.
// Text may have a header, and row labels as pandas and R write them. Infinities
// are kept, and a missing value is an error. Of opts, only Decimal, Encoding
// and Wording apply.
func ReadVector(ctx context.Context, path string, opts Options) ([]float64, error) {
	return readVector(ctx, path, &opts, &listParser{decimal: opts.Decimal}, func(_ int, v float64, _ int) bool { return !math.IsNaN(v) })
}

// ReadLabels reads one label for each of n things, such as the groups of n
// columns, from a file laid out as for [ReadVector]. If there is one label more,
// and it does not recur, the first is taken for a header.
func ReadLabels(ctx context.Context, path string, n int, opts Options) ([]string, error) {
	return readLabels(ctx, path, &opts, n, nil)
}

// ReadLabels reads a file with one label for each row of the data's file, those
// that were left out too. It returns one number for each row of X, as in
// Data.Labels. Empty rows need no labels.
func (d *Data) ReadLabels(ctx context.Context, path string, opts Options) ([]int, error) {
	rows, _ := d.X.Dims()
	labels, err := readLabels(ctx, path, &opts, rows+len(d.Dropped), d.empty)
	if err != nil {
		return nil, err
	}
	numbers, seen := make([]int, len(labels)), map[string]int{}
	for i, label := range labels {
		numbers[i] = numberOf(label, seen)
	}
	return without(numbers, mask(len(labels), d.Dropped)), nil
}

// numberOf gives a label the next number, unless it has one.
func numberOf(label string, seen map[string]int) int {
	if _, known := seen[label]; !known {
		seen[label] = len(seen)
	}
	return seen[label]
}

func readLabels(ctx context.Context, path string, opts *Options, n int, empty []int) ([]string, error) {
	return withFile(path, opts, func(f *os.File) ([]string, error) {
		content, err := readList(ctx, f, opts, false)
		if err != nil {
			return nil, err
		}
		labels, err := content.labels(0)
		if err != nil {
			return nil, err
		}
		if (len(labels) == n+1 || len(labels) == n-len(empty)+1) && content.mayHaveHeader(labels) {
			labels = labels[1:]
		}
		if len(labels) == n-len(empty) {
			labels = spaceOut(labels, empty, "")
		}
		if len(labels) != n {
			return nil, fmt.Errorf("the file has %s, but %d are needed", message.Count(len(labels), "label"), n)
		}
		return labels, nil
	})
}

// sideValues has what goes with rows besides X. Each is nil if they lack it.
type sideValues struct {
	y, weights []float64
	labels     map[string][]int
	notes      []string
}

func (s *sideValues) setLabels(use string, labels []int) {
	if s.labels == nil {
		s.labels = map[string][]int{}
	}
	s.labels[use] = labels
}

// sideError names the option of a file that is at fault.
func sideError(by string, err error) error {
	if errors.Is(err, errGap) {
		return fmt.Errorf("%s: %w; unless the data is sparse, "+option.MissingDrop+" leaves out such rows", by, err)
	}
	return fmt.Errorf("%s: %w", by, err)
}

// readSideFiles reads the response and the weights that come from files of their own.
func readSideFiles(ctx context.Context, opts *Options, rows int, empty []int, mayLack bool) (side sideValues, err error) {
	read := func(by, path string) ([]float64, error) {
		if path == "" {
			return nil, nil
		}
		parser := &listParser{decimal: opts.Decimal, amounts: new(cells.Quantity), na: cells.NewGaps(opts.gapMarks())}
		values, err := readVector(ctx, path, opts, parser, func(i int, v float64, n int) bool {
			_, isEmpty := slices.BinarySearch(empty, i)
			return !math.IsInf(v, 0) && (mayLack || !math.IsNaN(v) || isEmpty && n == rows)
		})
		if err != nil {
			return nil, sideError(by, err)
		}
		if len(values) == rows-len(empty) {
			values = spaceOut(values, empty, math.NaN())
		}
		if len(values) != rows {
			return nil, fmt.Errorf("%s: %s has %s, but the data has %s", by, path, message.Count(len(values), "value"), message.Count(rows, "row"))
		}
		if reading := parser.amounts.Reading(); reading != "" {
			side.notes = append(side.notes, by+": read "+reading)
		}
		return values, nil
	}
	side.y, err = read(option.ResponseFile, opts.ResponseFile)
	if err == nil {
		side.weights, err = read(option.WeightsFile, opts.WeightsFile)
	}
	return side, err
}

// spaceOut puts a filler at each of the empty rows, for a file that has no values for them.
func spaceOut[T any](values []T, empty []int, filler T) []T {
	spaced := make([]T, 0, len(values)+len(empty))
	for _, i := range empty {
		n := i - len(spaced)
		spaced = append(append(spaced, values[:n]...), filler)
		values = values[n:]
	}
	return append(spaced, values...)
}

var errGap = errors.New("missing (NaN)")

// readVector asks of each value, the i-th of n, whether it is allowed; a missing one
// is NaN.
func readVector(ctx context.Context, path string, opts *Options, parser *listParser, allowed func(i int, v float64, n int) bool) ([]float64, error) {
	return withFile(path, opts, func(f *os.File) ([]float64, error) {
		content, err := readList(ctx, f, opts, true)
		if err != nil {
			return nil, err
		}
		if err := parser.parse(content); err != nil {
			return nil, err
		}
		i, n := 0, len(content.numbers)
		for i < n && allowed(i, content.numbers[i], n) {
			i++
		}
		if i == n {
			return content.numbers, nil
		}
		return nil, content.faultAt(i, i)
	})
}
