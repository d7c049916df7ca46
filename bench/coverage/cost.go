package main

import (
	"runtime"
	"slices"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
)

func (s *session) timeInfer(d *sample, q *sqrtreg.Question, repeats int) (measure.Cost, error) {
	_, cost, err := measure.Timed(measure.Timer{Ctx: s.ctx, Repeats: repeats}, func() (*sqrtreg.Inference, error) {
		return sqrtreg.Infer(s.ctx, d.xt.T(), d.y, nil, q)
	})
	return cost, err
}

// speed prints the best times for all columns, on all threads.
func (s *session) speed() error {
	s.Header("design", "debiased", "double selection", "hidimstat", "hidimstat / debiased")
	for _, c := range slices.DeleteFunc([]scenario{
		ar(100, 4000, 0.5, 3, true, false), ar(100, 4000, 0.9, 3, true, false), ar(20000, 200, 0.5, 3, true, false),
	}, s.skips) {
		d := c.draw(0)
		debiased, err := s.timeInfer(d, nil, 3)
		if err != nil {
			return err
		}
		double, err := s.timeInfer(d, &sqrtreg.Question{Method: sqrtreg.DoubleSelection}, 3)
		if err != nil {
			return err
		}
		theirs, ratio := "not run", ""
		if s.python != "" {
			fits, err := s.hidimstat([]*sample{d}, "default", runtime.GOMAXPROCS(0), int(s.peerCap.Seconds()))
			if err != nil {
				return err
			}
			stopped, seconds := fits[0].Lower == nil, fits[0].Seconds
			theirs, ratio = cell.AtLeast(stopped, cell.Duration(seconds)), cell.AtLeast(stopped, cell.Figure(seconds/debiased.Seconds))
		}
		s.Row(c.name, debiased.Time(), double.Time(), theirs, ratio)
	}
	return nil
}

// memory prints the most that the process has held after some of 100,000 columns. More of
// them would add only their results.
func (s *session) memory() error {
	c, q := ar(100, 100_000, 0.5, 3, true, false), &sqrtreg.Question{}
	for j := range s.sets {
		q.Of = append(q.Of, j*c.columns/s.sets)
	}
	cost, err := s.timeInfer(c.draw(0), q, 1)
	if err != nil {
		return err
	}
	s.Header("design", "columns estimated", "time", "X", "XᵀX", "peak of the process")
	s.Row(c.name, cell.Count(len(q.Of)), cost.Time(), cell.Megabytes(8*float64(c.rows*c.columns)),
		cell.Megabytes(8*float64(c.columns)*float64(c.columns)), cell.Megabytes(measure.PeakResident()))
	return nil
}

// panelSpeed sets one coefficient of a large panel beside the default fit of its columns.
func (s *session) panelSpeed() error {
	c := panel(100_000, 10, 50, 0)
	d, timer := c.draw(0), measure.Timer{Ctx: s.ctx, Repeats: 3}
	d.question.Of = d.of
	_, fit, err := measure.Timed(timer, func() (*sqrtreg.Model, error) { return sqrtreg.Fit(s.ctx, d.xt.T(), d.y, nil) })
	if err != nil {
		return err
	}
	_, infer, err := measure.Timed(timer, func() (*sqrtreg.Inference, error) {
		return sqrtreg.Infer(s.ctx, d.xt.T(), d.y, &sqrtreg.Options{Clusters: d.options.Clusters}, &d.question)
	})
	if err != nil {
		return err
	}
	s.Header("design", "fit", "infer", "infer / fit", "X", "infer allocates")
	s.Row(c.name, fit.Time(), infer.Time(), cell.Figure(infer.Seconds/fit.Seconds), cell.Megabytes(8*float64(len(d.y)*len(d.beta))), cell.Megabytes(infer.Allocated))
	return nil
}
