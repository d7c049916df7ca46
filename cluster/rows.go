package cluster

import (
	"context"

	"github.com/sqrtreg/sqrtreg"
)

// ShareRows is for tall data. Each process passes the summary of some rows of X, which stays
// as it is, or nil for none. No row travels but as part of a summary.
//
// Process 0 calls solve with the summary of all rows. Every process returns the error of
// solve. If ctx ends in any process, so does the context of solve.
func (w *World) ShareRows(ctx context.Context, share *sqrtreg.Summary, solve func(ctx context.Context, all *sqrtreg.Summary) error) error {
	merged := &sqrtreg.Summary{Threads: w.Threads}
	err := w.checkCall(ctx, solve != nil)
	if err == nil && share != nil {
		merged.Seed = share.Seed
		err = merged.Merge(share)
	}
	if _, err := w.Exchange(nil, err); err != nil {
		return err
	}
	sent, err := w.mergeUpwards(merged)
	var mine message
	mine.putNumber(sent)
	all, err := w.exchangeMessages(mine, err)
	if err != nil {
		return err
	}
	for _, m := range all {
		w.bytes.Add(int64(m.number()))
	}
	return w.share(ctx, nil, func(ctx context.Context, _ *session) error { return solve(ctx, merged) })
}

// mergeUpwards merges along a binary tree, so that no process takes in more than log₂(size)
// summaries. It returns the bytes that it sent. After an error it still plays its part.
func (w *World) mergeUpwards(merged *sqrtreg.Summary) (sent int, err error) {
	rank := w.Rank()
	for step := 1; step < w.Size(); step *= 2 {
		w.rounds.Add(1)
		if rank&step != 0 {
			var saved []byte
			if err == nil {
				saved, err = merged.MarshalBinary()
			}
			w.link.Send(rank-step, saved)
			return len(saved), err
		}
		if rank+step >= w.Size() {
			continue
		}
		if saved := w.link.Receive(rank + step); len(saved) > 0 && err == nil {
			var theirs sqrtreg.Summary
			err = theirs.UnmarshalBinary(saved)
			if err == nil {
				err = merged.Merge(&theirs)
			}
		}
	}
	return 0, err
}
