package sqrtreg

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/path"
)

// FitEach is [Fit] for many responses on one x: ys[k] has a value for each row, and gets model k
// with a certificate of its own. They share the survey of x, its products or passes, and a
// simulated pivotal level. Progress counts the responses.
//
// If any fit stops early, it returns the models and an error that wraps [ErrStopped]. If the
// context or the time limit ends the call, they are those of the responses that had begun.
func FitEach(ctx context.Context, x mat.Matrix, ys [][]float64, opts *Options) ([]*Model, error) {
	return run(ctx, withResponses(x, ys), opts, func(ctx context.Context, c *call) ([]*Model, error) {
		return each(ctx, c, ys, nil, fit)
	})
}

// CrossValidateEach is [CrossValidate] for many responses, as in [FitEach]. All have the same
// folds, and each its own grid and λ. It takes no Options.Validation, which has one response.
func CrossValidateEach(ctx context.Context, x mat.Matrix, ys [][]float64, opts *Options) ([]*CVResult, error) {
	return run(ctx, withResponses(x, ys), opts, func(ctx context.Context, c *call) ([]*CVResult, error) {
		if c.options.Validation != nil {
			return nil, fault.Input("a validation set has one response: for many, add its rows to x and give them as one of the Splits")
		}
		splits, err := c.splits()
		if err != nil {
			return nil, err
		}
		return each(ctx, c, ys, splits, crossValidate)
	})
}

// withResponses prepares a call on the first response, once all are checked.
func withResponses(x mat.Matrix, ys [][]float64) func(*call) error {
	return func(c *call) error {
		if len(ys) == 0 {
			return fault.Input("there are no responses")
		}
		if err := design.CheckMatrix(x); err != nil {
			return err
		}
		rows, _ := x.Dims()
		for k, y := range ys {
			if len(y) == rows && !notFinite(blas.Dot(y, y)) { // far quicker than a look at each value
				continue
			}
			if err := design.CheckResponse(y, rows); err != nil {
				return inResponse(k, err)
			}
		}
		return inMemory(x, ys[0])(c)
	}
}

func inResponse(k int, err error) error { return fmt.Errorf("for response %d (from 0): %w", k, err) }

// each does the work of a call for every response.
func each[R Model | CVResult](
	ctx context.Context, c *call, ys [][]float64, splits []path.Split, work func(context.Context, *call) (*R, error),
) ([]*R, error) {
	if err := c.checkMemory(cmp.Or(len(splits), min(len(ys)-1, path.FitsAtOnce)), false); err != nil {
		return nil, err
	}
	results, errs := make([]*R, len(ys)), make([]error, len(ys))
	var turn sync.Mutex
	finished := 0
	done := c.job.Each(ctx, c.e, ys, splits, c.options.grid(), func(e *blas.Engine, k int, job *path.Job) bool {
		own := *c
		own.e, own.job = e, job
		if k > 0 {
			job.Started = time.Now()
		}
		results[k], errs[k] = work(ctx, &own)
		if c.options.Progress != nil {
			turn.Lock()
			defer turn.Unlock()
			finished++
			c.options.Progress(Progress{Done: finished, Total: len(ys)})
		}
		return results[k] != nil
	})
	if k := slices.Index(results[:done], nil); k >= 0 {
		return nil, inResponse(k, errs[k])
	}
	if done < len(ys) {
		return results[:done], fmt.Errorf("%w: only %d of %d responses were begun: %w", ErrStopped, done, len(ys), ctx.Err())
	}
	if k := slices.IndexFunc(errs, func(err error) bool { return err != nil }); k >= 0 {
		return results, inResponse(k, errs[k])
	}
	return results, nil
}
