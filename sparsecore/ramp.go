package sparsecore

// ramp is the profile P(t), t ≥ 0, that SCAD and MCP share: its slope is top up
// to start, falls in a straight line, and is zero from end on.
type ramp struct{ top, start, end float64 }

func (r ramp) value(t float64) float64 {
	switch {
	case t <= r.start:
		return r.top * t
	case t < r.end:
		return r.top * (t - (t-r.start)*(t-r.start)/(2*(r.end-r.start)))
	}
	return r.top * (r.start + r.end) / 2
}

func (r ramp) slope(t float64) float64 {
	switch {
	case t <= r.start:
		return r.top
	case t < r.end:
		return r.top * (r.end - t) / (r.end - r.start)
	}
	return 0
}

func (r ramp) curvature(t float64) float64 {
	if t <= r.start || t >= r.end {
		return 0
	}
	return -r.top / (r.end - r.start)
}

// prox minimises step·P(x) + ½(x − z)² over x ≥ 0.
func (r ramp) prox(z, step float64) float64 {
	threshold := step * r.top
	bend := threshold / (r.end - r.start)
	switch {
	case bend >= 1: // concave on the middle piece, so the minimum is on an outer one
		low, high := min(max(z-threshold, 0), r.start), max(z, r.end)
		if step*(r.value(high)-r.value(low)) < ((low-z)*(low-z)-(high-z)*(high-z))/2 {
			return high
		}
		return low
	case z <= threshold:
		return 0
	case z <= r.start+threshold:
		return z - threshold
	case z < r.end:
		return (z - bend*r.end) / (1 - bend)
	}
	return z
}
