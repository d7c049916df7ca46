// Subset prints the tables of best subset in docs/penalties.md, as Markdown.
//
//	go run ./bench/subset                                all tables
//	go run ./bench/subset -python venv/bin/python speed  one of them, with abess beside it
//
// The tables are support, noise, enumeration, speed and memory. The last needs SQRTREG_DATA.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
)

type session struct {
	cell.Page
	ctx    context.Context
	sets   int
	first  uint64
	python string
}

type table struct {
	name, title string
	print       func(*session) error
}

// Memory comes first, since it is the peak of the whole process.
var tables = []table{
	{"memory", "Memory", (*session).memory},
	{"support", "The true support", (*session).support},
	{"noise", "Pure noise", (*session).noise},
	{"enumeration", "Against enumeration", (*session).enumeration},
	{"speed", "Speed", (*session).speed},
}

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal("subset: ", err)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	s := &session{Page: cell.Page{Out: os.Stdout}, ctx: ctx}
	flag.IntVar(&s.sets, "sets", 200, "data sets of each design; noise and enumeration take five times as many")
	flag.Uint64Var(&s.first, "first", 1, "seed of the first data set")
	flag.StringVar(&s.python, "python", "", "an interpreter that has abess, which is otherwise left out")
	flag.Parse()
	if s.sets < 1 {
		return fmt.Errorf("-sets is %d; it must be positive", s.sets)
	}
	for _, name := range flag.Args() {
		if !slices.ContainsFunc(tables, func(t table) bool { return t.name == name }) {
			return fmt.Errorf("there is no table %q", name)
		}
	}
	for _, t := range tables {
		if flag.NArg() > 0 && !slices.Contains(flag.Args(), t.name) {
			continue
		}
		s.Paragraph("## %s", t.title)
		if err := t.print(s); err != nil {
			return fmt.Errorf("table %s: %w", t.name, err)
		}
	}
	return nil
}
