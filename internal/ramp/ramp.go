// Package ramp holds the penalty on one magnitude that SCAD, MCP and the ℓ1 norm share.
package ramp

import "math"

// Ramp is the profile P(t), t ≥ 0: its slope is Top up
// to Start, falls in a straight line, and is zero from End on.
type Ramp struct{ Top, Start, End float64 }

// Level returns the ramp of the ℓ1 norm, whose slope never falls.
func Level(top float64) Ramp { return Ramp{top, math.MaxFloat64 / 4, math.MaxFloat64 / 2} }

// Value returns P(t).
func (r Ramp) Value(t float64) float64 {
	switch {
	case t <= r.Start:
		return r.Top * t
	case t < r.End:
		return r.Top * (t - (t-r.Start)*(t-r.Start)/(2*(r.End-r.Start)))
	}
	return r.Top * (r.Start + r.End) / 2
}

// Slope returns P′(t).
func (r Ramp) Slope(t float64) float64 {
	switch {
	case t <= r.Start:
		return r.Top
	case t < r.End:
		return r.Top * (r.End - t) / (r.End - r.Start)
	}
	return 0
}

// Curvature returns P″(t).
func (r Ramp) Curvature(t float64) float64 {
	if t <= r.Start || t >= r.End {
		return 0
	}
	return -r.Top / (r.End - r.Start)
}

// Prox minimises step·P(x) + ½(x − z)² over x ≥ 0.
func (r Ramp) Prox(z, step float64) float64 {
	threshold := step * r.Top
	if z <= r.Start && r.End-r.Start > threshold { // the usual case needs no division
		return max(z-threshold, 0)
	}
	bend := threshold / (r.End - r.Start)
	switch {
	case bend >= 1: // concave on the middle piece, so the minimum is on an outer one
		low, high := min(max(z-threshold, 0), r.Start), max(z, r.End)
		if step*(r.Value(high)-r.Value(low)) < ((low-z)*(low-z)-(high-z)*(high-z))/2 {
			return high
		}
		return low
	case z <= threshold:
		return 0
	case z <= r.Start+threshold:
		return z - threshold
	case z < r.End:
		return (z - bend*r.End) / (1 - bend)
	}
	return z
}
