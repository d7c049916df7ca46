// Bench prints the tables of docs/performance.md as Markdown. From a checkout:
//
//	go run ./bench                                # every table
//	go run ./bench -tables solves,peers -instances housing7,example1 -repeats 3
//	go run ./bench -help                          # the tables and the other flags
//
// It builds itself with OpenBLAS, in Go with assembly kernels and in portable Go,
// and names any build that it cannot make. The first build runs the tables, each in
// a process of its own; the table "backends" compares them all.
//
// SQRTREG_DATA names the folder of the real instances: the LIBSVM files, with
// lasso.tsv and nonconvex.tsv, which list the problems and their reference values.
// Without it only the synthetic instances run.
//
// The peers are glmnet in R, and skglm and pycasso (picasso) in Python. Those that
// are installed take part, and the others are named.
//
// The benchmarks of kernels and of whole solves are ready for benchstat:
//
//	go test ./bench -run '^$' -bench Solve -count 10 -tags openblas
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"time"
)

// A table is one section of the output.
type table struct {
	name, title string
	print       func(*session) error
}

var tables = []table{
	{"solves", "The paper's instances", solvesTable},
	{"peers", "Against other solvers", peersTable},
	{"backends", "The three builds", backendsTable},
	{"admm", "PMM against ADMM", admmTable},
	{"nonconvex", "SCAD and MCP", nonconvexTable},
	{"degree", "Polynomial designs that are never stored", degreeTable},
	{"exact", "An exact fit", exactTable},
	{"norms", "Group, sparse-group and SLOPE norms", normsTable},
	{"path", "A path", pathTable},
	{"cv", "Cross-validation", cvTable},
	{"study", "The paper's synthetic study", studyTable},
	{"sparse", "Sparse text", sparseTable},
	{"mapped", "A matrix that stays on disk", mappedTable},
	{"tall", "A tall problem", tallTable},
}

// A session is the command line, and where its output goes.
type session struct {
	ctx context.Context
	out io.Writer

	tables, instances, builds list
	repeats                   int
	scale                     float64
	admmCap, peerCap          time.Duration

	// The first process sets these for the others.
	workDir, task string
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

func newSession(ctx context.Context, out io.Writer, args []string) (*session, error) {
	s := &session{ctx: ctx, out: out, builds: slices.Clone(allBuilds)}
	for _, t := range tables {
		s.tables = append(s.tables, t.name)
	}
	allTables := s.tables
	flags := flag.NewFlagSet("bench", flag.ExitOnError)
	flags.Var(&s.tables, "tables", "the `tables` to print")
	flags.Var(&s.instances, "instances", "keep only these `instances` in the tables that list several, such as housing7,example1")
	flags.Var(&s.builds, "builds", "the `builds` to make; the first runs the tables")
	flags.IntVar(&s.repeats, "repeats", 7, "a time is the best of this many runs")
	flags.Float64Var(&s.scale, "scale", 1, "shrink the generated problems to this `share`, for a quick look")
	flags.DurationVar(&s.admmCap, "admm-cap", 6*time.Second, "stop an ADMM run after this time")
	flags.DurationVar(&s.peerCap, "peer-cap", 12*time.Second, "stop a peer's run after this time")
	flags.StringVar(&s.workDir, "work-dir", "", "(internal) the `folder` of the builds and of temporary files")
	flags.StringVar(&s.task, "task", "", "(internal) take one `measurement` and print it as JSON")
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	switch {
	case flags.NArg() > 0:
		return nil, fmt.Errorf("unexpected argument %q; tables are chosen with -tables", flags.Arg(0))
	case s.repeats < 1 || s.admmCap <= 0 || s.peerCap <= 0:
		return nil, errors.New("-repeats and the caps must be positive")
	case !(s.scale >= smallestScale && s.scale <= 1):
		return nil, fmt.Errorf("-scale is %v; it must be from %v to 1", s.scale, smallestScale)
	}
	known, err := s.lassoInstances()
	if err != nil {
		return nil, err
	}
	return s, errors.Join(s.tables.check("table", allTables), s.builds.check("build", allBuilds), s.instances.check("instance", names(known)))
}

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	s, err := newSession(ctx, os.Stdout, os.Args[1:])
	switch {
	case err != nil:
		return err
	case s.workDir == "":
		return s.lead()
	case s.task != "":
		return s.serveTask()
	}
	return s.printTables()
}

func (s *session) printTables() error {
	for _, t := range tables {
		if !slices.Contains(s.tables, t.name) {
			continue
		}
		s.paragraph("## %s", t.title)
		if err := t.print(s); err != nil {
			return fmt.Errorf("table %s: %w", t.name, err)
		}
	}
	return nil
}
