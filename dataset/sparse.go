package dataset

import (
	"context"
	"fmt"

	"github.com/sqrtreg/sqrtreg/dataset/internal/libsvm"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

func readLIBSVM(ctx context.Context, src *source, opts *Options) (*Data, error) {
	if err := checkSparseOptions(opts); err != nil {
		return nil, err
	}
	rows, err := libsvm.Read(src.lines)
	if err != nil {
		return nil, err
	}
	base, err := indexBase(rows, opts)
	if err != nil {
		return nil, err
	}
	data := &Data{Schema: opts.Schema}
	cols := rows.Largest + 1 - int64(base)
	if data.Schema == nil {
		if err := limit.CheckSparse(int64(rows.Ends.Len), cols, int64(rows.Values.Len)); err != nil {
			return nil, err
		}
		data.Schema = &Schema{Width: int(cols), IndexBase: &base}
	} else if cols > int64(data.Schema.Width) {
		data.notef("ignored the indices above %d, which the model does not have", data.Schema.Width-1+base)
	}
	if base == 1 && rows.ZeroLine > 0 {
		data.notef("ignored index 0, first on line %d, which the training file lacked; the other indices mean what they did there "+
			"(if this file instead numbers every column one lower, see "+option.IndexBase+")", rows.ZeroLine)
	}
	if rows.Ends.Len == 0 {
		return nil, message.ErrNoData
	}
	switch {
	case opts.NoResponse || opts.ResponseFile != "":
	case rows.Unlabeled == 0:
		data.Y = rows.Labels.Slice()
	case opts.Schema == nil || rows.Labels.Len > 0:
		return nil, fmt.Errorf("line %d: the response is missing before the first index:value pair", rows.Unlabeled)
	}
	if data.X, err = rows.ByColumns(base, data.Schema.Width); err != nil {
		return nil, err
	}
	if err := data.complete(ctx, opts); err != nil {
		return nil, err
	}
	return data, nil
}

// checkSparseOptions refuses what only a table can do.
func checkSparseOptions(opts *Options) error {
	if by := opts.columnOption(); by != "" {
		return fmt.Errorf("%s does not apply to a sparse file: use "+option.ResponseFile+", "+option.WeightsFile+", or inf in "+option.PenaltyFactors+" to exclude a column", by)
	}
	return nil
}

func indexBase(s *libsvm.Rows, opts *Options) (int, error) {
	base := opts.IndexBase
	if base == nil && opts.Schema != nil {
		base = opts.Schema.IndexBase
	}
	switch {
	case base == nil && s.ZeroLine > 0:
		return 0, nil
	case base == nil:
		return 1, nil
	case *base == 1 && s.ZeroLine > 0 && opts.IndexBase == nil:
		if !opts.Tolerant {
			return 0, fmt.Errorf("line %d: index 0 occurs, which the training file lacked: if that counted from 0 too, fit it again with "+
				option.IndexBaseZero+"; only if it counted from 1, pass that here", s.ZeroLine)
		}
	case *base == 1 && s.ZeroLine > 0:
		return 0, fmt.Errorf("line %d: index 0 occurs, but indices were to start at 1; if this file counts from 0, pass "+option.IndexBaseZero, s.ZeroLine)
	}
	return *base, nil
}
