// Package infer gives coefficients their standard errors, intervals and p-values.
//
// The controls of column j are the columns that predict y, those that predict xⱼ, and
// those that the user keeps. The estimate is wᵀy for a w that is orthogonal to them all,
// and has wᵀxⱼ = 1. docs/inference.md has the recipe.
package infer

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// Job is what one call is to do.
type Job struct {
	// Data has standardised columns, and nothing but the intercept is projected out.
	Data *design.Regression
	// Counts says that a weight is a whole number of repeated rows.
	Counts bool
	Name   func(column int) string
	// Of lists the columns to estimate, and Keep those that are always controls. Both increase.
	Of, Keep []int

	// Lambda is the pivotal level λ₀. Select returns the support of a fit of y at that
	// level, and how the fit ended. Its error is bad input.
	Lambda float64
	Select func(context.Context) (support []int, status objective.Status, err error)
	Limits objective.Limits

	// Debias is false for double selection.
	Debias bool
	// Robust is false for classical errors. It is true with Clusters, which has one label a row.
	Robust   bool
	Clusters []int
	Level    float64
	Adjust   Adjustment // may be nil
	// Progress, if not nil, gets the number of columns finished, one call at a time.
	Progress func(done int)
}

// Result holds the estimates that were finished, by increasing column.
type Result struct {
	Estimates []Estimate
	Clusters  int
	Status    objective.Status
	Notes     []string
}

// maxEntries limits the dense copy of the kept columns, and the lists of controls.
const maxEntries = 1 << 27

// study is a job under way.
type study struct {
	*Job
	// x has the columns of Data, perhaps as a copy.
	x      *design.View
	group  []int // the cluster of each row, from 0
	groups int
	// shared lists the controls that all columns have, and base is their span.
	shared []int
	base   *span

	turn        sync.Mutex // guards the rest
	done        int
	unconverged int
	status      objective.Status
}

// Run returns a result and a nil error, a result and an error that wraps
// objective.ErrStopped, or no result and an error about the input.
func (j *Job) Run(ctx context.Context, e *blas.Engine) (*Result, error) {
	s := &study{Job: j, status: objective.Converged}
	if s.group, s.groups = tuning.Groups(j.Data.View, j.Clusters); s.groups == 1 {
		return nil, fault.Input("all rows are in one cluster; clustered errors need at least 2, and many to be reliable")
	}
	rows, _ := j.Data.Dims()
	if limit := maxEntries / max(rows, len(j.Of)); len(j.Keep) > limit {
		return nil, fault.Input("%d columns are kept, and the limit for %d rows and %d estimates is %d", len(j.Keep), rows, len(j.Of), limit)
	}
	s.finish(0)
	var err error
	if s.x, err = s.compact(e); err == nil {
		err = s.share(ctx, e)
	}
	if err != nil {
		return nil, err
	}
	estimates := s.estimateAll(ctx, e)
	tested, unfinished := test(estimates, j.Level), len(j.Of)-len(estimates)
	if j.Adjust != nil {
		j.Adjust.apply(tested, len(tested)+unfinished)
	}
	r := &Result{Estimates: estimates, Clusters: s.groups, Status: s.status, Notes: s.notes(tested)}
	switch {
	case unfinished > 0:
		r.Status = objective.Interruption(ctx)
		r.Notes = append(r.Notes, fmt.Sprintf("Only %d of %d columns were finished. Adjusted p-values allow for all.", len(estimates), len(j.Of)))
		return r, r.Status.Err(ctx, fmt.Sprintf("after %d of %d columns", len(estimates), len(j.Of)))
	case s.unconverged > 0:
		return r, r.Status.Err(ctx, fmt.Sprintf("in %d of the fits that choose the controls", s.unconverged))
	}
	return r, nil
}

// compact returns the columns as a plain copy, one after another, if that is small and the
// estimates are many. Each of them picks columns, which is slow in any other form.
func (s *study) compact(e *blas.Engine) (*design.View, error) {
	const manyEstimates, copyEntries = 8, 1 << 24
	rows, columns := s.Data.Dims()
	if s.Data.Sparse() || len(s.Of) < manyEstimates || rows > copyEntries/columns {
		return s.Data.View, nil
	}
	var entries blas.Matrix
	s.Data.Gather(e, linsolve.Reshape(&entries, columns, rows), linsolve.Positions(columns), 0)
	x, err := linalg.NewDense(rows, columns, linalg.ColMajor, entries.Data)
	if err != nil {
		return nil, err
	}
	source, err := new(design.Reader).Open(x)
	if err != nil {
		return nil, err
	}
	copied, err := design.Prepare(e, source, s.Data.B, design.Transform{})
	if err != nil {
		return nil, err
	}
	return copied.View, nil
}

// share chooses the controls that all columns have, and factors them.
func (s *study) share(ctx context.Context, e *blas.Engine) error {
	s.shared = slices.DeleteFunc(slices.Clone(s.Keep), s.isConstant)
	if !s.sharesAll() {
		support, status, err := s.Select(ctx)
		if err != nil {
			return err
		}
		s.record(status)
		s.shared = union(s.shared, support)
	}
	s.base = newSpan(s.Data.B)
	var space blas.Matrix
	if s.Data.Rank() < s.Data.Count { // the view has an intercept
		constant := linsolve.Reshape(&space, 1, len(s.Data.B))
		for i := range constant.Data {
			constant.Data[i] = math.Sqrt(s.Data.Weight(i))
		}
		s.base.add(e, []int{intercept}, constant, 1)
	}
	for columns := range slices.Chunk(s.shared, gathered) {
		if ctx.Err() == nil && s.base.rank() < s.Data.Count {
			s.extend(e, s.base, columns, &space)
		}
	}
	return nil
}

// gathered is the number of columns that are read from X at once.
const gathered = 24

// extend adds columns to a span, until it fills the space of the rows.
func (s *study) extend(e *blas.Engine, to *span, columns []int, space *blas.Matrix) {
	for chunk := range slices.Chunk(columns, gathered) {
		x := linsolve.Reshape(space, len(chunk), len(s.Data.B))
		s.x.Gather(e, x, chunk, 0)
		to.add(e, chunk, x, s.Data.Count)
	}
}

// estimateAll returns the estimates that were finished before the context ended. Batches
// depend on the shape of X alone, so that results do not depend on the threads.
func (s *study) estimateAll(ctx context.Context, e *blas.Engine) []Estimate {
	batches := slices.Collect(slices.Chunk(s.Of, batchSize(s.Data.Dims())))
	results, workers := make([][]Estimate, len(batches)), make([]*worker, e.Threads())
	selecting := !s.sharesAll() && s.base.rank() < s.Data.Count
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
		if ctx.Err() != nil {
			break
		}
		estimate := notEstimable(j, nil, "it is constant")
		if !s.isConstant(j) {
			estimate = w.estimator.estimate(e, &batch[k])
			estimate.Spread = s.Data.Spread(j)
		}
		estimates = append(estimates, estimate)
		s.finish(1)
	}
	return estimates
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
	if status != objective.Converged {
		s.turn.Lock()
		defer s.turn.Unlock()
		if s.unconverged++; s.unconverged == 1 || status < s.status {
			s.status = status
		}
	}
}

// isConstant also holds for a column that is left out.
func (s *study) isConstant(j int) bool { return s.Data.Norms[j] == 0 }

func (s *study) isShared(j int) bool {
	_, found := slices.BinarySearch(s.shared, j)
	return found
}

// sharesAll reports that there is nothing to select. Both methods are then least squares.
func (s *study) sharesAll() bool {
	for j := range s.Data.Norms {
		if !s.isConstant(j) && !s.isShared(j) {
			return false
		}
	}
	return true
}

// repeats returns the number of rows that row i stands for. A row of weight 0 is all
// zero, so any number will do.
func (s *study) repeats(i int) float64 {
	if s.Counts {
		return max(s.Data.Weight(i), 1)
	}
	return 1
}

// union returns the columns of both lists, in increasing order.
func union(a, b []int) []int {
	both := slices.Concat(a, b)
	slices.Sort(both)
	return slices.Compact(both)
}
