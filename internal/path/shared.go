package path

import (
	"context"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// shared is the work that the problems of one call have in common. For a tall X that is the
// sums of each fold's rows: together they are XᵀX, all but one are a training set, and the
// one left gives the held-out error. For a wide X it is the passes.
type shared struct {
	job    *Job
	splits []Split

	// parts has the sums of each split's rows, and then of any rows that are in none. It is nil
	// if every split is tiny, and is summed when its turn comes.
	parts  []*gram.Sums
	total  *gram.Sums // nil if there are no sums
	partOf []int32
	// largest is the weight that the sums count as 1.
	largest float64

	crew *design.Crew // nil unless the folds share their passes

	// response is nil unless all this is shared with other responses too.
	response *response
}

const (
	// sumsEntries bounds the memory of all Gram matrices of a call.
	sumsEntries = 1 << 26
	// In multiplications of a matrix product: a point found by passes costs passesPerPoint for each
	// entry of X, sparseSlowdown times that if X is sparse, and an entry of a fold's sums costs summedEntryCost.
	passesPerPoint, sparseSlowdown, summedEntryCost = 4, 100, 300
	// viewCost is that of setting up a view and a working set, however small.
	viewCost = 1 << 20
)

// share decides by estimated cost what the problems are to share.
func (j *Job) share(e *blas.Engine, splits []Split, points int) *shared {
	if r := j.response; r != nil && len(splits) == len(r.splits) {
		return r.share(j, splits)
	}
	s := &shared{job: j, splits: splits, largest: 1}
	rows, cols := j.Data.X.Dims()
	entries, sparse := design.Entries(j.Data.X)
	m, order, problems := float64(rows), float64(cols+2), float64(max(len(splits), 1))
	bySums, byPasses := (m/2+problems*summedEntryCost)*order*order, viewCost+passesPerPoint*entries*float64(points)
	if sparse {
		byPasses += (sparseSlowdown - 1) * passesPerPoint * entries * float64(points)
	} else { // and a fold forms the products of its own working set
		byPasses += m * min(m, order) * min(m, order) / 2
	}
	// With more columns than rows, the sums pay only for a method that keeps its factor.
	suits := points > 1 && j.Baseline == nil && j.Spec.Huber == 0 && (2*cols < rows || j.Spec.Norm.Separable != nil)
	tiny := len(splits) > 1 && !slices.ContainsFunc(splits, func(s Split) bool { return !s.tiny() })
	held := problems // whose sums are in memory at once
	if tiny {
		held = leastWave
	}
	if suits && bySums < problems*byPasses && (2*held+2)*order*order <= sumsEntries && s.partition() {
		if j.Data.Weights != nil {
			s.largest = slices.Max(j.Data.Weights)
		}
		if tiny {
			s.total = s.rows().Sum(e, nil, 1)[0]
			return s
		}
		parts := 1
		if s.partOf != nil {
			parts = int(slices.Max(s.partOf)) + 1
		}
		s.parts = s.rows().Sum(e, s.partOf, parts)
		s.total = gram.Total(s.parts)
	} else if !sparse && len(splits) > 1 {
		s.crew = design.NewCrew(j.Data.X)
	}
	return s
}

// partition reports whether each split trains on all rows but its own, which are in no other.
func (s *shared) partition() bool {
	if len(s.splits) == 0 || !s.splits[0].own {
		return true
	}
	rest := int32(len(s.splits))
	s.partOf = slices.Repeat([]int32{rest}, len(s.job.Data.Y))
	for k, split := range s.splits {
		for _, i := range split.rows {
			if split.train != nil || s.partOf[i] != rest {
				return false
			}
			s.partOf[i] = int32(k)
		}
	}
	return true
}

func (s *shared) rows() design.Rows {
	data := s.job.Data
	return design.Rows{X: data.X, Y: data.Y, Weights: data.Weights, Centre: s.job.Spec.Intercept}
}

// problem returns that of a fold, counted from 1, or for 0 that of all rows.
func (s *shared) problem(ctx context.Context, e *blas.Engine, spec *problem.Spec, fold int, member *design.Member) (*problem.Problem, error) {
	if s.response != nil {
		return s.response.problem(ctx, e, s.job.Data.Y, spec, fold, member)
	}
	all, heldOut := s.job.Data, int32(-1)
	data := func() problem.Data { return all }
	if fold > 0 && s.splits[fold-1].own {
		heldOut, data = int32(fold-1), func() problem.Data { return s.splits[fold-1].training(all) }
	}
	if s.total != nil {
		sums := s.total.Clone()
		if heldOut >= 0 && s.parts == nil {
			sums.Remove(s.rows().SumOf(e, s.splits[heldOut].rows, sums.Shift, s.largest))
		} else if heldOut >= 0 {
			sums.Remove(s.parts[heldOut])
		}
		counts := func(i int) bool {
			return (heldOut < 0 || s.partOf[i] != heldOut) && (all.Weights == nil || all.Weights[i] > 0)
		}
		constant := func(column int) bool { return s.rows().Constant(column, counts) }
		weight := sums.Weight() * s.largest
		if all.Original != nil && all.Original.Counts != nil {
			weight = all.Original.Rows(counts)
		}
		if p := problem.FromSums(spec, problem.Summed{Sums: sums, Weight: weight, Constant: constant, Data: data}); p != nil {
			return p, nil
		}
	}
	return problem.New(ctx, e, spec, data(), member)
}

// walker returns that of a fold or of all rows, as one of so many that go side by side.
func (s *shared) walker(ctx context.Context, e *blas.Engine, fold, problems int, member *design.Member) (*walker, error) {
	of := func(spec *problem.Spec) (*walker, error) {
		p, err := s.problem(ctx, e, spec, fold, member)
		if err != nil {
			return nil, err
		}
		return s.job.newWalker(p, fold, problems), nil
	}
	w, err := of(s.job.Spec)
	if err != nil {
		return nil, err
	}
	return w.loaded(ctx, e, 0, of)
}

func (s *shared) walkAll(ctx context.Context, e *blas.Engine) (*walker, error) {
	w, err := s.walker(ctx, e, 0, 1, nil)
	if err != nil {
		return nil, err
	}
	return w, w.prepareSearch(ctx, e)
}

// each runs a task for so many folds, side by side.
func (s *shared) each(e *blas.Engine, folds int, task func(w *blas.Engine, k int, member *design.Member)) {
	switch {
	case s.crew != nil:
		s.crew.Run(e, folds, func(w *blas.Engine, k int) { task(w, k, s.crew.Member(k)) })
	case len(s.splits) == 1:
		task(e, 0, nil)
	default:
		e.Run(folds, func(w *blas.Engine, _, k int) { task(w, k, nil) })
	}
}
