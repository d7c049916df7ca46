package infer

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// normalFrom is the degrees of freedom from which Student's t is closer to the normal
// law than the incomplete beta function can resolve.
const normalFrom = 1e8

// tail returns P(|T| > |t|) for Student's t.
func tail(t, df float64) float64 {
	if df >= normalFrom {
		return math.Erfc(math.Abs(t) / math.Sqrt2)
	}
	if math.Abs(t) < 1 { // df/(df + t²) would round to 1
		return 1 - mathext.RegIncBeta(0.5, df/2, t*t/(df+t*t))
	}
	return mathext.RegIncBeta(df/2, 0.5, df/(df+t*t))
}

// critical returns the t for which P(|T| ≤ t) is level.
func critical(level, df float64) float64 {
	low, high := 0.0, 1.0
	for tail(high, df) > 1-level {
		low, high = high, 2*high
	}
	for range 53 { // the bits of a float64
		if middle := (low + high) / 2; tail(middle, df) > 1-level {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// test gives each estimable column its interval and p-value, and returns those columns by
// increasing p-value.
func test(estimates []Estimate, level float64) (tested []*Estimate) {
	criticals := map[float64]float64{}
	for k := range estimates {
		c := &estimates[k]
		if c.Obstacle != "" {
			continue
		}
		if _, known := criticals[c.DF]; !known {
			criticals[c.DF] = critical(level, c.DF)
		}
		margin := criticals[c.DF] * c.SE
		c.Lower, c.Upper, c.P = c.Value-margin, c.Value+margin, tail(c.Value/c.SE, c.DF)
		c.PAdjusted = c.P
		tested = append(tested, c)
	}
	slices.SortStableFunc(tested, func(a, b *Estimate) int { return cmp.Compare(a.P, b.P) })
	return tested
}

// Adjustment allows for many tests. It gets the p-values in increasing order, and adjusts
// them in place. Of the family of tests, those that are not among them count as p = 1.
type Adjustment func(p []float64, family int)

// Holm bounds the chance of any false rejection (Holm, 1979).
func Holm(p []float64, family int) {
	running := 0.0
	for k := range p {
		running = max(running, float64(family-k)*p[k])
		p[k] = min(running, 1)
	}
}

// BenjaminiHochberg bounds the expected share of false rejections (Benjamini and Hochberg, 1995).
func BenjaminiHochberg(p []float64, family int) {
	running := 1.0
	for k := len(p) - 1; k >= 0; k-- {
		running = min(running, float64(family)/float64(k+1)*p[k])
		p[k] = running
	}
}

func (adjust Adjustment) apply(tested []*Estimate, family int) {
	p := make([]float64, len(tested))
	for k, c := range tested {
		p[k] = c.P
	}
	adjust(p, family)
	for k, c := range tested {
		c.PAdjusted = p[k]
	}
}
