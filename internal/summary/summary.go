// Package summary sums up any number of rows in memory that depends only on the columns.
//
// For each fold it keeps the mean of the rows and the triangle of a QR factorisation of the
// centred rows. Unlike XᵀX, that loses no digits to nearly dependent columns. From these it
// makes a few weighted rows with the same mean and scatter, and the solver takes those for the data.
package summary

import (
	"maps"
	"math/bits"
	"slices"
	"sync"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// Layout is what summaries must have in common to be merged.
type Layout struct {
	// Inputs counts the columns before expansion to Degree, and Columns after it.
	Inputs, Degree, Columns int
	// Folds is the number of random folds. If it is 0, rows are Labelled or all in one part.
	Folds    int
	Labelled bool
}

// Summary holds a part for each fold label.
type Summary struct {
	Layout
	parts map[int]*part
}

// The limits keep a summary within 2 GB.
const (
	MaxColumns    = 5000
	MaxFolds      = 1000
	maxEntries    = 1 << 28
	largestWeight = 1e300
)

// CheckSize refuses a summary that is past the limits.
func CheckSize(columns, folds int) error {
	if columns > MaxColumns {
		return fault.Input("a summary of rows takes at most %d columns, and there are %d (indicators and monomials count)", MaxColumns, columns)
	}
	if most := min(maxEntries/((columns+2)*(columns+2)), MaxFolds); folds > most {
		return fault.Input("a summary of rows with %d columns takes at most %d folds, and there are %d", columns, most, folds)
	}
	return nil
}

// New returns a summary of no rows.
func New(layout Layout) *Summary { return &Summary{Layout: layout, parts: map[int]*part{}} }

// Rows returns the number of rows of positive weight.
func (s *Summary) Rows() (rows int64) {
	for _, p := range s.parts {
		rows += p.count
	}
	return rows
}

func (s *Summary) labels() []int { return slices.Sorted(maps.Keys(s.parts)) }

// Deal returns the random fold of a row, by its number. Each run of so many rows has one in every fold.
func Deal(seed uint64, folds int, row int64) int {
	const golden, mixer = 0x9e3779b97f4a7c15, 0xd6e8feb86659fd93 // odd, with bits like coin tosses
	turn := (seed*mixer + uint64(row/int64(folds)) + 1) * golden
	for range 2 {
		turn = (turn ^ turn>>32) * mixer
	}
	offset, _ := bits.Mul64(turn, uint64(folds))
	return int((row + int64(offset)) % int64(folds))
}

const (
	// Rows are read in bands of about bandEntries values, and reduced in chunks of at most chunkRows.
	bandEntries, chunkRows = 1 << 21, 2048
)

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Add takes rows whose values are finite, with their labels if the layout has such. On an
// error the summary is unchanged.
func (s *Summary) Add(e *blas.Engine, data problem.Data, labels []int, seed uint64) error {
	rows, number, rowsOf := len(data.Y), s.Rows(), map[int][]int32{}
	for i := range rows {
		if data.Weights != nil && data.Weights[i] == 0 {
			continue
		}
		if data.Weights != nil && data.Weights[i] > largestWeight/(1<<63) {
			return fault.Input("the weight at index %d (from 0) is %v, which is too large to add up: change their units", i, data.Weights[i])
		}
		label := 0
		if s.Labelled {
			label = labels[i]
		} else if s.Folds > 0 {
			label = Deal(seed, s.Folds, number)
		}
		rowsOf[label] = append(rowsOf[label], int32(i))
		number++
	}
	met := slices.Sorted(maps.Keys(rowsOf))
	if err := s.open(met); err != nil {
		return err
	}
	band := workspaces.Get().(*workspace)
	defer workspaces.Put(band)
	bands := (rows*s.Columns + bandEntries - 1) / bandEntries
	height := (rows + bands - 1) / bands
	for from := 0; from < rows; from += height {
		to := min(from+height, rows)
		var chunks []chunk
		for _, label := range met {
			count, _ := slices.BinarySearch(rowsOf[label], int32(to))
			pieces := (count + chunkRows - 1) / chunkRows
			for k := range pieces {
				chunks = append(chunks, chunk{into: s.parts[label], rows: rowsOf[label][k*count/pieces : (k+1)*count/pieces]})
			}
			rowsOf[label] = rowsOf[label][count:]
		}
		addChunks(e, chunks, data, design.RowBlock(data.X, &band.centred, from, to), from)
	}
	return nil
}

// open makes a part for each new label.
func (s *Summary) open(labels []int) error {
	fresh := slices.DeleteFunc(slices.Clone(labels), func(label int) bool { return s.parts[label] != nil })
	if err := CheckSize(s.Columns, len(s.parts)+len(fresh)); err != nil {
		return err
	}
	for _, label := range fresh {
		s.parts[label] = new(part)
	}
	return nil
}

// chunk is some rows on their way into a part.
type chunk struct {
	into    *part
	rows    []int32
	reduced *part
}

// addChunks takes those of one part next to each other. The rows of x begin at row first of the data.
func addChunks(e *blas.Engine, chunks []chunk, data problem.Data, x blas.Matrix, first int) {
	each(e, len(chunks), func(w *blas.Engine, space *workspace, k int) {
		c := &chunks[k]
		at := func(k int) ([]float64, float64, float64) {
			i := int(c.rows[k])
			if data.Weights == nil {
				return x.Row(i - first), data.Y[i], 1
			}
			return x.Row(i - first), data.Y[i], data.Weights[i]
		}
		if len(c.rows) <= x.Cols+2 {
			c.reduced = keep(len(c.rows), at)
		} else {
			c.reduced = space.reduce(w, len(c.rows), at)
		}
	})
	var starts []int
	for k, c := range chunks {
		if k == 0 || c.into != chunks[k-1].into {
			starts = append(starts, k)
		}
	}
	starts = append(starts, len(chunks))
	each(e, len(starts)-1, func(w *blas.Engine, space *workspace, k int) {
		for _, c := range chunks[starts[k]:starts[k+1]] {
			space.merge(w, c.into, c.reduced)
		}
	})
}

// each runs tasks side by side, or a single one on all threads.
func each(e *blas.Engine, tasks int, task func(w *blas.Engine, space *workspace, k int)) {
	run := func(w *blas.Engine, _, k int) {
		space := workspaces.Get().(*workspace)
		defer workspaces.Put(space)
		task(w, space, k)
	}
	if tasks == 1 {
		run(e, 0, 0)
	} else {
		e.Run(tasks, run)
	}
}

// Merge adds the rows of another summary of the same layout. On an error it is unchanged.
func (s *Summary) Merge(e *blas.Engine, other *Summary) error {
	labels := other.labels()
	if err := s.open(labels); err != nil {
		return err
	}
	each(e, len(labels), func(w *blas.Engine, space *workspace, k int) {
		space.merge(w, s.parts[labels[k]], other.parts[labels[k]])
	})
	return nil
}

// Match reports how rows of another layout differ from those that are there.
func (l Layout) Match(other Layout) error {
	switch {
	case l.Inputs != other.Inputs:
		return fault.Input("the new rows have %d columns, and the summary has %d", other.Inputs, l.Inputs)
	case l.Degree != other.Degree:
		return fault.Input("the new rows have degree %d, and the summary has degree %d", other.Degree, l.Degree)
	case l.Labelled != other.Labelled:
		return fault.Input("some rows have fold labels, and others have none")
	case l.Folds != other.Folds:
		return fault.Input("the new rows are in %d folds, and the summary has %d", other.Folds, l.Folds)
	}
	return nil
}
