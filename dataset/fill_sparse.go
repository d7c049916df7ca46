package dataset

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/internal/pages"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// isSparse reports whether X is better held by its entries. A small table stays dense,
// since it has nothing to gain. A batch counts as part of a large one.
func (t *table) isSparse(rows, width int) bool {
	const (
		fewCells        = 1 << 22
		columnsPerEntry = 8
	)
	large := t.pass != nil || int64(rows)*int64(width) > fewCells
	return t.opts.Sparse && large && width >= columnsPerEntry*len(t.predictors)
}

// sparseX counts the entries of each column, and then puts them in their places.
func (t *table) sparseX(ctx context.Context, slabs []slab, rows, width int, drop []bool) (*linalg.Sparse, error) {
	const entryBytes = 12
	starts := make([]int, width+1)
	if err := t.eachEntry(ctx, slabs, drop, func(_, j int, _ float64) { starts[j+1]++ }); err != nil {
		return nil, err
	}
	var entries int64
	for j := range width {
		entries += int64(starts[j+1])
		starts[j+1] = int(entries)
	}
	if err := limit.CheckEntries(entries); err != nil {
		return nil, err
	}
	if err := t.checkRoomForX(entryBytes*float64(entries), fmt.Sprintf("%d × %d with %d entries", rows, width, entries)); err != nil {
		return nil, err
	}
	next := slices.Clone(starts)
	rowIndex, values := pages.Make[int32](int(entries), int(entries)), pages.Floats(int(entries))
	err := t.eachEntry(ctx, slabs, drop, func(i, j int, x float64) {
		rowIndex[next[j]], values[next[j]] = int32(i), x
		next[j]++
	})
	if err != nil {
		return nil, err
	}
	return linalg.NewSparse(rows, width, starts, rowIndex, values)
}

// eachEntry visits the entries of X that are not zero. Those of one column come from top to bottom.
func (t *table) eachEntry(ctx context.Context, slabs []slab, drop []bool, visit func(i, j int, x float64)) error {
	const rowsPerLook = 1 << 10
	end, used := 0, t.opts.Used
	for _, c := range t.predictors {
		first := end
		end += c.encoding.width()
		if c.role != predictor && !c.absent { // the model does not use it
			continue
		}
		e, dropped, i := t.encoder(c), drop, 0
		for _, s := range slabs {
			for r := range s.rows {
				if dropped[r] {
					continue
				}
				if i%rowsPerLook == 0 && ctx.Err() != nil {
					return ctx.Err()
				}
				v := math.NaN()
				if !c.absent {
					v = s.column(c.slot)[r]
				}
				for k, to := e.span(v); k < to; k++ {
					if used != nil && !used[first+k] { // a new level would give an entry to each
						continue
					}
					if x := e.at(k, v); x != 0 {
						visit(i, first+k, x)
					}
				}
				i++
			}
			dropped = dropped[s.rows:]
		}
	}
	return nil
}
