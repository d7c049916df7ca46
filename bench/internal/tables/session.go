// Package tables prints the tables behind docs/performance.md, each from a file of its own.
package tables

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
)

// A table is one section of the output.
type table struct {
	name, title string
	about       string // for the help
	print       func(*Session) error
}

var all = []table{
	{"backends", "The back ends", "kernels and whole jobs on OpenBLAS, the default build and portable Go, with a verdict", backendsTable},
	{"paper", "The paper's Tables 3 to 8", "the paper's Tables 3 to 8: ssn-pmm against the ADMMs, beside the published values", paperTable},
	{"builds", "The paper's instances in each build", "the paper's ℓ1 problems in each build, and the share of the time inside OpenBLAS", buildsTable},
	{"solves", "The cost of a solve", "the same problems in passes over X, in both storage orders, and their errors", solvesTable},
	{"peers", "Against other solvers", "the same problems against other solvers; needs peers", peersTable},
	{"degree", "Polynomial designs that are never stored", "--degree against the stored expansion; needs data", degreeTable},
	{"exact", "Exact fits", "wide fits at a λ so small that no residual is left", exactTable},
	{"float32", "A matrix of float32", "a wide fit of float32, against the same in float64", singleTable},
	{"norms", "Group, sparse-group and SLOPE norms", "one fit with the group, sparse-group and SLOPE norms, against ℓ1", normsTable},
	{"routes", "Which method", "one fit by the default solver, against ssn-pmm alone", routesTable},
	{"grid", "Paths and cross-validation", "paths and cross-validation of typical problems, with each penalty, against any peers", gridTable},
	{"sweep", "Cliffs", "settings of λ, shape, density and penalty that are far slower than a neighbour, or than in -releases", sweepTable},
	{"stopping", "Stopping early", "the least error with StopEarly, against that of the whole grid", stoppingTable},
	{"accuracy", "Test error", "the test error of fit, refit and cv, against cv.glmnet's; needs data and glmnet", accuracyTable},
	{"intervals", "Prediction intervals", "the share of new rows that 90% intervals cover; needs data", intervalsTable},
	{"robust", "Wild responses", "the true columns found, and the error, under the plain loss and Huber's", robustTable},
	{"huber", "The cost of the Huber loss", "a tall fit, and cross-validation of typical problems, under each loss", huberCostTable},
	{"path", "A path", "one wide path, against any peers at equal accuracy", pathTable},
	{"cv", "Cross-validation", "cross-validation in units of one path", cvTable},
	{"sparse", "Sparse text", "a sparse fit with 100 million entries", sparseTable},
	{"mapped", "A matrix that stays on disk", "a fit of a mapped file of 4 GB", mappedTable},
	{"tall", "A tall problem", "a million rows, in units of one XᵀX", tallTable},
}

// Each build but the default is the build tag of its name.
const defaultBuild, openBLASBuild, portableBuild = "go", "openblas", "purego"

var (
	allBuilds   = []string{defaultBuild, openBLASBuild, portableBuild}
	buildTitles = map[string]string{defaultBuild: "default", openBLASBuild: "OpenBLAS", portableBuild: "portable Go"}
)

// A Session is the command line, and where its output goes.
type Session struct {
	cell.Page
	measure.Timer
	instance.Catalogue

	Tables, Builds             list
	admmCap, peerCap, sweepCap time.Duration
	tools, releases            list
	ledger, export             string

	// The first process sets these for the others.
	WorkDir, Task string
}

// list is a flag of names between commas.
type list []string

func (l *list) String() string { return strings.Join(*l, ",") }

func (l *list) Set(text string) error {
	*l = strings.Split(text, ",")
	return nil
}

func (l list) check(kind string, known []string) error {
	for _, name := range l {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no %s %q; choose from %s", kind, name, strings.Join(known, ", "))
		}
	}
	return nil
}

// New reads the command line.
func New(ctx context.Context, out io.Writer, args []string) (*Session, error) {
	s := &Session{Page: cell.Page{Out: out}, Timer: measure.Timer{Ctx: ctx}, Builds: slices.Clone(allBuilds), tools: slices.Clone(allTools)}
	for _, t := range all {
		s.Tables = append(s.Tables, t.name)
	}
	allTables := s.Tables
	flags := flag.NewFlagSet("bench", flag.ExitOnError)
	flags.Var(&s.Tables, "tables", "the `tables` to print, as a list")
	flags.Var((*list)(&s.Only), "instances", "keep only these `instances` in the tables that list several, such as housing7,example1")
	flags.Var(&s.Builds, "builds", "the `builds` to compare; the first runs the other tables")
	flags.IntVar(&s.Repeats, "repeats", 7, "a time is the best of this many runs")
	flags.Float64Var(&s.Scale, "scale", 1, "shrink the generated problems to this `share`, for a quick look")
	flags.DurationVar(&s.admmCap, "admm-cap", 6*time.Second, "stop an ADMM run after this time")
	flags.DurationVar(&s.peerCap, "peer-cap", 12*time.Second, "stop a peer's run after this time")
	flags.DurationVar(&s.sweepCap, "sweep-cap", 2*time.Second, "stop a setting of the sweep after this time")
	flags.Var(&s.tools, "tools", "the `tools` that the tables grid and sweep time: sqrtreg's modes and penalties, and the peers")
	flags.Var(&s.releases, "releases", "earlier `commits` to set beside this one in the tables sweep and exact")
	flags.StringVar(&s.ledger, "ledger", "", "keep the times of the table grid in this `file`, and take only those that it lacks")
	flags.StringVar(&s.export, "export", "", "write the problems of the table grid to this `folder`, and time nothing")
	flags.StringVar(&s.WorkDir, "work-dir", "", "(internal) the `folder` of the builds and of temporary files")
	flags.StringVar(&s.Task, "task", "", "(internal) take one `measurement` and print it as JSON")
	flags.Usage = func() { printHelp(flags) }
	var named list
	for {
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		if flags.NArg() == 0 {
			break
		}
		named = append(named, flags.Arg(0))
		s.Tables, args = named, flags.Args()[1:]
	}
	switch {
	case s.Repeats < 1 || s.admmCap <= 0 || s.peerCap <= 0 || s.sweepCap <= 0:
		return nil, errors.New("-repeats and the caps must be positive")
	case !(s.Scale >= instance.SmallestScale && s.Scale <= 1):
		return nil, fmt.Errorf("-scale is %v; it must be from %v to 1", s.Scale, instance.SmallestScale)
	}
	var names []string
	for _, in := range (instance.Catalogue{Scale: 1}).Instances(instance.Lassos) {
		names = append(names, in.Name)
	}
	for _, problem := range append(instance.Catalogue{Scale: 1}.Typicals(), instance.RealSets()...) {
		names = append(names, problem.Name)
	}
	return s, errors.Join(s.Tables.check("table", allTables), s.Builds.check("build", allBuilds),
		s.tools.check("tool", allTools), list(s.Only).check("instance", names))
}

func printHelp(flags *flag.FlagSet) {
	help := "Usage: go run ./bench [TABLE...] [flags]\n\nIt prints the named tables, or all, as Markdown. Start with the first two:\n\n"
	for _, t := range all {
		help += fmt.Sprintf("  %-9s %s\n", t.name, t.about)
	}
	help += "\nSQRTREG_DATA names the folder of the real data sets. Without it only generated problems run.\n\n"
	_, _ = io.WriteString(flags.Output(), help)
	flags.PrintDefaults()
}

// ComparesBuilds reports whether a chosen table needs more than the first build.
func (s *Session) ComparesBuilds() bool {
	return slices.Contains(s.Tables, "backends") || slices.Contains(s.Tables, "builds")
}

// Print prints the chosen tables.
func (s *Session) Print() error {
	for _, t := range all {
		if !slices.Contains(s.Tables, t.name) {
			continue
		}
		s.Paragraph("## %s", t.title)
		if err := t.print(s); err != nil {
			return fmt.Errorf("table %s: %w", t.name, err)
		}
	}
	return nil
}
