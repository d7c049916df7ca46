package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

// modelTask is what sets fit, path and cv apart.
type modelTask interface {
	analysis
	// define adds the flags that choose λ.
	define(s section)
	// models returns all that were fitted, and the one to save, if there is one.
	models() (all []*sqrtreg.Model, chosen *sqrtreg.Model)
}

// sideReader is a modelTask with files of its own.
type sideReader interface {
	readSideFiles(ctx context.Context) error
}

// fitting makes a task of a modelTask. It adds the flags of the model, and saves it.
type fitting struct {
	modelTask
	job *job
}

func (j *job) modelCommand(t modelTask, cmd *cobra.Command) *cobra.Command {
	j.bind(fitting{t, j}, cmd, "fit", "keeping the best iterate")
	j.defineColumns(section{cmd, "Columns"})
	t.define(section{cmd, "Choice of λ"})
	j.defineModel(section{cmd, "Model"})
	j.defineNoise(section{cmd, "Noise"}, "classical (default) noise has one variance; robust raises the penalty of columns where it is larger")
	j.reader.defineLayout(cmd)
	j.reader.defineStream(section{cmd, "Large data"})
	section{cmd, "Large data"}.toggle(&j.mpi, "mpi", "share X among the processes that mpirun or srun started; needs a build with -tags mpi")
	j.defineSolver(section{cmd, "Solver"})
	output := section{cmd, "Output"}
	j.defineOutput(output, "save the model, for predict")
	output.toggle(&j.verbose, "verbose", "log one row an iteration")
	return cmd
}

func (f fitting) settle() error {
	if err := f.job.settleModel(); err != nil {
		return err
	}
	return f.modelTask.settle()
}

func (f fitting) prepare(ctx context.Context) error {
	if err := f.job.readModelFiles(ctx); err != nil {
		return err
	}
	if side, ok := f.modelTask.(sideReader); ok {
		return side.readSideFiles(ctx)
	}
	return nil
}

func (f fitting) complete() error {
	schema, err := json.Marshal(f.job.data.Schema)
	all, chosen := f.models()
	for _, m := range all {
		m.Seconds.Load, m.Schema = f.job.seconds.Load, schema
		frontend.RenumberOutliers(m, f.job.data.Dropped)
	}
	if chosen != nil && chosen.Status != f.status() {
		chosen.Notes = append(chosen.Notes, fmt.Sprintf("This λ was chosen by a search that stopped early (%s).", f.status()))
	}
	return err
}

func (f fitting) save(w io.Writer) error {
	_, chosen := f.models()
	if chosen == nil {
		return errors.New("no model was selected: " + nothingSelected)
	}
	return writeJSON(w, chosen)
}

func (f fitting) remark() {
	if _, chosen := f.models(); chosen != nil {
		f.job.notes(chosen.Notes)
		noteRowCounters(f.job.console, chosen, f.job.top)
	}
}
