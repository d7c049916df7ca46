// Bench prints the tables behind docs/performance.md as Markdown. From a checkout:
//
//	go run ./bench backends    # OpenBLAS, the default build and portable Go, with a verdict
//	go run ./bench paper       # the paper's Tables 3 to 8
//	go run ./bench -help       # the other tables, and the flags
//	go run ./bench solves peers -instances housing7,example1 -repeats 3
//
// It builds itself as the tables need, and names any build that it cannot make. The
// first build runs the tables, each in a process of its own.
//
// SQRTREG_DATA names the folder of the real data sets: for the paper's instances, the
// scaled files of the LIBSVM collection. Without it only the synthetic instances run.
//
// The peers are glmnet, ncvreg and grpreg in R, and skglm, pycasso (picasso),
// scikit-learn, celer, adelie and sortedl1 in Python. Those that are installed take
// part, and the others are named.
// SQRTREG_PYTHONS lists interpreters to try first, in the form of PATH.
//
// The table "grid" can be measured in parts. Each run prints all that the ledger has
// on its instances:
//
//	go run ./bench grid -ledger times.jsonl -instances ames -tools early,glmnet
//
// The benchmarks of kernels and of whole solves are ready for benchstat:
//
//	go test ./bench/... -run '^$' -bench 'Solve|Grid' -count 10 -tags openblas
//
// This folder makes the builds. Under internal/ are the tables, the peers, the
// instances that they solve, and the helpers measure and cell. The program
// stopwatch times earlier releases.
package main

import (
	"context"
	"log"
	"os"
	"os/signal"

	"github.com/sqrtreg/sqrtreg/bench/internal/tables"
)

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	s, err := tables.New(ctx, os.Stdout, os.Args[1:])
	switch {
	case err != nil:
		return err
	case s.WorkDir == "":
		return lead(s)
	case s.Task != "":
		return s.ServeTask()
	}
	return s.Print()
}
