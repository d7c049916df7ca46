package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"runtime/debug"
	"time"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// verdict is what became of one problem. Those after stopped are faults.
type verdict int

const (
	converged verdict = iota
	// unproved is said to have converged, and the checker can neither confirm nor refute it.
	unproved
	// elsewhere is sound as far as can be told, but at odds with a separate fit where the
	// answer need not be unique: under a concave penalty, or with tied columns.
	elsewhere
	stopped
	// disagrees is at odds with a separate fit, or with a run on other threads.
	disagrees
	falseClaim
	notFinite
	refused
	panicked
	hung
)

func (v verdict) String() string {
	return [...]string{"converged", "unproved", "another answer", "not converged", "disagrees", "false claim", "NaN", "refused", "panic", "hang"}[v]
}

type outcome struct {
	seed                    uint64
	verdict                 verdict
	problem, detail         string
	iterations, newtonSteps int
	elapsed                 time.Duration
	// routes has that of each model that was judged.
	routes []string
}

func (o outcome) String() string {
	return fmt.Sprintf("seed %d: %v: %s\n    %s", o.seed, o.verdict, o.detail, o.problem)
}

// include adds the outcome of one part of a trial. The first of the worst verdict stands.
func (o *outcome) include(part outcome, where string, args ...any) {
	o.iterations, o.newtonSteps = o.iterations+part.iterations, o.newtonSteps+part.newtonSteps
	o.routes = append(o.routes, part.routes...)
	if part.verdict > o.verdict {
		o.verdict, o.detail = part.verdict, fmt.Sprintf(where, args...)+": "+part.detail
	}
}

func fault(v verdict, format string, args ...any) outcome {
	return outcome{verdict: v, detail: fmt.Sprintf(format, args...)}
}

// trial solves a problem that has been drawn, and judges the answer.
type trial func(context.Context, pmm.Settings) outcome

// entry is a way into the solver.
type entry struct {
	name string
	draw func(*dice) trial
	// seeds is how many a full run takes.
	seeds int
	// leastConverged is the share that must be proved. A grid takes a hundred fits or so.
	leastConverged float64
}

var entries = []entry{
	{"solve", (*dice).solveTrial, 5000, 0.999},
	{"fit", (*dice).fitTrial, 5000, 0.999},
	{"summary", (*dice).summaryTrial, 5000, 0.999},
	{"path", (*dice).pathTrial, 1000, 0.97},
	{"cv", (*dice).cvTrial, 1000, 0.97},
	{"path-large", (*dice).largePathTrial, 100, 0.97},
	// Where the scale of a Huber fit is zero, the checker sometimes finds no witness.
	{"huber", (*dice).huberTrial, 3000, 0.95},
	{"fit-ssn-pmm", paperOnly((*dice).fitTrial), 5000, 0.999},
	{"huber-ssn-pmm", paperOnly((*dice).huberTrial), 1000, 0.95},
	{"path-ssn-pmm", paperOnly((*dice).pathTrial), 500, 0.97},
	{"cv-ssn-pmm", paperOnly((*dice).cvTrial), 500, 0.97},
	// The baselines often reach their limit of iterations. What they call converged must hold all the same.
	{"fit-admm", baselines((*dice).fitTrial), 500, 0.5},
	{"fit-l0", bestSubset((*dice).fitTrial), 5000, 0.999},
	{"summary-l0", bestSubset((*dice).summaryTrial), 2000, 0.999},
	{"path-l0", bestSubset((*dice).pathTrial), 500, 0.97},
	{"cv-l0", bestSubset((*dice).cvTrial), 500, 0.97},
}

// paperOnly draws the same problems, and leaves them to the solver ssn-pmm.
func paperOnly(draw func(*dice) trial) func(*dice) trial {
	return func(d *dice) trial {
		d.solver = sqrtreg.SSNPMM
		return draw(d)
	}
}

// baselines leaves them to one of the ADMMs.
func baselines(draw func(*dice) trial) func(*dice) trial {
	return func(d *dice) trial {
		d.solver = [...]sqrtreg.Solver{sqrtreg.PrimalADMM, sqrtreg.DualADMM}[d.IntN(2)]
		d.note("%s", d.solver)
		return draw(d)
	}
}

const (
	// tolerance is the solver's default, which every run uses.
	tolerance = 1e-6
	// The solver measures its error in float64, so the true one may be this much larger.
	measuringError = 1.01
)

// The default is ten times what the slowest grid should take.
var patience = flag.Duration("patience", 2*time.Minute, "call a problem hung after this time")

// differs reports a difference that rounding cannot explain, NaN included.
func differs(a, b float64, c verify.Certificate) bool {
	return !(math.Abs(a-b) <= 1e-9*c.Objective+c.Noise)
}

// judge sets the solver's objective and error beside an independent certificate.
func judge(c verify.Certificate, objective float64, err error) outcome {
	o := outcome{detail: fmt.Sprintf("checked error %.3g, ‖r‖/g %.2g, rounding/g %.1g", c.Error, c.ResidualNorm/c.Objective, c.Noise/c.Objective)}
	switch total := c.Objective + c.Error + objective; {
	case math.IsNaN(total) || math.IsInf(total, 0):
		o.verdict = notFinite
	case differs(objective, c.Objective, c):
		o.verdict = falseClaim
		o.detail += fmt.Sprintf("; objective %.12g, reported as %.12g", c.Objective, objective)
	case err != nil:
		o.verdict = stopped
		o.detail += "; " + err.Error()
	case c.Error > measuringError*tolerance:
		o.verdict = falseClaim
	}
	return o
}

// attempt runs the problem of a seed, and survives a panic or a hang.
func attempt(through entry, seed uint64, progress func(pmm.Progress)) outcome {
	d := newDice(seed)
	d.note("%s", through.name)
	run := through.draw(d)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	done, start := make(chan outcome, 1), time.Now()
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- outcome{verdict: panicked, detail: fmt.Sprintf("%v\n%s", cause, debug.Stack())}
			}
		}()
		done <- run(ctx, pmm.Settings{Threads: 1 + int(seed%3/2), Progress: progress})
	}()
	var o outcome
	select {
	case o = <-done:
	case <-time.After(*patience):
		o = outcome{verdict: hung, detail: fmt.Sprintf("no answer in %v", *patience)}
	}
	o.seed, o.problem, o.elapsed = seed, d.String(), time.Since(start)
	return o
}
