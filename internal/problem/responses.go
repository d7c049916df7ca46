package problem

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

// With returns the problem of another response on the same rows and weights, which shares all
// that is known of X. A problem made from sums takes the response's sums, and returns nil if
// they will not do. Any other takes one pass, as the member, which may be nil.
func (p *Problem) With(e *blas.Engine, y []float64, sums gram.Response, member *design.Member) (*Problem, error) {
	other := &Problem{Spec: p.Spec, Facts: p.Facts, Norms: p.Norms}
	other.LambdaMax = 0
	other.Data = func() Data {
		data := p.Data()
		data.Y = y
		return data
	}
	if p.Normal == nil {
		r, err := p.regression.As(member).Regress(e, y)
		if err != nil {
			return nil, err
		}
		other.regression, other.Correlations, other.BNorm = r, r.Correlations, linsolve.Norm(r.B)
	} else {
		other.Normal = p.Normal.With(sums)
		if other.Normal == nil || !other.Normal.Significant() {
			return nil, nil
		}
		other.Correlations, other.BNorm = other.Normal.Correlations, math.Sqrt(other.Normal.Squares)
	}
	if other.Normal != nil && p.Spec.Intercept {
		spread := other.Normal.Spreads[p.Spec.Columns]
		other.Variance = spread * spread
	} else {
		other.Variance = stats.Variance(y, p.Data().Weights)
	}
	return other, other.findLambdaMax()
}
