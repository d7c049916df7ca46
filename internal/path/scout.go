package path

import (
	"context"

	"github.com/sqrtreg/sqrtreg/blas"
)

// The points of a look ahead are this factor apart in λ, or five steps of the default grid.
const scoutStride = 1.4

// fallsAgain reports that a curve which has risen should go on all the same. Under SCAD and MCP a
// small problem's tail is not cheap, since each point descends afresh from the convex fit. For the
// same reason points can be skipped. So other folds look at a few, up to the far end, for an error
// that comes back to within one standard error of the least.
func (v *crossValidation) fallsAgain(ctx context.Context, e *blas.Engine) bool {
	if !v.scouts {
		return false
	}
	last := v.Lambdas[len(v.Lambdas)-1]
	if last >= v.promising && v.promising > 0 {
		return true
	}
	scouts, seen := newFolds(v.folds.shared.silent()), Curve{huber: v.huber}
	for k, lambda := range v.lambdas {
		if lambda >= last || lambda > last/scoutStride && k < len(v.lambdas)-1 {
			continue
		}
		last = lambda
		stopped, err := scouts.walk(ctx, e, []float64{lambda})
		point := len(seen.MSE)
		if err != nil || stopped.cause != nil || !scouts.allReached(point+1) { // the folds will meet it too, and report it
			v.promising = lambda
			return true
		}
		seen.extend(e, lambda, scouts.all)
		if !v.aboveLeast(seen.MSE[point], 1) {
			v.promising = lambda
			return true
		}
		if scouts.allFinal(point) {
			break
		}
	}
	return false
}
