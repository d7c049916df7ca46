// Package format is the seam between package dataset and the readers of formats.
//
// A reader only decodes. It hands over a [Table], a [Sheet] or a [Matrix], and
// dataset decides what is a header, a level, a gap or an identifier. The readers
// that need a large library register themselves when they are imported.
package format

import (
	"context"
	"io"
)

// The formats that are read only if their package is imported.
const (
	Parquet = "parquet"
	Excel   = "xlsx"
	NPZ     = "npz"
)

// An Opener starts to read an input. A panic in it, or in a method of its
// content, is reported as a damaged file.
type Opener func(ctx context.Context, in Input) (Content, error)

var openers = map[string]Opener{}

// Register makes a format readable. It is called from an init function.
func Register(name string, open Opener) { openers[name] = open }

// Registered returns the Opener of a format, or nil.
func Registered(name string) Opener { return openers[name] }

// Input is what there is to read.
type Input struct {
	Files []File // one, or the parts in a folder, in order
	Sheet string // the name or number of a workbook's sheet, or ""
	Sieve *Sieve // for a sparse matrix; a reader may ignore it
}

// A File reports progress as it is read, and fails once the context has ended.
type File struct {
	io.ReaderAt
	Name string // the path of a part below its folder, with slashes; "" for a lone file
	Size int64
}

// Content has one of Table, Sheet and Matrix.
type Content struct {
	Table  Table
	Sheet  Sheet
	Matrix *Matrix
	Parts  []Part // of a Table in a folder
	Notes  []string
	Close  func() // may be nil
}

// A Part is a file that holds the next rows of a table.
type Part struct {
	Name string
	Rows int
}

// A Table has named columns of known types, stored in groups of rows.
type Table interface {
	Columns() []Column
	// Groups returns the number of rows in each group. Memory is taken for them, so
	// they must be in proportion to the size of the input.
	Groups() []int
	// Read gives some rows of one column of one group to the sink, and stops at the
	// sink's first error. They start at the top, or where the column's last rows ended.
	// The positions of one vector must be asked for the same rows.
	Read(group, column, first, rows int, to Sink) error
}

// Column describes a column of a [Table].
type Column struct {
	Name string
	Text bool   // its values go to Sink.Text
	Skip string // why it cannot be read, such as "holds dates"; "" if it can
	// RowLabels marks an index, which is skipped unless an option or a schema names it.
	RowLabels bool
	Category  bool // its writer says that its values are levels
	// Precision is the number of significant bits in floats of less than 64, or else 0.
	Precision int
	// Positions lists the columns that a skipped column of vectors was spread into.
	Positions []int
}

// WithoutPositions returns the columns that a file has itself. The positions of vectors follow those.
func WithoutPositions(columns []Column) []Column {
	for _, c := range columns {
		if len(c.Positions) > 0 {
			return columns[:c.Positions[0]]
		}
	}
	return columns
}

// A Sink takes the values of a column. It keeps none of the slices.
type Sink interface {
	// Numbers takes a run of values, with NaN for null.
	Numbers(values []float64) error
	// Text takes one value, or nil for null.
	Text(value []byte) error
}

// A Sheet is a grid of cells with a table somewhere in it.
type Sheet interface {
	// Next returns the next row and its number from 1, or io.EOF. It may leave out
	// empty rows, and empty cells at the end of a row, and may reuse the slice.
	Next() (row int, cells []Cell, err error)
}

// A Cell holds a number or text. The zero Cell is empty.
type Cell struct {
	IsNumber bool
	Number   float64
	Text     string
	// Fault says why the cell has no value, such as a formula without a result. Text
	// then shows what it has. It is an error only where the value is needed.
	Fault string
	// Merged marks a cell that has its value from the first of a merged range.
	Merged bool
}
