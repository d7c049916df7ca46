package main

import (
	"cmp"
	"context"
	"errors"
	"runtime"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
)

// checkStream refuses what needs the rows themselves.
func (j *job) checkStream() error {
	const scope = "to rows in memory: a table that is streamed leaves only a summary of them"
	if j.opts.Errors == sqrtreg.RobustErrors {
		return usagef("--errors robust applies only " + scope)
	}
	if j.opts.Loss == sqrtreg.HuberLoss {
		return usagef("--loss huber applies only " + scope)
	}
	return onlyIf(j.cmd, false, scope, "cluster", "cluster-file", "forward", "calibrate")
}

// checkWidth refuses more columns than a summary takes.
func (j *job) checkWidth(columns int) error {
	limits := sqrtreg.Summary{Degree: j.opts.Degree}
	if j.dealsFolds() {
		limits.Folds = cmp.Or(j.opts.Folds, defaultFolds)
	}
	return within("the table cannot be streamed", limits.Check(columns))
}

// loadStream is load for a table that is read a piece at a time. Under --mpi it sums up
// this process's share of the rows.
func (j *job) loadStream(ctx context.Context, path string) error {
	in, err := j.reader.openStream(j.console, path)
	err = j.agree(err)
	if err != nil {
		return err
	}
	defer in.close()
	in.CheckWidth = j.checkWidth
	if j.foldsFile != "" {
		in.LabelFiles = map[string]string{foldLabelsKey: j.foldsFile}
	}
	s := &summarizer{job: j, in: in, folds: j.newFolding()}
	if j.world != nil && j.world.Size() > 1 {
		j.data, err = s.sumShare(ctx, j.world)
	} else {
		j.data, err = s.sumAll(ctx, true)
	}
	if err != nil {
		return err
	}
	j.noteData(path, j.data)
	j.summary, j.problem, j.top, j.opts.Folds = s.summary, s.summary, s.top, 0
	return s.sample.into(j.data)
}

// A summarizer takes the batches of a stream into a summary.
type summarizer struct {
	job   *job
	in    *stream
	folds *folding

	// Of the last pass:
	summary *sqrtreg.Summary
	top     *dataset.Data // its first batch
	sample  rowSample
	rows    int64 // that were kept
	inTurn  bool  // one thread both reads and adds
	adding  chan error
}

// sumAll makes as many passes as the columns and the folds need. Unless it is to add the
// rows, it only settles those.
func (s *summarizer) sumAll(ctx context.Context, add bool) (*dataset.Data, error) {
	s.in.Share, s.in.Shares = 0, 0
	for {
		data, err := s.pass(ctx, func(above int64, batch *dataset.Data) error {
			ready, err := s.folds.admit(above, batch, s.in.isPipe())
			if err != nil || !add {
				return err
			}
			return s.addAll(ready)
		})
		if err != nil && !errors.Is(err, dataset.ErrRescan) {
			return nil, err
		}
		held, settled, foldErr := s.folds.endPass(err == nil)
		if add && foldErr == nil {
			foldErr = s.addAll(held)
		}
		foldErr = cmp.Or(s.wait(), foldErr)
		if foldErr != nil || err == nil && (settled || !add) {
			return data, foldErr
		}
	}
}

// pass starts a new summary.
func (s *summarizer) pass(ctx context.Context, use func(int64, *dataset.Data) error) (*dataset.Data, error) {
	o := &s.job.opts
	s.summary, s.top, s.sample, s.rows = &sqrtreg.Summary{Degree: o.Degree, Threads: o.Threads}, nil, rowSample{}, 0
	if s.job.world != nil {
		s.summary.Threads = s.job.world.Threads
	}
	s.inTurn = s.summary.Threads == 1 || runtime.GOMAXPROCS(0) == 1
	if s.summary.Threads > 1 {
		s.summary.Threads-- // one reads
	}
	data, err := s.in.scan(ctx, use)
	return data, cmp.Or(s.wait(), err)
}

func (s *summarizer) addAll(batches []placedBatch) error {
	for _, batch := range batches {
		if err := s.add(batch.above, batch.Data); err != nil {
			return err
		}
	}
	return nil
}

// add sums up a batch while the next is being read, if there is a second thread.
func (s *summarizer) add(above int64, batch *dataset.Data) error {
	if batch.X == nil {
		return nil
	}
	s.top, s.rows = cmp.Or(s.top, batch), s.rows+int64(len(batch.Y))
	if s.job.plotsRows() {
		s.sample.add(batch)
	}
	rows := sqrtreg.Batch{X: batch.X, Y: batch.Y, Weights: batch.Weights, FoldLabels: s.folds.labels(above, batch)}
	if s.inTurn {
		return s.summary.Add(rows)
	}
	if err := s.wait(); err != nil {
		return err
	}
	done, summary := make(chan error, 1), s.summary
	go func() { done <- summary.Add(rows) }()
	s.adding = done
	return nil
}

func (s *summarizer) wait() (err error) {
	if s.adding != nil {
		err = <-s.adding
		s.adding = nil
	}
	return err
}
