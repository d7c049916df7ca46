package sqrtreg

import (
	"cmp"
	"context"
	"math"
	"runtime"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/summary"
)

// Summary stands for any number of rows, in memory that depends only on the columns: about
// 8·columns² bytes a fold. It takes rows in batches, merges with another, and can be saved.
// Its fits are those of the rows themselves, and their certificates allow for its rounding.
//
// The zero value is empty and ready. Set the fields before the first batch. Several goroutines
// may fit one summary at once, but none while it is being changed.
type Summary struct {
	// Degree expands the rows as they come, as Options.Degree does.
	Degree int
	// Folds, if not 0, deals the rows into so many random folds for cross-validation.
	Folds int
	// Seed fixes those folds. They are not the ones that [CrossValidate] deals in memory.
	Seed uint64
	// Threads is the number of threads of Add and Merge, as in Options.
	Threads int

	rows *summary.Summary // nil while it is empty
	// failure is that of a matrix which was read only in part.
	failure error
}

// Batch is some rows for a [Summary]. All batches have the same columns.
type Batch struct {
	X mat.Matrix
	Y []float64
	// Weights has one weight a row, on one scale for all batches. Nil is all 1.
	Weights []float64
	// FoldLabels gives the folds, in place of Summary.Folds: in every batch or in none.
	FoldLabels []int
}

// Check reports, before any row is read, whether rows of so many columns are past the limits:
// 5,000 columns after expansion, 1,000 folds, and 2 GB in all.
func (s *Summary) Check(columns int) error {
	_, err := s.layout(columns, false)
	return err
}

func (s *Summary) layout(inputs int, labelled bool) (l summary.Layout, err error) {
	l = summary.Layout{Inputs: inputs, Degree: s.Degree, Columns: inputs, Folds: s.Folds, Labelled: labelled}
	if err := cmp.Or(s.failure, (&Options{Degree: s.Degree, Folds: s.Folds, Threads: s.Threads}).Validate()); err != nil {
		return l, err
	}
	if labelled && s.Folds != 0 {
		return l, fault.Input("give either a number of folds or fold labels, not both")
	}
	if s.Degree > 0 {
		table, err := monomial.NewTable(inputs, s.Degree)
		if err != nil {
			return l, fault.Input("%w", err)
		}
		l.Columns = table.Len()
	}
	return l, summary.CheckSize(l.Columns, l.Folds)
}

// Rows returns the number of rows of positive weight so far.
func (s *Summary) Rows() int64 {
	if s.rows == nil {
		return 0
	}
	return s.rows.Rows()
}

// Add takes in a batch, and keeps none of its slices. It is fastest with a row-major X of some
// megabytes. A batch that is refused leaves the summary as it was.
func (s *Summary) Add(b Batch) error {
	if err := design.CheckMatrix(b.X); err != nil {
		return err
	}
	rows, inputs := b.X.Dims()
	if rows > math.MaxInt32 {
		return fault.Input("the batch has %d rows; it may have at most %d", rows, math.MaxInt32)
	}
	layout, err := s.layout(inputs, b.FoldLabels != nil)
	err = cmp.Or(err, design.CheckResponse(b.Y, rows), checkLength(b.Weights, "weights", rows, "rows"), checkEachWeight(b.Weights),
		checkLength(b.FoldLabels, "fold labels", rows, "rows"))
	if err != nil {
		return err
	}
	return s.extend(layout, func(e *blas.Engine, into *summary.Summary) error {
		reader := new(design.Reader)
		reader.Begin(context.Background())
		x, err := openFor(e, reader, b.X, inputs, s.Degree)
		err = cmp.Or(reader.Err(), err)
		if err == nil {
			err = into.Add(e, problem.Data{X: x, Y: b.Y, Weights: b.Weights}, b.FoldLabels, s.Seed)
			s.failure = reader.Err()
		}
		return cmp.Or(reader.End(), err)
	})
}

// Merge takes in the rows of another summary, which stays as it is. Folds with one number or
// label become one. A zero Summary takes on the other's Degree and Folds.
func (s *Summary) Merge(other *Summary) error {
	switch {
	case other == nil || other == s:
		return fault.Input("a summary can be merged only with another")
	case other.rows == nil || other.failure != nil:
		return other.failure
	}
	merged := *s
	if s.rows == nil {
		merged.Degree, merged.Folds = cmp.Or(s.Degree, other.rows.Degree), cmp.Or(s.Folds, other.rows.Folds)
	}
	layout, err := merged.layout(other.rows.Inputs, other.rows.Labelled)
	err = cmp.Or(err, layout.Match(other.rows.Layout))
	if err == nil {
		err = merged.extend(layout, func(e *blas.Engine, into *summary.Summary) error { return into.Merge(e, other.rows) })
	}
	if err == nil {
		*s = merged
	}
	return err
}

func (s *Summary) extend(layout summary.Layout, by func(*blas.Engine, *summary.Summary) error) error {
	rows := cmp.Or(s.rows, summary.New(layout))
	if err := rows.Match(layout); err != nil {
		return err
	}
	e := blas.New(min(s.Threads, runtime.GOMAXPROCS(0)))
	defer e.Close()
	err := by(e, rows)
	if err == nil {
		s.rows = rows
	}
	return err
}

// MarshalBinary saves the summary, but for Threads, in a form that every later release reads.
// A fold of no more rows than columns + 2 is saved as its rows.
func (s *Summary) MarshalBinary() ([]byte, error) {
	layout, err := s.layout(1, false)
	if err != nil {
		return nil, err
	}
	return cmp.Or(s.rows, summary.New(summary.Layout{Degree: layout.Degree, Folds: layout.Folds})).Encode(s.Seed), nil
}

// UnmarshalBinary replaces the summary by a saved one.
func (s *Summary) UnmarshalBinary(data []byte) error {
	rows, seed, err := summary.Decode(data)
	if err != nil {
		return err
	}
	loaded := Summary{Degree: rows.Degree, Folds: rows.Folds, Seed: seed, Threads: s.Threads}
	if rows.Columns > 0 {
		if layout, err := loaded.layout(rows.Inputs, rows.Labelled); err != nil || layout != rows.Layout {
			return fault.Input("the saved summary is not valid: its columns, degree and folds disagree")
		}
		loaded.rows = rows
	}
	*s = loaded
	return nil
}

// Fit is [Fit] on the rows. Options that have a value for each row are refused, and so are those that
// need the rows themselves: robust errors, [HuberLoss], Forward and Calibrate. A simulated pivotal
// level has other draws.
func (s *Summary) Fit(ctx context.Context, opts *Options) (*Model, error) {
	return run(ctx, s.standIns(false), opts, fit)
}

// Path is [Path] on the rows, with the options of [Summary.Fit].
func (s *Summary) Path(ctx context.Context, opts *Options) (*PathResult, error) {
	return run(ctx, s.standIns(false), opts, walk)
}

// CrossValidate is [CrossValidate] on the summary's folds, or on Options.Validation.
func (s *Summary) CrossValidate(ctx context.Context, opts *Options) (*CVResult, error) {
	return run(ctx, s.standIns(opts == nil || opts.Validation == nil), opts, crossValidate)
}

func (s *Summary) standIns(byFold bool) func(*call) error {
	return func(c *call) error {
		o := *c.options
		if err := cmp.Or(s.failure, s.checkOptions(&o, byFold)); err != nil {
			return err
		}
		t, err := s.rows.StandIns(c.e, byFold, !o.NoIntercept)
		if err != nil {
			return err
		}
		o.Degree, o.Weights, o.Folds = s.rows.Degree, t.Weights, 0
		c.options = &o
		if byFold {
			o.FoldLabels = t.FoldLabels
		}
		if o.CountWeights {
			t.Counts = nil
		}
		source, err := c.reader.Open(t.X)
		err = cmp.Or(err, o.checkNoise())
		if err != nil {
			return err
		}
		o.CountWeights = true
		return c.prepare(problem.Data{X: source, Y: t.Y, Weights: t.Weights, Original: &t.Original}.Counted(), s.rows.Inputs)
	}
}

func (s *Summary) checkOptions(o *Options, byFold bool) error {
	switch {
	case s.Rows() == 0:
		return fault.Input("the summary has no row of positive weight")
	case o.Weights != nil || o.FoldLabels != nil || o.FoldBy != nil || len(o.Splits) > 0:
		return fault.Input("a summary takes its weights and folds with each batch, and not as options")
	case o.Errors == RobustErrors || o.Clusters != nil:
		return fault.Input("robust and clustered errors need the rows themselves, and not their summary")
	case o.Loss == HuberLoss:
		return fault.Input("the Huber loss needs the rows themselves, and not their summary")
	case o.Forward != 0:
		return fault.Input("forward splits need the rows in their order, and not their summary")
	case o.Calibrate:
		return fault.Input("prediction intervals need the error of each held-out row, and a summary keeps no rows")
	case o.Degree != 0 && o.Degree != s.rows.Degree:
		return fault.Input("the degree is %d, and the summary was made with degree %d", o.Degree, s.rows.Degree)
	case byFold && s.rows.Folds == 0 && !s.rows.Labelled:
		return fault.Input("the summary has no folds: set its Folds before the first batch, or give fold labels")
	case byFold && o.Folds != 0 && o.Folds != s.rows.Folds:
		return fault.Input("the number of folds is %d, and the summary was made with other folds", o.Folds)
	}
	return nil
}
