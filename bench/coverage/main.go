// Coverage prints the tables behind docs/inference.md: how often the intervals of
// sqrtreg.Infer cover, how often noise is taken for a finding, and what a call costs.
// The real designs need SQRTREG_DATA, and the comparisons a Python with hidimstat.
//
// Usage:
//
//	go run ./bench/coverage [-tables grid,hard,real,tall,panels,series,holm,noise,peer,speed,panel-speed,memory] [-python PATH]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"strings"
	"time"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/blas"
)

// session is one run.
type session struct {
	cell.Page
	ctx context.Context
	// only is a part of the names of the cells to run.
	only           string
	sets, peerSets int
	python         string
	peerCap        time.Duration
}

var tables = map[string]func(*session) error{
	"grid": (*session).grid, "hard": (*session).hard, "real": (*session).realDesigns, "holm": (*session).holm, "noise": (*session).noise,
	"peer": (*session).peer, "speed": (*session).speed, "memory": (*session).memory,
	"tall": (*session).tall, "panels": (*session).panels, "series": (*session).series, "panel-speed": (*session).panelSpeed,
}

func main() {
	log.SetFlags(0)
	s := &session{Page: cell.Page{Out: os.Stdout}}
	names := flag.String("tables", "memory,grid,hard,real,tall,panels,series,holm,noise,peer,speed,panel-speed", "the tables to print; memory is right only if it comes first")
	flag.StringVar(&s.only, "cells", "", "run only the cells whose name holds this `text`")
	flag.IntVar(&s.sets, "sets", 400, "data sets in a cell; the rates of false findings take more")
	flag.IntVar(&s.peerSets, "peer-sets", 20, "data sets in a cell that hidimstat runs too")
	flag.StringVar(&s.python, "python", "", "a Python that has hidimstat")
	flag.DurationVar(&s.peerCap, "peer-cap", 40*time.Second, "the time after which hidimstat is stopped in the table of speed")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	s.ctx = ctx
	err := s.print(strings.Split(*names, ","))
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func (s *session) print(names []string) error {
	if min(s.sets, s.peerSets) < 1 {
		return errors.New("a cell needs at least one data set")
	}
	for _, name := range names {
		table, known := tables[name]
		if !known {
			return fmt.Errorf("there is no table %q", name)
		}
		if err := table(s); err != nil {
			return fmt.Errorf("in the table %s: %w", name, err)
		}
	}
	return nil
}

// repeat makes a trial on each of a cell's first data sets, side by side.
func repeat[T any](c scenario, sets int, trial func(*sample) (T, error)) ([]T, error) {
	results, failures := make([]T, sets), make([]error, sets)
	e := blas.New(0)
	defer e.Close()
	e.Run(sets, func(_ *blas.Engine, _, set int) { results[set], failures[set] = trial(c.draw(set)) })
	for set, err := range failures {
		if err != nil {
			return nil, fmt.Errorf("%s, data set %d: %w", c.name, set, err)
		}
	}
	return results, nil
}

func (s *session) skips(c scenario) bool { return !strings.Contains(c.name, s.only) }

func share(part, whole int) string { return fmt.Sprintf("%.3f", float64(part)/float64(whole)) }
