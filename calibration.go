package sqrtreg

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/path"
)

// Calibration holds quantiles of a model's errors on held-out rows, from which come its
// prediction intervals. Its size does not grow with the rows.
type Calibration struct {
	// Rows counts the held-out rows.
	Rows int `json:"rows"`
	// Levels increase, as far as so many rows can vouch for. HalfWidths has the half-width
	// of the intervals at each.
	Levels     []float64 `json:"levels"`
	HalfWidths []float64 `json:"half_widths"`
}

// HalfWidth returns the half-width of the model's prediction intervals at a level such as 0.9.
// A prediction ± so much holds the response of about that share of new rows that are like the
// training rows: on average over them, by weight, and not for each.
//
// The model must come from [CrossValidate], or from [Fit] with Options.Calibrate. A level that
// its Calibration lacks is rounded up to the next.
func (m *Model) HalfWidth(level float64) (float64, error) {
	if err := m.check(); err != nil {
		return 0, err
	}
	c := m.Calibration
	switch {
	case !(level > 0 && level < 1):
		return 0, fault.Input("the level is %v; it must be between 0 and 1, such as 0.9", level)
	case c == nil:
		return 0, fault.Input("the model has no held-out errors to make intervals from: get one from cv (CrossValidate), or from fit " +
			"with --calibrate (Calibrate). Either must run to its end on rows in memory, since a stream or a Summary keeps no rows")
	case len(c.Levels) == 0:
		return 0, fault.Input("the model's held-out errors are not finite, and give no intervals")
	}
	k, _ := slices.BinarySearch(c.Levels, level*(1-levelSlack))
	if k == len(c.Levels) {
		return 0, fault.Input("the level is %v, and the model's %d held-out rows vouch for at most %v", level, c.Rows, c.Levels[k-1])
	}
	return c.HalfWidths[k], nil
}

// levelSlack keeps rounding from moving a level or a rank on to the next.
const levelSlack = 1e-12

// keptLevels returns the levels of a calibration: each whole percent, and the usual ones near 1.
func keptLevels() []float64 {
	levels := []float64{0.975, 0.995, 0.999, 0.9999}
	for percent := 1; percent < 100; percent++ {
		levels = append(levels, float64(percent)/100)
	}
	slices.Sort(levels)
	return levels
}

// newCalibration uses up the residuals, and returns nil for nil.
//
// A new row's error is as likely to take any rank among the m that were held out, so the
// ⌈L·(m + 1)⌉-th smallest of those bounds it with chance L. Under weights a rank is a sum of
// weights, and the new row has that of a row drawn by weight, Σw²/Σw, or 1 if they are counts.
func newCalibration(r *path.Residuals, counts bool) *Calibration {
	if r == nil {
		return nil
	}
	sizes, weights := r.Values, r.Weights
	for i, residual := range sizes {
		sizes[i] = math.Abs(residual)
		if math.IsNaN(residual) {
			sizes[i] = math.Inf(1)
		}
	}
	stat.SortWeighted(sizes, weights)
	c, newRow := &Calibration{Rows: len(sizes), Levels: []float64{}, HalfWidths: []float64{}}, 1.0
	switch {
	case weights == nil:
		weights = slices.Repeat([]float64{1}, len(sizes))
	case counts:
		c.Rows = int(min(math.Round(floats.Sum(weights)), math.MaxInt/2))
	default:
		largest := slices.Max(weights)
		for i := range weights {
			weights[i] /= largest
		}
		newRow = floats.Dot(weights, weights) / floats.Sum(weights)
	}
	ranks := floats.CumSum(weights, weights)
	total := ranks[len(ranks)-1] + newRow
	for _, level := range keptLevels() {
		k, _ := slices.BinarySearch(ranks, level*total*(1-levelSlack))
		if k == len(ranks) || notFinite(sizes[k]) {
			break
		}
		c.Levels = append(c.Levels, level)
		c.HalfWidths = append(c.HalfWidths, sizes[k])
	}
	return c
}

// calibrate gives a model the errors of folds at its λ. Its error may wrap ErrStopped.
func (c *call) calibrate(ctx context.Context, m *Model) error {
	splits, err := c.splits()
	if err != nil {
		return fmt.Errorf("for the calibration: %w", err)
	}
	residuals, err := c.job.HeldOut(ctx, c.e, m.Lambda, splits)
	m.Calibration = newCalibration(residuals, c.options.CountWeights)
	if err != nil {
		return fmt.Errorf("for the calibration: %w", err)
	}
	return nil
}

// check reports what would make intervals wrong. It accepts nil.
func (c *Calibration) check() error {
	if c == nil {
		return nil
	}
	if len(c.Levels) != len(c.HalfWidths) {
		return fault.Input("the model's calibration has %d levels and %d half-widths", len(c.Levels), len(c.HalfWidths))
	}
	var lastLevel, lastWidth float64
	for k, level := range c.Levels {
		width := c.HalfWidths[k]
		if !(level > lastLevel && level < 1) || !(width >= lastWidth) || notFinite(width) {
			return fault.Input("the model's calibration has the half-width %v at the level %v; "+
				"levels must rise between 0 and 1, and half-widths be finite and never fall", width, level)
		}
		lastLevel, lastWidth = level, width
	}
	return nil
}
