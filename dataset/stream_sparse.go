package dataset

import (
	"cmp"
	"fmt"

	"github.com/sqrtreg/sqrtreg/dataset/internal/libsvm"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
)

// A sparseScan is a pass over LIBSVM text.
type sparseScan struct {
	*pass
	lines         *libsvm.Rows
	rows, entries int64 // that have been delivered
	largest       int64 // the index whose column has been checked
}

func (p *pass) scanLIBSVM(src *source) (*Data, error) {
	if err := checkSparseOptions(p.opts); err != nil {
		return nil, err
	}
	p.schema = cmp.Or(p.opts.Schema, p.schema)
	s := &sparseScan{pass: p, lines: libsvm.NewRows(nil)}
	err := p.eachText(src, func() int { return s.lines.Ends.Len }, func(int) error { return addLines(src, s.lines, s.makeRoom) })
	p.ended = true
	if err == nil && s.lines.Ends.Len > 0 {
		err = s.flush()
	}
	if err == nil {
		err = p.endSideLists()
	}
	switch {
	case err != nil:
		return nil, err
	case p.isShare() && (p.settled || s.rows == 0):
		return p.emptyOutline(), nil
	}
	found, err := s.outline()
	if err == nil && p.opts.Schema == nil {
		mismatch := ""
		if p.spoiled || found.Schema.Width != p.schema.Width {
			mismatch = "the first rows do not show all the columns"
		}
		err = p.conclude(found.Schema, mismatch)
	}
	if err != nil {
		return nil, err
	}
	return outline(found.Schema, found.Notes), nil
}

func (s *sparseScan) outline() (*Data, error) {
	return outlineLIBSVM(s.lines.Seen, min(s.rows, limit.Rows), min(s.entries, limit.Columns/2), s.opts)
}

func (s *sparseScan) makeRoom() error {
	const entriesOfRow = 4
	if err := s.checkLargest(); err != nil || s.lines.Values.Len+entriesOfRow*s.lines.Ends.Len < batchValues {
		return err
	}
	return s.flush()
}

// checkLargest refuses too many columns at the first line that shows them.
func (s *sparseScan) checkLargest() error {
	if s.opts.Schema != nil || s.lines.Largest <= s.largest {
		return nil
	}
	s.largest = s.lines.Largest
	return s.checkWidth(int(s.largest))
}

func (s *sparseScan) flush() (err error) {
	rows := s.lines.Ends.Len
	s.rows, s.entries = s.rows+int64(rows), s.entries+int64(s.lines.Values.Len)
	if err := cmp.Or(s.checkLargest(), s.follow()); err != nil {
		return err
	}
	batch := &Data{Schema: s.schema}
	if s.spoiled {
		batch.Schema = new(Schema)
		batch.Y, err = sparseResponse(s.lines, s.opts)
	} else {
		err = batch.setSparse(s.lines, s.opts)
	}
	if err != nil {
		return err
	}
	s.lines.Clear()
	return s.deliverMatrix(batch, rows)
}

// follow guesses the columns from the first batch, and finds when later ones have more.
func (s *sparseScan) follow() error {
	if s.opts.Schema != nil || s.spoiled {
		return nil
	}
	base, err := indexBase(s.lines.Seen, s.opts)
	if err != nil {
		return err
	}
	if s.schema == nil {
		guess, err := s.outline()
		switch {
		case err != nil && s.ended && !s.isShare():
			return err
		case err != nil:
			return s.spoil("the first rows show no columns")
		}
		s.schema = guess.Schema
	}
	switch was := *s.schema.IndexBase; {
	case base < was:
		return s.spoil(s.lines.Zero + ": index 0 occurs for the first time")
	case s.lines.Largest+1-int64(was) > int64(s.schema.Width):
		return s.spoil(fmt.Sprintf("index %d does not occur in the first rows", s.lines.Largest))
	}
	return s.checkWidth(s.schema.Width)
}

// deliverMatrix completes and delivers a batch of rows that were taken whole.
func (p *pass) deliverMatrix(batch *Data, rows int) error {
	side, err := p.side.take(rows, nil, p.opts.predicting())
	if err == nil {
		err = batch.adopt(side, p.opts)
	}
	if err != nil {
		return err
	}
	return p.deliver(batch, rows)
}
