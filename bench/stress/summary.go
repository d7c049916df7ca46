package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// summaryTrial draws a problem and returns its run through summaries of uneven pieces of the
// rows, which are saved, loaded and merged. The answer is judged on the rows themselves.
func (d *dice) summaryTrial() trial {
	shape := layout{rows: d.size(1, 1500), cols: d.size(1, 40)}
	_, x := d.design(shape)
	rows, n := x.Dims()
	q := d.oneLevel(x, x, d.response(x), d.penalty(n))
	cuts := []int{0, rows}
	for range d.IntN(6) {
		cuts = append(cuts, d.IntN(rows))
	}
	cuts = slices.Compact(slices.Sorted(slices.Values(cuts)))
	order, folds := d.Perm(len(cuts)-1), [...]int{0, 2, 10}[d.IntN(3)]
	d.note("%d pieces in %d folds", len(order), folds)

	return func(ctx context.Context, settings pmm.Settings) outcome {
		options := q.with(settings)
		var all sqrtreg.Summary
		for _, k := range order {
			from, to := cuts[k], cuts[k+1]
			batch := sqrtreg.Batch{X: x.Slice(from, to, 0, n), Y: q.y[from:to]}
			if options.Weights != nil {
				batch.Weights = options.Weights[from:to]
			}
			if err := mergeSaved(&all, &sqrtreg.Summary{Folds: folds, Threads: settings.Threads}, batch); err != nil {
				return fault(refused, "%v", err)
			}
		}
		options.Weights = nil
		model, err := all.Fit(ctx, &options)
		if isRefusal(err) {
			return fault(refused, "%v", err)
		}
		return q.judge(ctx, model)
	}
}

func mergeSaved(all, piece *sqrtreg.Summary, batch sqrtreg.Batch) error {
	if err := piece.Add(batch); err != nil {
		return fmt.Errorf("adding: %w", err)
	}
	saved, err := piece.MarshalBinary()
	var loaded sqrtreg.Summary
	return cmp.Or(err, loaded.UnmarshalBinary(saved), all.Merge(&loaded))
}
