package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/plots"
	"github.com/sqrtreg/sqrtreg/dataset"
)

// job is what fit, path and cv share: their flags, and the way from a file to a result.
type job struct {
	*console
	cmd *cobra.Command

	reader      reader
	penalty     penalty
	opts        sqrtreg.Options
	raw         bool
	factorsFile string

	json      bool
	out, plot output

	data    *dataset.Data
	schema  json.RawMessage
	seconds sqrtreg.Seconds
}

// task is what sets fit, path and cv apart. The methods are called in this order.
type task interface {
	// define adds the flags that choose λ.
	define(s section)
	// settle checks them, and completes the options.
	settle() error
	// solve keeps its result even if the error wraps ErrStopped.
	solve(ctx context.Context) error
	// models returns all that were fitted, and the one to save, if there is one.
	models() (all []*sqrtreg.Model, chosen *sqrtreg.Model)
	status() sqrtreg.Status
	document() any
	report()
	draw(w io.Writer, format plots.Format, words plots.Captions) error
}

// sideReader is a task with files of its own.
type sideReader interface {
	readSideFiles(ctx context.Context) error
}

func (j *job) command(t task, cmd *cobra.Command) *cobra.Command {
	j.cmd = cmd
	cmd.Args = arguments("DATA")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return j.run(cmd.Context(), t, args[0]) }
	j.defineColumns(section{cmd, "Columns"})
	t.define(section{cmd, "Choice of λ"})
	j.defineModel(section{cmd, "Model"})
	j.reader.defineLayout(cmd)
	j.defineSolver(section{cmd, "Solver"})
	j.defineOutput(section{cmd, "Output"})
	return cmd
}

func (j *job) run(ctx context.Context, t task, path string) (err error) {
	if err := cmp.Or(j.reader.check(j.cmd, path), j.checkWeights(), j.settleModel(), t.settle(), asUsage(j.opts.Validate())); err != nil {
		return err
	}
	if _, known := plots.FormatOf(j.plot.path); j.plot.path != "" && !known {
		return usagef("--plot is %q: the name must end in .svg, .png or .pdf", j.plot.path)
	}
	if err := prepareOutputs(j.cmd, []string{path}, &j.out, &j.plot); err != nil {
		return err
	}

	if err := checkSideFiles(j.cmd); err != nil {
		return err
	}

	start := time.Now()
	if j.data, err = j.reader.read(ctx, j.console, path); err != nil {
		return err
	}
	if err := j.readModelFiles(ctx); err != nil {
		return err
	}
	if side, ok := t.(sideReader); ok {
		if err := side.readSideFiles(ctx); err != nil {
			return err
		}
	}
	j.seconds.Load = time.Since(start).Seconds()

	stop := j.solve(j.interruptible(ctx, "keeping the best iterate"), t)
	if stop != nil && !errors.Is(stop, sqrtreg.ErrStopped) {
		return stop
	}
	if err := j.deliver(t); err != nil || stop == nil {
		return errors.Join(err, stop)
	}
	return stoppedError{stop, t.status()}
}

func (j *job) solve(ctx context.Context, t task) error {
	progress, done := j.watchSolve()
	defer done()
	j.opts.Progress = progress
	start := time.Now()
	err := t.solve(ctx)
	j.seconds.Solve = time.Since(start).Seconds()
	return err
}

// deliver tries every output, so that one failure does not lose the result. The
// model is saved first, since standard output may block.
func (j *job) deliver(t task) error {
	all, chosen := t.models()
	for _, m := range all {
		m.Seconds.Load, m.Schema = j.seconds.Load, j.schema
	}
	if chosen != nil && chosen.Status != t.status() {
		chosen.Notes = append(chosen.Notes, fmt.Sprintf("This λ was chosen by a search that stopped early (%s).", t.status()))
	}
	saveErr := j.out.write(func(w io.Writer) error {
		if chosen == nil {
			return errors.New("no model was selected: " + nothingSelected)
		}
		return writeJSON(w, chosen)
	})
	var printErr error
	if j.json {
		printErr = writeJSON(j.console.out, t.document())
	} else {
		t.report()
	}
	if chosen != nil {
		j.notes(chosen.Notes)
		noteRowCounters(j.console, chosen, j.data)
	}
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
