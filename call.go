package sqrtreg

import (
	"cmp"
	"context"
	"runtime"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/admm"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/path"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/stats"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// call is one call's data and options, checked and handed over as a job. It owns the
// engine that the whole call works on.
type call struct {
	options  *Options
	e        *blas.Engine
	reader   *design.Reader
	started  time.Time
	job      *path.Job
	inputs   int // the columns before expansion
	clusters int
	name     func(column int) string
}

// run checks the arguments of a call, and does its work.
func run[R *Model | *PathResult | *CVResult | *Inference | []*Model | []*CVResult | float64](
	ctx context.Context, prepare func(*call) error, opts *Options, work func(context.Context, *call) (R, error),
) (result R, err error) {
	if ctx == nil {
		return result, fault.Input("the context is nil")
	}
	c := &call{options: cmp.Or(opts, &Options{}), reader: new(design.Reader), started: time.Now()}
	if err := c.options.Validate(); err != nil {
		return result, err
	}
	if c.options.Errors == HACErrors {
		return result, fault.Input("hac errors are for inference alone; a fit takes classical or robust ones")
	}
	if limit := c.options.TimeLimit; limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	// More threads than processors would only wait for one another.
	c.e = blas.New(min(c.options.Threads, runtime.GOMAXPROCS(0)))
	defer c.e.Close()
	ctx = c.reader.Begin(ctx)
	err = prepare(c)
	if err == nil {
		result, err = work(ctx, c)
	}
	if failure := c.reader.End(); failure != nil {
		var none R
		return none, failure
	}
	return result, err
}

// inMemory prepares a call on the rows themselves.
func inMemory(x mat.Matrix, y []float64) func(*call) error {
	return func(c *call) error {
		source, err := openExpanded(c.reader, x, c.options.Degree)
		if err != nil {
			return err
		}
		_, inputs := x.Dims()
		return c.prepare(problem.Data{X: source, Y: y, Weights: c.options.Weights}, inputs)
	}
}

func (c *call) prepare(data problem.Data, inputs int) error {
	o := c.options
	rows, columns := data.X.Dims()
	c.inputs = inputs
	shape, err := shapeOf(o)
	err = cmp.Or(err,
		checkLength(o.Weights, "weights", rows, "rows"),
		checkLength(o.FoldLabels, "fold labels", rows, "rows"),
		checkLength(o.FoldBy, "fold groups", rows, "rows"),
		checkLength(o.Clusters, "cluster labels", rows, "rows"),
		checkLength(o.Names, "names", c.inputs, "columns"),
		checkLength(o.PenaltyFactors, "penalty factors", columns, "columns (indicators and monomials count)"),
		design.CheckResponse(data.Y, rows),
	)
	if err != nil {
		return err
	}
	c.clusters = stats.CountLabels(o.Clusters, o.Weights)
	c.name, err = columnNamer(o.Names, c.inputs, o.Degree)
	if err != nil {
		return err
	}
	spec, err := problem.NewSpec(problem.Choices{
		Columns: columns, Shape: shape, Factors: o.PenaltyFactors, Intercept: !o.NoIntercept, Standardize: !o.NoStandardize,
		Positive: o.Positive, Ridge: o.Ridge, Refit: o.Refit, Counts: o.CountWeights, Huber: o.huberK(),
	})
	c.job = &path.Job{
		Data: data, Spec: spec, Started: c.started,
		Robust: o.Errors == RobustErrors || o.Clusters != nil, Clusters: o.Clusters,
		Limits: objective.Limits{Tolerance: cmp.Or(o.Tolerance, objective.DefaultTolerance), MaxIterations: o.MaxIterations},
		Pivotal: tuning.Pivotal{
			Simulate: o.Pivotal == PivotalSimulated || o.Pivotal == "" && (shape.Grouped || shape.Custom != nil || o.NoStandardize && !shape.Subset),
			Seed:     o.Seed,
		},
	}
	switch o.Solver {
	case SSNPMM:
		c.job.PaperOnly = true
	case PrimalADMM:
		c.job.Baseline = admm.Primal.Prepared
	case DualADMM:
		c.job.Baseline = admm.Dual.Prepared
	}
	if o.Progress != nil {
		c.job.Progress = path.NewProgress(func(r path.Report) {
			o.Progress(Progress{
				Done: r.Done, Total: r.Total, MayEndEarly: r.MayEndEarly, Fold: r.Fold, Lambda: r.Lambda,
				Route: string(r.Route), Step: (*pmm.Progress)(r.Step),
			})
		})
	}
	return cmp.Or(err, c.checkMemory(1, false))
}

// openExpanded returns the columns that a model of this degree is fitted on.
func openExpanded(reader *design.Reader, x mat.Matrix, degree int) (design.Source, error) {
	err := design.CheckMatrix(x)
	if err == nil && degree > 0 {
		x, err = linalg.NewPolynomial(x, degree)
	}
	if err == nil {
		err = checkExpansion(x)
	}
	if err != nil {
		return nil, err
	}
	return reader.Open(x)
}
