package problem

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/objective"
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

// Allowance returns what the rounding of stand-ins may add to the error of an answer, to first order.
func (p *Problem) Allowance(r Rounding, lambda float64, a *objective.Answer, f *Fit) float64 {
	// A product xⱼᵀu moves with xⱼ, and is measured against λ.
	reach := 0.0
	if lambda > 0 {
		reach = p.Spec.Norm.Dual(p.Norms) / lambda
	}
	if a.Concave || a.Objective == 0 { // stationarity is measured beyond the rounding error of the residual
		return reach * (r.Columns + r.Stretch)
	}
	// The residual moves by at most r.Columns times the sizes of its terms: those of Xβ, and y.
	size := 0.0
	for k, j := range f.Support {
		size += math.Abs(f.Values[k]) * p.Spread(j) * math.Sqrt(p.Rows)
	}
	return 2*(r.Columns*(2*size+f.Residual)/a.Objective+r.Stretch) + reach*r.Columns
}
