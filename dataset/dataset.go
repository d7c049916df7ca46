// Package dataset reads regression data from files: delimited text (CSV),
// LIBSVM/SVMlight, NumPy .npy and Matrix Market, plain or compressed with gzip,
// bzip2, xz or zstd. The format is told from the content. A [Stream] reads
// data that do not fit in memory, and [ReadSeries] a table that is there already.
// A [Predictor] applies a model to one row of such a table at a time.
//
// Three more formats are read if the program imports their packages, so that no
// other program has to link their libraries:
//
//	import (
//		_ "github.com/sqrtreg/sqrtreg/dataset/excel"   // .xlsx
//		_ "github.com/sqrtreg/sqrtreg/dataset/npz"     // SciPy's sparse .npz
//		_ "github.com/sqrtreg/sqrtreg/dataset/parquet" // a file, or a folder of parts
//	)
//
// Errors and notes are written for the person who owns the file: they give the
// place, the cause and the field of [Options] that settles it.
package dataset

import (
	"context"
	"fmt"
	"io"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
)

// Data is a regression problem as read from a file. Its values are finite,
// except that [Map] does not look at the matrix, and that under Options.Tolerant
// a response or a weight may be NaN.
type Data struct {
	// X has one row for each observation. It is a *linalg.Sparse for LIBSVM, .npz
	// and Matrix Market coordinate files, a *linalg.Dense32 for an .npy file of
	// float32, and otherwise a *linalg.Dense, but see Options.Sparse.
	X mat.Matrix
	// Y is the response. It is nil under Options.NoResponse, and when data read
	// with Options.Schema has none.
	Y []float64
	// Weights holds the row weights, or nil if none were asked for.
	Weights []float64
	// Names has one name for each column of X; an indicator is "column=level".
	// It is nil if the format has no names.
	Names []string
	// Groups numbers, from 0, the column of the file that each column of X came
	// from. It is nil unless a categorical column gave several.
	Groups []int
	// Labels has, for each key of Options.Labels, one number for each row. Rows with
	// the same label have the same number.
	Labels map[string][]int
	// Dropped lists the data rows, counted from 0, that were left out for their
	// missing values. A row of empty cells inside a table is one of them, and so is a
	// row that is skipped for holding the sums of those above it.
	Dropped []int
	// Absent lists the columns of X that the file lacked, under Options.HeldOut.
	Absent []int
	// Notes tells the user what was skipped, encoded or assumed.
	Notes []string
	// Schema reads further data into the same columns: see Options.Schema.
	Schema *Schema

	empty  []int // the data rows that have nothing in them
	places places
	unmap  func() error
}

// Place tells where a row of X, counted from 0, stands in the file: "line 18", or "row 18"
// of a sheet. It is "" unless the file was read whole as a table.
func (d *Data) Place(row int) string {
	if d.places.rowNoun == "" {
		return ""
	}
	for _, dropped := range d.Dropped {
		if dropped <= row {
			row++
		}
	}
	return d.places.place(d.places.lineOf(row))
}

// Close releases the file behind data from [Map], after which X must not be
// used. For other data it does nothing.
func (d *Data) Close() error {
	unmap := d.unmap
	if unmap == nil {
		return nil
	}
	d.X, d.unmap = nil, nil
	return unmap()
}

// ReadFile reads the file, or the folder of parts, at path. Its errors start with the path.
func ReadFile(ctx context.Context, path string, opts Options) (*Data, error) {
	return withFile(path, &opts, func(f *os.File) (*Data, error) { return Read(ctx, f, opts) })
}

// Read reads a data set from r in one pass.
func Read(ctx context.Context, r io.Reader, opts Options) (_ *Data, err error) {
	defer func() { err = opts.explain(err) }()
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	src, err := openSource(ctx, r, &opts)
	if err != nil {
		return nil, err
	}
	defer src.close()

	var data *Data
	switch src.format {
	case CSV:
		data, err = readDelimited(ctx, src, &opts, nil)
	case LIBSVM:
		data, err = readLIBSVM(ctx, src, &opts)
	default:
		err = src.decode(ctx, opts.Sheet, func(content format.Content) (err error) {
			data, err = readContent(ctx, content, &opts)
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	return src.annotate(data, &opts), nil
}

func readContent(ctx context.Context, content format.Content, opts *Options) (*Data, error) {
	switch {
	case content.Table != nil:
		return readColumnar(ctx, content, opts, nil)
	case content.Sheet != nil:
		return readSheet(ctx, content.Sheet, opts)
	}
	return readMatrix(ctx, content.Matrix, opts)
}

func (d *Data) notef(format string, args ...any) {
	d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
}

// withFile calls read on the open file, and puts the path in front of its error.
func withFile[T any](path string, opts *Options, read func(*os.File) (T, error)) (result T, err error) {
	f, err := os.Open(path)
	if err != nil {
		return result, err
	}
	defer func() { _ = f.Close() }() // nothing was written
	result, err = read(f)
	if err != nil {
		err = fmt.Errorf("%s: %w", path, opts.explain(err))
	}
	return result, err
}
