package tables

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/gap"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/bench/internal/peers"
	"github.com/sqrtreg/sqrtreg/bench/internal/trial"
)

// This file measures paths and cross-validation, and gridreport.go prints them.

// A mode is one way to run sqrtreg along the default grid.
type mode struct {
	name, job string
	whole     bool
	penalty   string // "" for ℓ1
	threads   int
}

const pathJob, cvJob = "path", "cv"

// otherPenalties are cross-validated, against ℓ1 and against the peers that have them.
var otherPenalties = []string{"ridge", "scad", "mcp", "group", "group-mcp", "sparse-group", "slope"}

var modes = append([]mode{
	{name: "early", job: pathJob},
	{name: "whole", job: pathJob, whole: true},
	{name: "early", job: cvJob},
	{name: "whole", job: cvJob, whole: true},
	{name: "serial", job: cvJob, threads: 1},
}, penaltyModes()...)

func penaltyModes() (modes []mode) {
	for _, penalty := range otherPenalties {
		modes = append(modes, mode{name: penalty, job: cvJob, penalty: penalty})
	}
	return modes
}

var allTools = slices.Concat([]string{"early", "whole", "serial"}, otherPenalties, peers.Lassos, peers.Specialists)

func (m mode) options() *sqrtreg.Options {
	return &sqrtreg.Options{Threads: m.threads, StopEarly: !m.whole}
}

// run returns the models of a path, or the one that cross-validation picks.
func (m mode) run(ctx context.Context, x mat.Matrix, y []float64) ([]*sqrtreg.Model, error) {
	opts := m.options()
	if m.penalty != "" {
		_, cols := x.Dims()
		other, err := trial.WithPenalty(m.penalty, cols)
		if err != nil {
			return nil, err
		}
		opts.Penalty, opts.Ridge = other.Penalty, other.Ridge
	}
	if m.job == pathJob {
		path, err := sqrtreg.Path(ctx, x, y, opts)
		if path == nil {
			return nil, err
		}
		return path.Models, err
	}
	cv, err := sqrtreg.CrossValidate(ctx, x, y, opts)
	if cv == nil {
		return nil, err
	}
	return []*sqrtreg.Model{cv.Model}, err
}

// A contest is one problem, ready to be timed.
type contest struct {
	name  string
	x     mat.Matrix
	y     []float64
	judge func() *gap.Judge
}

func gridTable(s *Session) error {
	book, err := openLedger(s.ledger)
	if err != nil {
		return err
	}
	field := s.field()
	defer field.Stop()
	report := gridReport{Page: s.Page, entries: book.entries}
	for _, problem := range s.Typicals() {
		c, err := newContest(problem)
		if err == nil {
			err = s.hold(c, field, book)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", problem.Name, err)
		}
		report.problems, report.sizes = append(report.problems, c.name), append(report.sizes, cell.Size(c.x))
	}
	report.print(s.peerCap)
	return nil
}

func newContest(problem instance.Typical) (contest, error) {
	x, y, err := problem.Load()
	return contest{problem.Name, x, y, sync.OnceValue(func() *gap.Judge { return gap.New(x, y) })}, err
}

// hold takes the chosen tools' measurements that the ledger lacks.
func (s *Session) hold(c contest, field *peers.Field, book *ledger) (err error) {
	if s.export != "" {
		return peers.WriteDesign(filepath.Join(s.export, c.name+".f64"), c.x, c.y)
	}
	take := func(tool, job string, timed func() (entry, error)) {
		t := task{c.name, tool, job}
		if _, done := book.entries[t]; done || err != nil || !slices.Contains(s.tools, tool) {
			return
		}
		e, failure := timed()
		e.task = t
		if failure == nil {
			err = book.add(e)
		} else if !errors.Is(failure, peers.ErrUnavailable) {
			err = failure
		}
	}
	for _, m := range modes {
		take(m.name, m.job, func() (entry, error) { return s.timeMode(c, m) })
	}
	for _, name := range peers.Lassos {
		for _, job := range [...]string{pathJob, cvJob} {
			take(name, job, func() (entry, error) {
				run, err := field.Lasso(name, job, c.x, c.y)
				return entry{Cost: run.Cost, Version: run.Version, Points: len(run.Points), Gap: c.judge().Lasso(run.Points)}, err
			})
		}
	}
	for _, penalty := range otherPenalties {
		if !slices.Contains(s.tools, penalty) {
			continue
		}
		for _, name := range peers.With[penalty] {
			take(name, penalty, func() (entry, error) {
				run, err := field.Time(name, penalty, c.x, c.y)
				return entry{Cost: run.Cost, Version: run.Version}, err
			})
		}
	}
	return err
}

// timeMode caps a run as a peer's is capped.
func (s *Session) timeMode(c contest, m mode) (entry, error) {
	models, cost, err := measure.Timed(s.Timer, func() ([]*sqrtreg.Model, error) {
		ctx, cancel := context.WithTimeout(s.Ctx, s.peerCap)
		defer cancel()
		return m.run(ctx, c.x, c.y)
	})
	if err != nil || cost.Stopped || m.penalty != "" {
		return entry{Cost: cost}, err
	}
	var points []gap.Point
	for _, model := range models {
		points = append(points, gap.Point{Level: model.Lambda, Beta: model.Beta()})
	}
	return entry{Cost: cost, Points: len(points), Gap: c.judge().SquareRoot(s.Ctx, points, models[0].Tolerance)}, nil
}
