// Bench prints the tables behind docs/performance.md as Markdown. From a checkout:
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
// The peers are glmnet in R, and skglm, pycasso (picasso), scikit-learn, celer and
// adelie in Python. Those that are installed take part, and the others are named.
// SQRTREG_PYTHONS lists interpreters to try first, in the form of PATH.
//
// The table "grid" can be measured in parts. Each run prints all that the ledger has
// on its instances:
//
//	go run ./bench -tables grid -ledger times.jsonl -instances ames -tools early,glmnet
//
// The benchmarks of kernels and of whole solves are ready for benchstat:
//
//	go test ./bench/... -run '^$' -bench 'Solve|Grid' -count 10 -tags openblas
//
// This folder makes the builds. Under internal/ are the tables, the peers, the
// instances that they solve, and the helpers measure and cell.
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
