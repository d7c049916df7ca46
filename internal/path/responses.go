package path

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// template is what jobs that differ only in y have in common. Its problems have noise for a
// response, since a real one may be constant or too close to the columns for their sums.
type template struct {
	*shared
	// folds has all rows at 0, and then the first splits: as many as walk side by side.
	folds []templateFold
}

type templateFold struct {
	once    sync.Once
	problem *problem.Problem
	err     error
	// pivotal holds the bits of the simulated level, once a response has found it.
	pivotal atomic.Uint64
}

// response is one job's place beside a template.
type response struct {
	*template
	// parts has the sums of y on each part of the rows, if the template has sums, and sum their total.
	parts []gram.Response
	sum   gram.Response
	// member is nil unless single fits share their passes.
	member *design.Member
}

const (
	// FitsAtOnce share their passes. With more, a pass is bound by arithmetic anyway.
	FitsAtOnce = 16
	// One product sums up to summedAtOnce responses, in at most responseEntries of memory.
	summedAtOnce, responseEntries = 512, 1 << 23
	// The passes of a single fit cost as much as so many multiplications of a matrix product, for each entry.
	fitCost = 24
)

// Each calls do with the job of each response, and no Progress. Without splits the jobs are for
// Fit, and run side by side. With them they are for CrossValidate on such splits and this grid, and
// take turns. It ends early if do returns false or the context ends, and returns how many it called.
func (j *Job) Each(ctx context.Context, e *blas.Engine, ys [][]float64, splits []Split, g Grid, do func(*blas.Engine, int, *Job) bool) (done int) {
	t := j.newTemplate(e, len(ys), splits, g)
	_, cols := j.Data.X.Dims()
	var failed atomic.Bool
	for batch := range slices.Chunk(ys, min(max(responseEntries/(cols+2)/max(len(t.parts), 1), 1), summedAtOnce)) {
		responses := t.responses(e, batch)
		for len(responses) > 0 {
			// The first goes alone, so that all threads make what the others will share.
			wave := responses[:1]
			if done > 0 && splits == nil {
				wave = responses[:min(FitsAtOnce, len(responses))]
			}
			t.sideBySide(e, len(wave), func(w *blas.Engine, k int, member *design.Member) {
				job := *j
				job.Data.Y, job.Progress, job.response = ys[done+k], nil, &wave[k]
				job.response.member = member
				// Huber's problems each fit a null model, and tiny splits have no sums of their own to share.
				if j.Spec.Huber > 0 || t.total != nil && t.parts == nil {
					job.response = nil
				}
				if !do(w, done+k, &job) {
					failed.Store(true)
				}
			})
			done, responses = done+len(wave), responses[len(wave):]
			if failed.Load() || ctx.Err() != nil {
				return done
			}
		}
	}
	return done
}

func (j *Job) newTemplate(e *blas.Engine, responses int, splits []Split, g Grid) *template {
	rows, cols := j.Data.X.Dims()
	job, random := *j, rand.New(rand.NewPCG(0, 0))
	job.Data.Y = make([]float64, rows)
	for i := range job.Data.Y {
		job.Data.Y[i] = random.NormFloat64()
	}
	points := responses * g.len()
	if splits == nil {
		points = responses
		if j.Robust || responses*fitCost < cols/2 { // loadings need the rows, and XᵀX costs cols/2 an entry
			points = 1
		}
	}
	t := &template{shared: job.share(e, splits, points)}
	t.folds = make([]templateFold, 1)
	if splits != nil {
		t.folds = make([]templateFold, 1+waveOf(t.shared))
	}
	if t.total != nil {
		for _, sums := range append([]*gram.Sums{t.total}, t.parts...) {
			sums.Error = max(sums.Error, design.ResponseError(rows)+gram.Unit*float64(len(t.parts)))
		}
	}
	return t
}

func (t *template) responses(e *blas.Engine, ys [][]float64) []response {
	responses := slices.Repeat([]response{{template: t}}, len(ys))
	if t.parts == nil {
		return responses
	}
	for k, parts := range t.rows().SumResponses(e, ys, t.total.Shift, t.partOf, len(t.parts)) {
		sum := gram.Response{Products: make([]float64, len(parts[0].Products)), Shift: parts[0].Shift}
		for _, part := range parts {
			blas.Axpy(1, part.Products, sum.Products)
			sum.Size = math.Hypot(sum.Size, part.Size)
		}
		responses[k].parts, responses[k].sum = parts, sum
	}
	return responses
}

func (t *template) sideBySide(e *blas.Engine, tasks int, task func(*blas.Engine, int, *design.Member)) {
	x := t.job.Data.X
	switch _, sparse := design.Entries(x); {
	case tasks == 1:
		task(e, 0, nil)
	case t.total == nil && !sparse:
		crew := design.NewCrew(x)
		crew.Run(e, tasks, func(w *blas.Engine, k int) { task(w, k, crew.Member(k)) })
	default:
		e.Run(tasks, func(w *blas.Engine, _, k int) { task(w, k, nil) })
	}
}

// share is Job.share, from the template.
func (r *response) share(j *Job, splits []Split) *shared {
	s := *r.shared
	s.job, s.splits, s.response, s.parts = j, splits, r, nil
	for k, part := range r.parts {
		s.parts = append(s.parts, r.shared.parts[k].With(part))
	}
	return &s
}

// problem is shared.problem for the job of this response.
func (r *response) problem(
	ctx context.Context, e *blas.Engine, y []float64, spec *problem.Spec, fold int, member *design.Member,
) (*problem.Problem, error) {
	base, err := r.base(ctx, e, spec, fold)
	if err != nil {
		return nil, err
	}
	sum := r.sum
	if fold > 0 && r.parts != nil {
		sum = sum.Less(r.parts[fold-1])
	}
	p, err := base.With(e, y, sum, member)
	if p != nil || err != nil {
		return p, err
	}
	data := base.Data()
	data.Y = y
	return problem.New(ctx, e, spec, data, member)
}

// base returns the template's problem of a fold, which is made only once if it can be kept.
func (t *template) base(ctx context.Context, e *blas.Engine, spec *problem.Spec, fold int) (*problem.Problem, error) {
	f := t.kept(spec, fold)
	if f == nil {
		return t.problem(ctx, e, spec, fold, nil)
	}
	f.once.Do(func() { f.problem, f.err = t.problem(ctx, e, spec, fold, nil) })
	return f.problem, f.err
}

// kept returns nil for a fold that is not kept, and for a spec that one response has made.
func (t *template) kept(spec *problem.Spec, fold int) *templateFold {
	if spec != t.job.Spec || fold >= len(t.folds) {
		return nil
	}
	return &t.folds[fold]
}

// allRows returns the problem of a single fit.
func (j *Job) allRows(ctx context.Context, e *blas.Engine, spec *problem.Spec) (*problem.Problem, error) {
	switch r := j.response; {
	case r == nil:
		return problem.New(ctx, e, spec, j.Data, nil)
	case spec != j.Spec:
		return problem.New(ctx, e, spec, j.Data, r.member)
	default:
		return r.problem(ctx, e, j.Data.Y, spec, 0, r.member)
	}
}

// sharedLevel returns the bits of the walker's simulated pivotal level, or of 0 until it is known.
func (w *walker) sharedLevel() *atomic.Uint64 {
	if r := w.job.response; r != nil && r.kept(w.problem.Spec, w.fold) != nil {
		return &r.folds[w.fold].pivotal
	}
	return new(atomic.Uint64)
}
