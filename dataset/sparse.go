package dataset

import (
	"context"
	"fmt"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/libsvm"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

func readLIBSVM(ctx context.Context, src *source, opts *Options) (*Data, error) {
	if err := checkSparseOptions(opts); err != nil {
		return nil, err
	}
	rows := libsvm.NewRows(src.sieve)
	if err := src.eachPart(ctx, opts, nil, func(int) error { return addLines(src, rows, func() error { return nil }) }); err != nil {
		return nil, err
	}
	data, err := outlineLIBSVM(rows.Seen, int64(rows.Ends.Len), int64(rows.Values.Len)+src.sieve.Dropped(), opts)
	if err != nil {
		return nil, err
	}
	if err := data.setSparse(rows, opts); err != nil {
		return nil, err
	}
	if err := data.complete(ctx, opts); err != nil {
		return nil, err
	}
	return data, nil
}

// addLines reads a file or a part, and calls makeRoom before each line.
func addLines(src *source, rows *libsvm.Rows, makeRoom func() error) error {
	rows.Part = ofPart(src.partName)
	for src.lines.Next() {
		if err := makeRoom(); err != nil {
			return err
		}
		if err := rows.Add(src.lines); err != nil {
			return inPart(src.partName, err)
		}
	}
	return inPart(src.partName, src.lines.Err)
}

// outlineLIBSVM gives the schema and the notes of so many rows and entries.
func outlineLIBSVM(seen libsvm.Seen, rows, entries int64, opts *Options) (*Data, error) {
	base, err := indexBase(seen, opts)
	if err != nil {
		return nil, err
	}
	data := &Data{Schema: opts.Schema}
	cols := seen.Largest + 1 - int64(base)
	if data.Schema == nil {
		if err := limit.CheckSparse(rows, cols, entries); err != nil {
			return nil, err
		}
		data.Schema = &Schema{Width: int(cols), IndexBase: &base}
	} else if cols > int64(data.Schema.Width) {
		data.notef("ignored the indices above %d, which the model does not have", data.Schema.Width-1+base)
	}
	if base == 1 && seen.Zero != "" {
		data.notef("ignored index 0, first on %s, which the training file lacked; the other indices mean what they did there "+
			"(if this file instead numbers every column one lower, see "+option.IndexBase+")", seen.Zero)
	}
	if seen.Blank != "" {
		data.notef("took no row from the blank %s: if it stands for a row of zeros, write 1:0 there", seen.Blank)
	}
	if rows == 0 {
		return nil, message.ErrNoData
	}
	return data, nil
}

// setSparse moves the rows into X and Y, in the columns of the schema.
func (d *Data) setSparse(rows *libsvm.Rows, opts *Options) (err error) {
	d.Y, err = sparseResponse(rows, opts)
	if err != nil {
		return err
	}
	matched := *opts
	matched.Schema = d.Schema
	base, err := indexBase(rows.Seen, &matched)
	if err == nil {
		d.X, err = rows.ByColumns(base, d.Schema.Width)
	}
	return err
}

func sparseResponse(rows *libsvm.Rows, opts *Options) ([]float64, error) {
	switch {
	case opts.NoResponse || opts.ResponseFile != "":
	case rows.Unlabeled == "":
		return rows.Labels.Slice(), nil
	case opts.Schema == nil || rows.Labeled:
		return nil, fmt.Errorf("%s: the response is missing before the first index:value pair", rows.Unlabeled)
	}
	return nil, nil
}

// checkSparseOptions refuses what only a table can do.
func checkSparseOptions(opts *Options) error {
	if by := opts.columnOption(); by != "" {
		return fmt.Errorf("%s does not apply to a sparse file: use "+option.ResponseFile+", "+option.WeightsFile+", or inf in "+option.PenaltyFactors+" to exclude a column", by)
	}
	if codes := cells.NewGaps(opts.gapMarks()).Codes; len(codes) > 0 || len(opts.NA) > 0 {
		return fmt.Errorf("a sparse file cannot have missing values, so the "+option.NA+" of %s cannot apply: save it as a table", message.List(opts.gapMarks()))
	}
	return nil
}

func indexBase(s libsvm.Seen, opts *Options) (int, error) {
	base := opts.IndexBase
	if base == nil && opts.Schema != nil {
		base = opts.Schema.IndexBase
	}
	switch {
	case base == nil && s.Zero != "":
		return 0, nil
	case base == nil:
		return 1, nil
	case *base == 1 && s.Zero != "" && opts.IndexBase == nil:
		if !opts.Tolerant {
			return 0, fmt.Errorf("%s: index 0 occurs, which the training file lacked: if that counted from 0 too, fit it again with "+
				option.IndexBaseZero+"; only if it counted from 1, pass that here", s.Zero)
		}
	case *base == 1 && s.Zero != "":
		return 0, fmt.Errorf("%s: index 0 occurs, but indices were to start at 1; if this file counts from 0, pass "+option.IndexBaseZero, s.Zero)
	}
	return *base, nil
}
