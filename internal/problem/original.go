package problem

import (
	"math"
	"slices"
)

// Original describes the rows for which some data only stand in.
type Original struct {
	// Shift was taken off each column, and then off y.
	Shift []float64
	// Counts has the number of rows that each stand-in is for. It is nil where the weights say that.
	Counts []float64
	Rounding
}

// Rounding bounds how far stand-ins are from the rows.
type Rounding struct {
	// They are exact for rows in which each centred column has moved by the share Columns of
	// its norm, and then every residual's norm by the share Stretch of itself.
	Columns, Stretch float64
}

// Or returns a bound that covers both.
func (r Rounding) Or(other Rounding) Rounding {
	return Rounding{max(r.Columns, other.Columns), max(r.Stretch, other.Stretch)}
}

// Rows returns the number of original rows behind the stand-ins that count.
func (o *Original) Rows(counts func(row int) bool) (rows float64) {
	for i, count := range o.Counts {
		if counts(i) {
			rows += count
		}
	}
	return math.Round(rows)
}

// Counted returns the data with weights that add up to the number of rows, if they are stand-ins.
func (d Data) Counted() Data {
	if d.Original == nil || d.Original.Counts == nil {
		return d
	}
	rows, largest, sum := d.Original.Rows(func(i int) bool { return d.Weights[i] > 0 }), slices.Max(d.Weights), 0.0
	for _, w := range d.Weights {
		sum += w / largest
	}
	d.Weights = slices.Clone(d.Weights)
	for i, w := range d.Weights {
		d.Weights[i] = w / largest * (rows / sum)
	}
	return d
}

// Unshifted returns the model of the original rows. For a nil receiver that is f.
func (o *Original) Unshifted(f *Fit) *Fit {
	if o == nil {
		return f
	}
	moved := *f
	moved.Intercept += o.Shift[len(o.Shift)-1]
	for k, j := range f.Support {
		moved.Intercept -= o.Shift[j] * f.Values[k]
	}
	return &moved
}
