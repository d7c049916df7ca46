package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/plots"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

// job is what fit, path, cv and infer share: their flags, and the way from a file to a result.
type job struct {
	*console
	cmd          *cobra.Command
	unit, onStop string

	reader      reader
	penalty     penalty
	opts        sqrtreg.Options
	raw, mpi    bool
	factorsFile string
	clusterFile string
	foldsFile   string
	foldBy      string

	json      bool
	out, plot output

	data    *dataset.Data
	top     *dataset.Data    // its first rows, or all
	summary *sqrtreg.Summary // of the rows, if they were streamed
	problem problem
	started time.Time
	seconds sqrtreg.Seconds
}

// analysis is the work of a command and its result.
type analysis interface {
	// settle checks the flags, and turns them into options.
	settle() error
	// solve keeps its result even if the error wraps ErrStopped.
	solve(ctx context.Context) error
	status() sqrtreg.Status
	document() any
	report()
	draw(w io.Writer, format plots.Format, words plots.Captions) error
}

// task is all that a job needs of its command.
type task interface {
	analysis
	// prepare completes the options from the data, before the solve.
	prepare(ctx context.Context) error
	// complete adds to the result what only the command knows.
	complete() error
	// save writes the file of --out.
	save(w io.Writer) error
	// remark gives the notes on the result.
	remark()
}

// bind makes a command run a task. Its progress is counted in units, and onStop
// tells what an interruption keeps.
func (j *job) bind(t task, cmd *cobra.Command, unit, onStop string) {
	j.cmd, j.unit, j.onStop = cmd, unit, onStop
	cmd.Args = arguments("DATA")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return j.run(cmd.Context(), t, args[0]) }
}

func (j *job) run(ctx context.Context, t task, path string) error {
	if j.mpi {
		return j.runShared(ctx, t, path)
	}
	if err := j.check(t, path); err != nil {
		return err
	}
	if err := j.prepareFiles(path); err != nil {
		return err
	}
	if err := j.load(ctx, path); err != nil {
		return err
	}
	return j.finish(ctx, t)
}

// check finds wrong usage, and touches no file.
func (j *job) check(t task, path string) error {
	j.started = time.Now()
	if err := cmp.Or(j.reader.check(j.cmd, path), j.checkNoise(), t.settle(), asUsage(j.opts.Validate())); err != nil {
		return err
	}
	if err := j.checkStream(); err != nil && j.reader.stream {
		return err
	}
	if _, known := plots.FormatOf(j.plot.path); j.plot.path != "" && !known {
		return usagef("--plot is %q: the name must end in .svg, .png or .pdf", j.plot.path)
	}
	return nil
}

func (j *job) prepareFiles(path string) error {
	return cmp.Or(prepareOutputs(j.cmd, []string{path}, &j.out, &j.plot), checkSideFiles(j.cmd))
}

// load sets the data and the problem.
func (j *job) load(ctx context.Context, path string) (err error) {
	if j.checkStream() == nil && j.reader.shouldStream(ctx, j.console, j.cmd, path, j.checkWidth) {
		return j.loadStream(ctx, path)
	}
	j.data, err = j.reader.read(ctx, j.console, path)
	if err != nil {
		return err
	}
	j.problem, j.top, j.opts.Weights = inMemory{j.data}, j.data, j.data.Weights
	return j.readClusters(ctx)
}

// finish solves the problem, and delivers the result.
func (j *job) finish(ctx context.Context, t task) error {
	j.opts.Names, j.opts.RowName = j.data.Names, j.rowName
	if err := t.prepare(ctx); err != nil {
		return err
	}
	j.seconds.Load = time.Since(j.started).Seconds()

	stop := j.solve(j.interruptible(ctx, j.onStop), t)
	if stop != nil && !errors.Is(stop, sqrtreg.ErrStopped) {
		return stop
	}
	if err := j.deliver(t); err != nil || stop == nil {
		return errors.Join(err, stop)
	}
	return stoppedError{stop, t.status()}
}

// rowName gives the place in the file of a row of X.
func (j *job) rowName(row int) string {
	if place := j.data.Place(row); place != "" {
		return place
	}
	return "data row " + strconv.Itoa(frontend.DataRow(row, j.data.Dropped)+1)
}

func (j *job) solve(ctx context.Context, t task) error {
	progress, done := j.watchSolve(j.unit)
	defer done()
	j.opts.Progress = progress
	start := time.Now()
	err := t.solve(ctx)
	j.seconds.Solve = time.Since(start).Seconds()
	return err
}

// deliver tries every output, so that one failure does not lose the result. The
// file is saved first, since standard output may block.
func (j *job) deliver(t task) error {
	if err := t.complete(); err != nil {
		return err
	}
	saveErr := j.out.write(t.save)
	var printErr error
	if j.json {
		printErr = writeJSON(j.console.out, t.document())
	} else {
		t.report()
	}
	t.remark()
	plotErr := j.plot.write(func(w io.Writer) error {
		_ = j.console.out.Flush() // the plot may go to the same descriptor, and an error sticks
		format, _ := plots.FormatOf(j.plot.path)
		return t.draw(w, format, plots.Captions{
			Response: cmp.Or(j.data.Schema.Response, "response"),
			Effect:   "effect: coefficient × " + j.effectUnit(),
		})
	})
	return errors.Join(saveErr, printErr, plotErr)
}
