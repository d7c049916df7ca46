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
	print       func(*Session) error
}

var all = []table{
	{"solves", "The paper's instances", solvesTable},
	{"peers", "Against other solvers", peersTable},
	{"backends", "The three builds", backendsTable},
	{"admm", "PMM against ADMM", admmTable},
	{"nonconvex", "SCAD and MCP", nonconvexTable},
	{"degree", "Polynomial designs that are never stored", degreeTable},
	{"exact", "An exact fit", exactTable},
	{"norms", "Group, sparse-group and SLOPE norms", normsTable},
	{"grid", "Paths and cross-validation", gridTable},
	{"stopping", "Stopping early", stoppingTable},
	{"accuracy", "Test error", accuracyTable},
	{"path", "A path", pathTable},
	{"cv", "Cross-validation", cvTable},
	{"study", "The paper's synthetic study", studyTable},
	{"sparse", "Sparse text", sparseTable},
	{"mapped", "A matrix that stays on disk", mappedTable},
	{"tall", "A tall problem", tallTable},
}

// Each build but "go" is the build tag of its name.
var allBuilds = []string{"openblas", "go", "purego"}

// A Session is the command line, and where its output goes.
type Session struct {
	cell.Page
	measure.Timer
	instance.Catalogue

	Tables, Builds   list
	admmCap, peerCap time.Duration
	tools            list
	ledger, export   string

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
	flags.Var(&s.Tables, "tables", "the `tables` to print")
	flags.Var((*list)(&s.Only), "instances", "keep only these `instances` in the tables that list several, such as housing7,example1")
	flags.Var(&s.Builds, "builds", "the `builds` to make; the first runs the tables")
	flags.IntVar(&s.Repeats, "repeats", 7, "a time is the best of this many runs")
	flags.Float64Var(&s.Scale, "scale", 1, "shrink the generated problems to this `share`, for a quick look")
	flags.DurationVar(&s.admmCap, "admm-cap", 6*time.Second, "stop an ADMM run after this time")
	flags.DurationVar(&s.peerCap, "peer-cap", 12*time.Second, "stop a peer's run after this time")
	flags.Var(&s.tools, "tools", "the `tools` that the table grid times: sqrtreg's modes, and the peers")
	flags.StringVar(&s.ledger, "ledger", "", "keep the times of the table grid in this `file`, and take only those that it lacks")
	flags.StringVar(&s.export, "export", "", "write the problems of the table grid to this `folder`, and time nothing")
	flags.StringVar(&s.WorkDir, "work-dir", "", "(internal) the `folder` of the builds and of temporary files")
	flags.StringVar(&s.Task, "task", "", "(internal) take one `measurement` and print it as JSON")
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	switch {
	case flags.NArg() > 0:
		return nil, fmt.Errorf("unexpected argument %q; tables are chosen with -tables", flags.Arg(0))
	case s.Repeats < 1 || s.admmCap <= 0 || s.peerCap <= 0:
		return nil, errors.New("-repeats and the caps must be positive")
	case !(s.Scale >= instance.SmallestScale && s.Scale <= 1):
		return nil, fmt.Errorf("-scale is %v; it must be from %v to 1", s.Scale, instance.SmallestScale)
	}
	known, err := s.LassoInstances()
	if err != nil {
		return nil, err
	}
	names := instance.Names(known)
	for _, problem := range append(instance.Catalogue{Scale: 1}.Typicals(), instance.RealSets()...) {
		names = append(names, problem.Name)
	}
	return s, errors.Join(s.Tables.check("table", allTables), s.Builds.check("build", allBuilds),
		s.tools.check("tool", allTools), list(s.Only).check("instance", names))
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
