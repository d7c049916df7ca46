// Package infer gives coefficients their standard errors, intervals and p-values.
//
// The controls of column j are the columns that predict y, those that predict xⱼ, and
// those that the user keeps. The estimate is wᵀy for a w that is orthogonal to them all and
// to the fixed effects, and has wᵀxⱼ = 1. docs/inference.md has the method.
package infer

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// Job is what one call is to do.
type Job struct {
	// Given has standardised columns, and nothing but the intercept is projected out.
	Given *design.Regression
	// Counts says that a weight is a whole number of repeated rows.
	Counts bool
	Name   func(column int) string
	// Of lists the columns to estimate, and Keep those that are always controls. Both increase.
	Of, Keep []int
	// Absorb has one label a row for each fixed effect. Given then has an intercept.
	Absorb [][]int
	// Categories may be a panel's units, which a note then says.
	Categories []Category

	// Lambda is the pivotal level λ₀. Select returns the support of a fit of y at that level,
	// on a stand-in unless that is nil, and how the fit ended. Its error is bad input.
	Lambda   float64
	Select   func(context.Context, *StandIn) (support []int, status objective.Status, err error)
	Limits   objective.Limits
	Controls Controls
	// Debias is false for double selection.
	Debias bool

	Noise Noise
	// Clusters has one label a row for each of up to two ways.
	Clusters [][]int
	Lags     int
	Level    float64
	Adjust   Adjustment // may be nil
	// Progress, if not nil, gets the number of columns finished, one call at a time.
	Progress func(done int)
}

// Result holds the estimates that were finished, by increasing column.
type Result struct {
	Estimates []Estimate
	// Clusters counts those of each way, and Levels those of each effect.
	Clusters, Levels []int
	Status           objective.Status
	Notes            []string
}

// maxEntries limits the factor of the kept columns, and the lists of controls.
const maxEntries = 1 << 27

// study is a job under way.
type study struct {
	*Job
	// root has the roots of the weights.
	root []float64
	// effects is nil without any. fixed is their rank, or else that of the intercept.
	effects *effects
	fixed   int
	// cells groups the rows by both ways of clusters. nested is the part of fixed that lies within clusters.
	clusters []grouping
	cells    grouping
	nested   int

	// Data is what the fits that select controls see: the given data or a stand-in. x has its
	// columns, perhaps as a copy. selectOn is that stand-in, if the response's fit needs it too.
	Data     *design.Regression
	x        *design.View
	selectOn *StandIn
	space    *space
	// base has the controls that all columns share. all is nil unless the guard or the user asks for it.
	base *shared
	all  *leastSquares

	turn        sync.Mutex // guards the rest
	done        int
	unconverged int
	status      objective.Status
}

// Run returns a result and a nil error, a result and an error that wraps
// objective.ErrStopped, or no result and an error about the input.
func (j *Job) Run(ctx context.Context, e *blas.Engine) (*Result, error) {
	s := &study{Job: j, status: objective.Converged}
	r := &Result{Levels: s.absorb(ctx)}
	if err := s.prepare(ctx, e); err != nil {
		return nil, err
	}
	r.Estimates = s.estimateAll(ctx, e)
	if s.effects != nil && s.effects.unsettled.Load() && ctx.Err() == nil {
		return nil, fault.Input("the rows link the levels of the absorbed effects too weakly to tell them apart: absorb fewer effects")
	}
	finished, asked := len(r.Estimates), len(j.Of)
	tested := test(r.Estimates, j.Level)
	if j.Adjust != nil {
		j.Adjust.apply(tested, len(tested)+asked-finished)
	}
	for _, g := range s.clusters {
		r.Clusters = append(r.Clusters, g.count)
	}
	r.Status, r.Notes = s.status, s.notes(ctx, e, tested)
	switch {
	case finished < asked:
		r.Status = objective.Interruption(ctx)
		r.Notes = append(r.Notes, fmt.Sprintf("Only %d of %d columns were finished. Adjusted p-values allow for all.", finished, asked))
		return r, r.Status.Err(ctx, fmt.Sprintf("after %d of %d columns", finished, asked))
	case s.unconverged > 0:
		return r, r.Status.Err(ctx, fmt.Sprintf("in %d of the fits that choose the controls", s.unconverged))
	}
	return r, nil
}

// absorb sets up what is projected out of all columns, and counts the levels of each effect.
func (s *study) absorb(ctx context.Context) (levels []int) {
	s.root = make([]float64, len(s.Given.B))
	for i := range s.root {
		s.root[i] = math.Sqrt(s.Given.Weight(i))
	}
	s.fixed = s.Given.Count - s.Given.Rank()
	var groupings []grouping
	for k, labels := range s.Absorb {
		groupings = append(groupings, newGrouping(labels, s.Given.Weight))
		levels = append(levels, groupings[k].count)
	}
	if groupings != nil {
		s.effects = newEffects(ctx, groupings, s.root)
		s.fixed = s.effects.rank
	}
	return levels
}

// freedom is the dimension that the intercept or the effects leave to the columns.
func (s *study) freedom() int { return s.Given.Count - s.fixed }

// prepare does the work that all columns share.
func (s *study) prepare(ctx context.Context, e *blas.Engine) error {
	if s.effects != nil && s.freedom() < 1 {
		return fault.Input("the absorbed effects use up all %d rows: absorb fewer", s.Given.Count)
	}
	s.finish(0)
	if err := cmp.Or(s.numberClusters(ctx), s.arrange(ctx, e)); err != nil {
		return err
	}
	varying := varyingColumns(s.Data.View)
	kept := slices.DeleteFunc(slices.Clone(s.Keep), s.isConstant)
	if s.Controls == All {
		kept = varying
	}
	tall := s.isTall(len(varying))
	longest := len(s.space.b) // of the vectors that are stored for each kept column
	if s.space.x.Sparse() {
		longest = min(len(kept), longest)
	}
	unfactored := s.Controls == All && tall && !s.affordsFactor(len(varying))
	if unfactored {
		longest = 1
	}
	if limit := maxEntries / max(longest, len(s.Of)); len(kept) > limit {
		return fault.Input("%d columns are kept, and the limit for %d rows and %d estimates is %d: absorb the categories among them",
			len(kept), len(s.root), len(s.Of), limit)
	}
	if unfactored {
		s.base, s.all = s.newShared(ctx, e, nil), s.fitAll(ctx, e, varying)
		return nil
	}
	if len(kept) < len(varying) {
		support, status, err := s.Select(ctx, s.selectOn)
		if err != nil {
			return err
		}
		s.record(status)
		kept = union(kept, support)
	}
	s.base = s.newShared(ctx, e, kept)
	if s.Controls == Guarded && tall && len(kept) < len(varying) {
		s.all = s.fitAll(ctx, e, varying)
	}
	return nil
}

// estimateAll returns the estimates that were finished before the context ended. Batches
// depend on the shape of X alone, so that results do not depend on the threads.
func (s *study) estimateAll(ctx context.Context, e *blas.Engine) []Estimate {
	batches := slices.Collect(slices.Chunk(s.Of, batchSize(s.Data.Dims())))
	results, workers := make([][]Estimate, len(batches)), make([]*worker, e.Threads())
	// With every column shared there is nothing to select, and both methods are least squares.
	selecting := s.Controls != All && len(s.base.list) < len(varyingColumns(s.Data.View)) && s.base.span.rank() < s.freedom()
	do := func(e *blas.Engine, thread, batch int) {
		if workers[thread] == nil {
			workers[thread] = &worker{estimator{study: s}, nodewise{study: s}}
		}
		results[batch] = workers[thread].do(ctx, e, batches[batch], selecting)
	}
	if len(batches) == 1 {
		do(e, 0, 0) // the threads then share each pass
	} else {
		e.Run(len(batches), do)
	}
	return slices.Concat(results...)
}

// worker is the scratch space of one thread.
type worker struct {
	estimator estimator
	nodewise  nodewise
}

func (w *worker) do(ctx context.Context, e *blas.Engine, columns []int, selecting bool) (estimates []Estimate) {
	if ctx.Err() != nil {
		return nil
	}
	s, batch := w.estimator.study, make([]neighbours, len(columns))
	for k, j := range columns {
		batch[k].column = j
	}
	if selecting {
		w.nodewise.find(ctx, e, batch)
	}
	for k, j := range columns {
		estimate := w.estimator.byRoute(ctx, e, &batch[k])
		if ctx.Err() != nil { // the work was then cut short
			break
		}
		if s.Given.Norms[j] > 0 {
			estimate.Spread = s.Given.Spread(j)
		}
		estimate.OnAll = estimate.OnAll || s.Controls == All
		estimates = append(estimates, estimate)
		s.finish(1)
	}
	return estimates
}

// byRoute estimates a column on the controls that the job asks for.
func (t *estimator) byRoute(ctx context.Context, e *blas.Engine, n *neighbours) Estimate {
	switch j := n.column; {
	case t.Given.Norms[j] == 0:
		return notEstimable(j, nil, "it is constant")
	case t.isConstant(j):
		return notEstimable(j, nil, "the absorbed effects leave it no variation, as when it is constant within each unit")
	case t.Controls == All && t.all != nil:
		return t.estimateOnAll(ctx, e, j)
	}
	estimate := t.estimate(ctx, e, t.base, n)
	if t.all == nil || estimate.Obstacle != "" {
		return estimate
	}
	return t.guard(ctx, e, estimate)
}

// finish counts finished columns.
func (s *study) finish(columns int) {
	if s.Progress != nil {
		s.turn.Lock()
		defer s.turn.Unlock()
		s.done += columns
		s.Progress(s.done)
	}
}

// record notes how a fit ended. Of several ways to stop it keeps the first by name, which
// does not depend on the order of the fits.
func (s *study) record(status objective.Status) {
	if status == objective.Converged {
		return
	}
	s.turn.Lock()
	defer s.turn.Unlock()
	s.unconverged++
	if s.unconverged == 1 || status < s.status {
		s.status = status
	}
}

// isConstant also holds for a column that is left out, or that the effects absorb.
func (s *study) isConstant(j int) bool { return s.Data.Norms[j] == 0 }

// union returns the columns of both lists, in increasing order.
func union(a, b []int) []int {
	both := slices.Concat(a, b)
	slices.Sort(both)
	return slices.Compact(both)
}

// without returns a copy of a list that lacks one column.
func without(columns []int, j int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(k int) bool { return k == j })
}
