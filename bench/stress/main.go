// Stress solves seeded random problems of every awkward kind at default settings,
// and checks each answer with a certificate computed apart from the solver.
//
//	go run ./bench/stress             5,000 each through pmm.Solve, Fit and a Summary, 1,000 each through Path and CrossValidate
//	go run ./bench/stress -seed 17    one of each, with a row an iteration
//
// Fit, Path and CrossValidate then run again under the solver ssn-pmm, and with the penalty l0; Fit also under the ADMMs.
//
// It fails on a panic, a hang, a NaN, a refusal, a false claim or a disagreement,
// and if fewer than 99.9% of the fits, or 97% of the whole grids, are proved to have converged.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sqrtreg/sqrtreg/pmm"
)

// Ties lead about one grid in a hundred to another answer. Many more would be a fault.
const mostElsewhere = 0.03

func main() {
	count := flag.Uint("count", 0, "number of seeds, if not that of a full run")
	first := flag.Uint64("first", 1, "seed of the first problem")
	seed := flag.Int64("seed", -1, "run this seed alone, and log each iteration")
	workers := flag.Int("workers", runtime.GOMAXPROCS(0), "problems solved side by side")
	slowest := flag.Uint("slowest", 0, "list this many of the slowest problems")
	limit := flag.Duration("for", time.Hour, "start no seed after this time, for each way in")
	only := flag.String("through", "", "run one way in alone, such as fit, cv or path-ssn-pmm")
	flag.Parse()

	chosen := slices.DeleteFunc(slices.Clone(entries), func(e entry) bool { return *only != "" && *only != e.name })
	if len(chosen) == 0 || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	passed := true
	for _, through := range chosen {
		fmt.Println("== through", through.name)
		if *seed >= 0 {
			fmt.Println("stage  iter  objective               error  columns  nonzeros  Newton  passes")
			o := attempt(through, uint64(*seed), logRow)
			fmt.Println(o)
			passed = passed && o.verdict == converged
			continue
		}
		outcomes := attemptAll(through, *first, cmp.Or(int(*count), through.seeds), max(*workers, 1), *limit)
		listSlowest(outcomes, int(*slowest))
		passed = report(through, outcomes) && passed
	}
	if !passed {
		os.Exit(1)
	}
}

func logRow(p pmm.Progress) {
	fmt.Printf("%5d %5d  %-19.13g %9.2e %8d %9d %7d %7.1f\n",
		p.Stage, p.Iteration, p.Objective, p.Error, p.WorkingSet, p.Nonzeros, p.NewtonSteps, p.Passes)
}

func attemptAll(through entry, first uint64, count, workers int, limit time.Duration) []outcome {
	outcomes := make([]outcome, count)
	began := time.Now()
	var taken atomic.Int64
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for time.Since(began) < limit {
				k := taken.Add(1) - 1
				if k >= int64(count) {
					return
				}
				outcomes[k] = attempt(through, first+uint64(k), nil)
			}
		})
	}
	group.Wait()
	return outcomes[:min(count, int(taken.Load()))]
}

func listSlowest(outcomes []outcome, count int) {
	byTime := slices.SortedFunc(slices.Values(outcomes), func(a, b outcome) int { return cmp.Compare(b.elapsed, a.elapsed) })
	for _, o := range byTime[:min(count, len(byTime))] {
		fmt.Printf("seed %d: %v, %d iterations, %d Newton steps\n    %s\n",
			o.seed, o.elapsed.Round(time.Millisecond), o.iterations, o.newtonSteps, o.problem)
	}
}

// report lists all that did not converge, then the totals, and says whether the run passed.
func report(through entry, outcomes []outcome) bool {
	var counts [hung + 1]int
	var total outcome
	routes := map[string]int{}
	for _, o := range outcomes {
		counts[o.verdict]++
		for _, route := range o.routes {
			routes[route]++
		}
		total.iterations += o.iterations
		total.newtonSteps += o.newtonSteps
		total.elapsed += o.elapsed
		if o.verdict != converged {
			fmt.Println(o)
		}
	}
	fmt.Printf("%d problems, %d iterations, %d Newton steps, %v in all\n",
		len(outcomes), total.iterations, total.newtonSteps, total.elapsed.Round(time.Millisecond))
	for _, route := range slices.Sorted(maps.Keys(routes)) {
		fmt.Printf("%d models by %s\n", routes[route], route)
	}
	for v, count := range counts {
		fmt.Printf("%-15v %6d %7.2f%%\n", verdict(v), count, 100*float64(count)/float64(max(len(outcomes), 1)))
	}
	proved, all := counts[converged]+counts[elsewhere], float64(len(outcomes))
	return proved+counts[unproved]+counts[stopped] == len(outcomes) &&
		float64(proved) >= through.leastConverged*all && float64(counts[elsewhere]) <= 1+mostElsewhere*all
}
