package main

import (
	"cmp"
	"context"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// exampleNames are in the paper's order.
var (
	exampleNames = []string{"example1", "example2", "example3", "example4"}
	designNames  = slices.Concat(exampleNames, []string{"wide", "sparse"})
)

// The default sizes are drawn and fitted in a moment, and the pivotal λ finds their columns.
const (
	wideRows, wideColumns                    = 400, 2000
	sparseRows, sparseColumns, sparseDensity = 2000, 50_000, 0.005
	trueColumns, wideCorrelation             = 10, 0.5
)

type simulator struct {
	*console
	cmd                              *cobra.Command
	rows, columns, nonzeros, entries int
	noise, correlation               float64
	seed                             uint64
	out, truth                       output
}

func newSimulate(c *console) *cobra.Command {
	s := &simulator{console: c, noise: 1, correlation: wideCorrelation}
	s.cmd = &cobra.Command{
		Use:   "simulate NAME",
		Short: "Write a synthetic data set and its true coefficients",
		Long: `Write a synthetic data set that fit reads with no further flags. NAME is one of

  example1  8000 × 800   the paper's: 300 true columns, correlation 0.5, noise 3
  example2  8000 × 800   the paper's: 400 true columns, correlation 0.5, noise 3
  example3  8000 × 400   the paper's: 200 true columns, correlation 0.8, noise 15
  example4  8000 × 800   the paper's: 300 true columns in three tight clusters
  wide      400 × 2000   Gaussian columns, 10 of them with coefficient 1
  sparse    2000 × 50000 like documents by terms, with 10 true columns

Sparse is written as LIBSVM, and the others as CSV. With --out data.csv, the true
coefficients go to data.truth.csv.`,
		Example: `  sqrtreg simulate wide --out wide.csv
  sqrtreg simulate example1 --rows 2000 --seed 1 --out validation.csv
  sqrtreg simulate sparse --truth beta.csv | sqrtreg fit -`,
		ValidArgs: designNames,
		Args:      arguments("NAME"),
		RunE:      func(cmd *cobra.Command, args []string) error { return s.run(cmd.Context(), args[0]) },
	}
	size := section{s.cmd, "Design"}
	correlation := number("above -1 and below 1", func(x float64) bool { return math.Abs(x) < 1 })
	define(size, &s.rows, "rows N", wholeFrom(1), "the number of rows")
	define(size, &s.columns, "columns N", wholeFrom(1), "wide and sparse: the number of columns")
	define(size, &s.nonzeros, "nonzeros N", wholeFrom(0), "wide and sparse: the number of true columns (default 10)")
	define(size, &s.noise, "noise S", nonNegative, "wide and sparse: the standard deviation of the noise (default 1)")
	define(size, &s.correlation, "correlation R", correlation, "wide: the correlation of neighbouring columns (default 0.5)")
	define(size, &s.entries, "entries N", wholeFrom(1), "sparse: about how many entries are not zero (default: 0.5% of all)")
	define(size, &s.seed, "seed N", parseSeed, "the seed of the draw (default 0)")
	files := section{s.cmd, "Output"}
	s.out.define(files, "out", "write the data to a file instead of standard output")
	s.truth.define(files, "truth", "write the true coefficients that are not zero, as CSV")
	files.toggle(&c.quiet, "quiet", "show no notes")
	return s.cmd
}

func (s *simulator) run(ctx context.Context, name string) error {
	if err := cmp.Or(s.check(name), s.prepare()); err != nil {
		return err
	}
	instance, err := s.draw(name)
	if err != nil {
		return usageError{err}
	}
	format, write := "CSV", writeCSV
	if name == "sparse" {
		format, write = "LIBSVM", writeLIBSVM
	}
	if err := s.writeResult(ctx, &s.out, func(ctx context.Context, w io.Writer) error { return write(ctx, w, instance) }); err != nil {
		return err
	}
	if err := s.truth.write(func(w io.Writer) error { return writeTruth(w, instance.Beta) }); err != nil {
		return err
	}

	rows, columns := instance.X.Dims()
	s.notef("wrote %s and %s to %s, as %s", count(rows, "row"), count(columns, "column"), cmp.Or(s.out.path, "standard output"), format)
	if s.truth.path == "" {
		s.notef("--truth FILE saves the true coefficients")
	} else {
		s.notef("wrote the true coefficients to %s", s.truth.path)
	}
	return nil
}

func (s *simulator) check(name string) error {
	if _, err := oneOf(designNames...)(name); err != nil {
		return usagef("there is no design %q: %w", name, err)
	}
	return cmp.Or(
		onlyIf(s.cmd, !slices.Contains(exampleNames, name), "to wide and sparse", "columns", "nonzeros", "noise"),
		onlyIf(s.cmd, name == "wide", "to wide", "correlation"),
		onlyIf(s.cmd, name == "sparse", "to sparse", "entries"),
	)
}

// prepare puts the true coefficients beside a data file, unless told otherwise.
func (s *simulator) prepare() error {
	if err := prepareOutputs(s.cmd, nil, &s.out); err != nil {
		return err
	}
	if path := s.out.path; path != "" && s.truth.path == "" && !s.out.file.Stream() {
		s.truth.path = strings.TrimSuffix(path, filepath.Ext(path)) + ".truth.csv"
	}
	return prepareOutputs(s.cmd, nil, &s.out, &s.truth)
}

func (s *simulator) draw(name string) (*synth.Instance, error) {
	switch name {
	case "wide":
		s.setDefaults(wideRows, wideColumns)
		return synth.AR{
			Rows: s.rows, Cols: s.columns, Rho: s.correlation, Nonzeros: s.nonzeros, Noise: s.noise, Order: linalg.RowMajor,
		}.Draw(s.seed)
	case "sparse":
		s.setDefaults(sparseRows, sparseColumns)
		entries := max(s.columns, int(min(sparseDensity*float64(s.rows)*float64(s.columns), math.MaxInt32)))
		return synth.Text{Rows: s.rows, Cols: s.columns, Entries: cmp.Or(s.entries, entries), Nonzeros: s.nonzeros, Noise: s.noise}.Draw(s.seed)
	}
	return synth.Example(slices.Index(exampleNames, name)+1, cmp.Or(s.rows, synth.TrainingRows), linalg.RowMajor, s.seed)
}

func (s *simulator) setDefaults(rows, columns int) {
	s.rows, s.columns = cmp.Or(s.rows, rows), cmp.Or(s.columns, columns)
	if !given(s.cmd, "nonzeros") {
		s.nonzeros = min(trueColumns, s.columns)
	}
}
