package dataset

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"os"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// sideLists are the files with a value for each row, which a pass reads in step with the rows.
type sideLists []*sideList

// A sideList holds one piece of its file.
type sideList struct {
	by, path string
	key      string         // in Data.Labels, if it has labels
	numbers  map[string]int // of those labels
	parser   listParser

	next  func() (*valueList, error, bool)
	stop  func()
	piece *valueList
	at    int // in the piece
	taken int
}

func (p *pass) openSideLists() {
	const pieceValues = 1 << 14
	open := func(l *sideList) {
		l.piece, l.parser = new(valueList), listParser{decimal: p.opts.Decimal, amounts: new(cells.Quantity), na: cells.NewGaps(p.opts.gapMarks())}
		l.next, l.stop = iter.Pull2(func(yield func(*valueList, error) bool) {
			_, err := withFile(l.path, p.opts, func(f *os.File) (bool, error) {
				return true, scanList(p.ctx, f, p.opts, l.numbers == nil, pieceValues, func(piece *valueList) error {
					if err := l.decode(piece); err != nil {
						return err
					}
					if !yield(piece, nil) {
						return errEnough
					}
					return nil
				})
			})
			if err != nil && !errors.Is(err, errEnough) {
				yield(nil, err)
			}
		})
		p.side = append(p.side, l)
	}
	if path := p.opts.ResponseFile; path != "" {
		open(&sideList{by: option.ResponseFile, path: path})
	}
	if path := p.opts.WeightsFile; path != "" {
		open(&sideList{by: option.WeightsFile, path: path})
	}
	if p.numbers == nil {
		p.numbers = map[string]map[string]int{}
	}
	for _, key := range slices.Sorted(maps.Keys(p.LabelFiles)) {
		if p.numbers[key] == nil {
			p.numbers[key] = map[string]int{}
		}
		open(&sideList{by: option.Named(key), path: p.LabelFiles[key], key: key, numbers: p.numbers[key]})
	}
}

// decode gives a piece its numbers, which for labels count the different ones.
func (l *sideList) decode(piece *valueList) error {
	if l.numbers == nil {
		return l.parser.parse(piece)
	}
	labels, err := piece.labels(l.taken)
	if err != nil {
		return err
	}
	if l.taken == 0 && len(labels) > 1 && piece.mayHaveHeader(labels) {
		labels = labels[1:]
	}
	piece.numbers, piece.rows = make([]float64, len(labels)), nil
	for i, label := range labels {
		piece.numbers[i] = float64(numberOf(label, l.numbers))
	}
	return nil
}

// advance passes over up to n values of one piece, and returns them. At the end there are none.
func (l *sideList) advance(n int) ([]float64, error) {
	for l.at == len(l.piece.numbers) {
		piece, err, more := l.next()
		if err != nil {
			return nil, sideError(l.by, err)
		} else if !more {
			return nil, nil
		}
		l.piece, l.at = piece, 0
	}
	run := l.piece.numbers[l.at:][:min(n, len(l.piece.numbers)-l.at)]
	l.at, l.taken = l.at+len(run), l.taken+len(run)
	return run, nil
}

// each gives use the next n values, a run at a time.
func (l *sideList) each(n int, use func(run []float64) error) error {
	for n > 0 {
		run, err := l.advance(n)
		switch {
		case err != nil:
			return err
		case len(run) == 0:
			return fmt.Errorf("%s: %s has %s, but the data has more rows (when it is streamed, rows of empty cells count)", l.by, l.path, message.Count(l.taken, "value"))
		}
		if err := use(run); err != nil {
			return sideError(l.by, fmt.Errorf("%s: %w", l.path, err))
		}
		n -= len(run)
	}
	return nil
}

// take is readSideFiles for the next rows.
func (lists sideLists) take(rows int, empty []int, mayLack bool) (side sideValues, err error) {
	for _, l := range lists {
		values := make([]float64, 0, rows)
		err := l.each(rows, func(run []float64) error {
			for k, v := range run {
				if math.Abs(v) <= math.MaxFloat64 && (v >= 0 || l.by != option.WeightsFile) {
					continue
				}
				inPiece, inFile := l.at-len(run)+k, l.taken-len(run)+k
				if _, isEmpty := slices.BinarySearch(empty, len(values)+k); math.IsInf(v, 0) || math.IsNaN(v) && !mayLack && !isEmpty {
					return l.piece.faultAt(inPiece, inFile)
				} else if v < 0 {
					return fmt.Errorf("%s is %v, and a weight cannot be negative", l.piece.place(inPiece, inFile), v)
				}
			}
			values = append(values, run...)
			return nil
		})
		switch {
		case err != nil:
			return side, err
		case l.numbers != nil:
			labels := make([]int, rows)
			for i, v := range values {
				labels[i] = int(v)
			}
			side.setLabels(l.key, labels)
		case l.by == option.WeightsFile:
			side.weights = values
		default:
			side.y = values
		}
	}
	return side, nil
}

func (lists sideLists) skip(rows int) error {
	for _, l := range lists {
		if err := l.each(rows, func([]float64) error { return nil }); err != nil {
			return err
		}
	}
	return nil
}

// end refuses a file with more values than so many rows.
func (lists sideLists) end(rows int) error {
	for _, l := range lists {
		for more := true; more; {
			run, err := l.advance(math.MaxInt)
			if err != nil {
				return err
			}
			more = len(run) > 0
		}
		if l.taken != rows {
			return fmt.Errorf("%s: %s has %s, but the data has %s", l.by, l.path, message.Count(l.taken, "value"), message.Count(rows, "row"))
		}
	}
	return nil
}

func (lists sideLists) notes() (notes []string) {
	for _, l := range lists {
		if reading := l.parser.amounts.Reading(); reading != "" {
			notes = append(notes, l.by+": read "+reading)
		}
	}
	return notes
}

func (lists sideLists) close() {
	for _, l := range lists {
		l.stop()
	}
}
