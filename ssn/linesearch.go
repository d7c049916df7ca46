package ssn

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
)

const (
	// A step is taken once the slope along it has shrunk to this share.
	slopeShare = 0.05
	// A full step is doubled while this share of the slope remains.
	extend = 0.5
)

// The search makes at most this many doublings, and then divisions.
const maxDoublings, maxTrials = 8, 60

// ray is φ along u + α·Δu. Its slope needs no product with X: the y part is a
// function of three numbers, and z moves along a fixed direction.
type ray struct {
	*dual
	direction []float64
	initial   float64 // ⟨∇φ(u), Δu⟩
	inner     float64 // ⟨w, Δu⟩
	length2   float64 // ‖Δu‖²
}

// slope returns ⟨∇φ(u + α·Δu), Δu⟩, as a sum of differences from α = 0: φ itself
// has no digits left near the solution.
func (r *ray) slope(alpha float64) float64 {
	copy(r.zTrial, r.z)
	blas.Axpy(alpha, r.zStep, r.zTrial)
	r.Prox(r.betaTrial, r.zTrial, r.thresholds, nil)
	blas.Axpy(-1, r.beta, r.betaTrial)
	return r.initial + r.rise(alpha) - blas.Dot(r.betaTrial, r.image)
}

// rise returns ⟨y(u + α·Δu) − y(u), Δu⟩.
func (r *ray) rise(alpha float64) float64 {
	if r.box != nil {
		return r.box.rise(r, alpha)
	}
	step := alpha / r.Tau
	growth := step * (2*r.inner + step*r.length2) // of ‖w‖²
	wNorm := math.Sqrt(max(r.wNorm*r.wNorm+growth, 0))
	c := r.shrinkage(wNorm)
	change := c - r.c
	if c > 0 && r.c > 0 {
		change = growth / (wNorm + r.wNorm) / (r.Tau * wNorm * r.wNorm)
	}
	return change*r.inner + c*step*r.length2
}

// along returns the ray in a direction, for one product with X.
func (d *dual) along(direction []float64) ray {
	d.X.Dots(d.e, d.all, direction, d.image)
	for j, x := range d.image {
		d.zStep[j] = -x / d.Sigma[j]
	}
	return ray{d, direction, blas.Dot(d.gradient, direction), blas.Dot(d.w, direction), blas.Dot(direction, direction)}
}

// lineSearch moves u to near the minimum of φ along a direction of descent, and
// returns the length of that step.
func (d *dual) lineSearch(direction []float64) float64 {
	r := d.along(direction)
	alpha := r.minimiser()
	blas.Axpy(alpha, direction, d.u)
	blas.Axpy(-alpha, d.image, d.v)
	blas.Axpy(alpha, d.zStep, d.z)
	return alpha
}

// minimiser finds a near zero of the slope, which rises with α, by regula falsi
// with the Illinois rule.
func (r *ray) minimiser() float64 {
	enough := -slopeShare * r.initial
	low, lowSlope := 0.0, r.initial
	high, highSlope := 1.0, r.slope(1)
	for trial := 0; highSlope < extend*r.initial && trial < maxDoublings; trial++ {
		low, lowSlope = high, highSlope
		high *= 2
		highSlope = r.slope(high)
	}
	if highSlope <= enough {
		return high
	}
	side := 0
	for range maxTrials {
		// The slope is often flat and then steep, so keep off the interval's ends.
		share := min(max(lowSlope/(lowSlope-highSlope), 0.1), 0.9)
		alpha := low + share*(high-low)
		switch slope := r.slope(alpha); {
		case math.Abs(slope) <= enough:
			return alpha
		case slope < 0:
			if side < 0 {
				highSlope /= 2
			}
			low, lowSlope, side = alpha, slope, -1
		default:
			if side > 0 {
				lowSlope /= 2
			}
			high, highSlope, side = alpha, slope, 1
		}
	}
	return low
}
