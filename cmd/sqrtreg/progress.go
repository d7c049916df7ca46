package main

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/sqrtreg/sqrtreg"
)

const (
	// barDelay spares quick work a bar that would only flash.
	barDelay     = 300 * time.Millisecond
	barRefresh   = 100 * time.Millisecond
	unknownTotal = -1
)

// meter is a progress bar that appears on a terminal, once the work proves long.
type meter struct {
	terminal *os.File // nil for no bar
	next     time.Time
	options  []progressbar.Option
	bar      *progressbar.ProgressBar
	total    int64
}

func (c *console) newMeter(options ...progressbar.Option) *meter {
	m := &meter{next: time.Now().Add(barDelay), options: options}
	if !c.quiet && os.Getenv("TERM") != "dumb" && term.IsTerminal(int(c.log.Fd())) {
		m.terminal = c.log
	}
	return m
}

// show ignores errors: a bar that cannot be drawn is no reason to stop.
func (m *meter) show(label string, done, total int64) {
	if m.terminal == nil || time.Now().Before(m.next) {
		return
	}
	m.next = time.Now().Add(barRefresh)
	if m.bar == nil || total != m.total {
		m.clear()
		m.total = total
		m.bar = progressbar.NewOptions64(total, append(m.options,
			progressbar.OptionSetWriter(m.terminal), progressbar.OptionSetWidth(30), progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(true), progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionClearOnFinish(),
		)...)
	}
	m.bar.Describe(label)
	_ = m.bar.Set64(done)
}

func (m *meter) clear() {
	if m.bar != nil {
		_ = m.bar.Clear()
	}
}

// watchRead returns the callback for reading a file, and a function to call after it.
func (c *console) watchRead(size int64) (progress func(bytes int64), done func()) {
	m := c.newMeter(progressbar.OptionShowBytes(true))
	return func(bytes int64) { m.show("reading", bytes, size) }, m.clear
}

// watchSolve is like watchRead, for a solve that counts units such as fits.
func (c *console) watchSolve(unit string) (progress func(sqrtreg.Progress), done func()) {
	if c.verbose {
		return c.iterationLog(), func() {}
	}
	m := c.newMeter()
	return func(p sqrtreg.Progress) {
		if p.Total > 1 {
			m.show(describeProgress(unit, p), int64(p.Done), int64(p.Total))
		} else if s := p.Step; s != nil {
			m.show(fmt.Sprintf("iteration %d, error %.1e", s.Iteration, s.Error), int64(s.Iteration), unknownTotal)
		}
	}, m.clear
}

func describeProgress(unit string, p sqrtreg.Progress) string {
	bound := ""
	if p.MayEndEarly && p.Done < p.Total {
		bound = "at most "
	}
	return fmt.Sprintf("%s %d of %s%d", unit, min(p.Done+1, p.Total), bound, p.Total)
}

func (c *console) iterationLog() func(sqrtreg.Progress) {
	c.logf("%4s %11s %5s %9s %16s %8s %8s %8s %7s %8s %13s %8s",
		"fold", "lambda", "stage", "iteration", "objective", "error", "working", "nonzero", "newton", "passes", "route", "seconds")
	start := time.Now()
	return func(p sqrtreg.Progress) {
		if s := p.Step; s != nil {
			c.logf("%4d %11.5g %5d %9d %16.10g %8.1e %8d %8d %7d %8.2f %13s %8.3f", p.Fold, p.Lambda, s.Stage, s.Iteration,
				s.Objective, s.Error, s.WorkingSet, s.Nonzeros, s.NewtonSteps, s.Passes, p.Route, time.Since(start).Seconds())
		}
	}
}
