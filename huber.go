package sqrtreg

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/inspect"
	"github.com/sqrtreg/sqrtreg/internal/path"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

const (
	// defaultHuberK is Huber's usual 1.345 in units of the true σ.
	defaultHuberK = 1.6
	// listedOutliers bounds the size of a model.
	listedOutliers = 20
	// tiedBelow is the share of the response's spread that a solve may leave in a row which fits exactly.
	tiedBelow = 1e-4
)

// huberK returns 0 under the plain loss.
func (o *Options) huberK() float64 {
	if o.Loss != HuberLoss {
		return 0
	}
	return cmp.Or(o.HuberK, defaultHuberK)
}

// checkWithHuber refuses the options that rest on the plain loss.
func (o *Options) checkWithHuber() error {
	var other string
	_, subset := o.Penalty.(L0)
	switch {
	case o.Loss != HuberLoss:
		return nil
	case subset:
		other = "the penalty l0"
	case o.Solver == PrimalADMM || o.Solver == DualADMM:
		other = "the solver " + string(o.Solver)
	case o.Errors == RobustErrors || o.Clusters != nil:
		other = "the penalty loadings of robust errors or clusters"
	case o.Refit && o.Positive:
		other = "a refit under β ≥ 0"
	default:
		return nil
	}
	return fault.Input("the Huber loss does not go with %s", other)
}

// collapsed reports that the scale of a Huber fit is zero, although some rows do not fit.
func collapsed(m *Model, p *path.Point) bool {
	return m.OutlierCount > 0 && p.Fit.Residual <= problem.ExactBelow*p.BNorm
}

// findOutliers gives a model the rows whose residuals Gaussian noise would seldom reach in any row.
// That is far fewer than have a shift.
func (c *call) findOutliers(m *Model, p *path.Point) {
	rows := inspect.Rows{Data: c.job.Data}
	bound := max(stats.TwoSidedLevel(1, max(m.Rows, 1))*m.Sigma, tiedBelow*p.BNorm/math.Sqrt(p.Rows))
	var outliers []Outlier
	for i, residual := range rows.Residuals(c.e, p.Fit) {
		if math.Abs(residual) > bound && p.BNorm > 0 && (rows.Weights == nil || rows.Weights[i] > 0) {
			outliers = append(outliers, Outlier{Row: i + 1, Residual: residual})
		}
	}
	slices.SortStableFunc(outliers, func(a, b Outlier) int { return cmp.Compare(math.Abs(b.Residual), math.Abs(a.Residual)) })
	m.OutlierCount, m.Outliers = len(outliers), slices.Clone(outliers[:min(len(outliers), listedOutliers)])
}
