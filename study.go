package sqrtreg

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// study is one call's data and options, checked. Its samples share it.
type study struct {
	Options
	ctx     context.Context
	started time.Time

	source          design.Source
	y               []float64
	inputs, columns int // before and after expansion
	name            func(column int) string

	shape   shape
	norm    sparsecore.Norm // the penalty's convex part
	factors []float64       // the penalty factors that the view applies

	reporting   sync.Mutex
	done, total int
}

// withSample checks the arguments of a call, and runs it on the sample of all rows.
func withSample[R *Model | *PathResult | *CVResult | float64](
	ctx context.Context, x mat.Matrix, y []float64, opts *Options, call func(*sample) (R, error),
) (R, error) {
	var none R
	s, err := newStudy(ctx, x, y, opts)
	if err != nil {
		return none, err
	}
	if s.TimeLimit > 0 {
		var cancel context.CancelFunc
		s.ctx, cancel = context.WithTimeout(ctx, s.TimeLimit)
		defer cancel()
	}
	all, err := s.newSample(s.Weights, s.factors, s.Threads)
	if err != nil {
		return none, err
	}
	all.clock = s.started
	return call(all)
}

func newStudy(ctx context.Context, x mat.Matrix, y []float64, opts *Options) (*study, error) {
	if ctx == nil {
		return nil, fault.Input("the context is nil")
	}
	s := &study{ctx: ctx, started: time.Now(), y: y, total: 1}
	if opts != nil {
		s.Options = *opts
	}
	err := s.Validate()
	if err != nil {
		return nil, err
	}
	// More threads than processors would only wait for one another.
	s.Threads = min(cmp.Or(s.Threads, runtime.GOMAXPROCS(0)), runtime.GOMAXPROCS(0))
	if s.source, err = openExpanded(x, s.Degree); err != nil {
		return nil, err
	}
	var rows int
	rows, s.inputs = x.Dims()
	_, s.columns = s.source.Dims()
	s.shape, err = shapeOf(s.Penalty)
	if err = cmp.Or(err,
		checkLength(s.Weights, "weights", rows, "rows"),
		checkLength(s.FoldLabels, "fold labels", rows, "rows"),
		checkLength(s.Names, "names", s.inputs, "columns"),
		checkLength(s.PenaltyFactors, "penalty factors", s.columns, "columns (indicators and monomials count)"),
	); err != nil {
		return nil, err
	}
	if s.name, err = columnNamer(s.Names, s.inputs, s.Degree); err != nil {
		return nil, err
	}
	s.norm, s.factors, err = s.shape.norm(&s.Options, s.columns)
	return s, err
}

// report passes on an iteration, or for a nil step counts a finished fit.
func (s *study) report(fold int, lambda float64, step *pmm.Progress) {
	if s.Progress == nil {
		return
	}
	s.reporting.Lock()
	defer s.reporting.Unlock()
	if step == nil {
		s.done++
	}
	s.Progress(Progress{Done: s.done, Total: s.total, Fold: fold, Lambda: lambda, Step: step})
}
