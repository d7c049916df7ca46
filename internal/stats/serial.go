package stats

import "math"

const (
	// From leastSerial on, the variance of a mean of such residuals is nearly twice that of independent ones.
	leastSerial = 0.3
	// Independent residuals pass serialScore standard errors about once in a thousand times.
	serialScore = 3
)

// Serial returns the correlation of each residual with the one before it, and reports whether
// they follow one another: clearly, and enough to matter. Rows of weight 0 are passed over, and so
// are neighbours with one label, whose likeness the caller allows for. Weights and labels may be nil.
func Serial(residuals, weights []float64, labels []int) (correlation float64, follow bool) {
	centre, spread := Mean(residuals, weights), math.Sqrt(Variance(residuals, weights))
	var products, squaredProducts, squares, before float64
	previous := -1
	for i, r := range residuals {
		if weights != nil && weights[i] == 0 {
			continue
		}
		r = (r - centre) / spread
		if previous >= 0 && (labels == nil || labels[i] != labels[previous]) {
			products += r * before
			squaredProducts += r * before * r * before
			squares += (r*r + before*before) / 2
		}
		previous, before = i, r
	}
	// The products give their own standard error, so heavy tails and uneven noise raise no alarm.
	correlation = products / squares
	return correlation, correlation >= leastSerial && products > serialScore*math.Sqrt(squaredProducts)
}
