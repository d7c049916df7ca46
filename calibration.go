package sqrtreg

import (
	"github.com/sqrtreg/sqrtreg/internal/fault"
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
