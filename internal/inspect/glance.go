package inspect

import "math"

// commonIndicator reports that a variance is that of a 0-or-1 column with enough rows of each.
// With c ones in m rows it is c(m − c)/m², and hardly any other column gives a whole c.
func commonIndicator(variance, rows float64) bool {
	ones := 2 * rows * variance / (1 + math.Sqrt(1-4*variance))
	return ones > FewRows-0.5 && math.Abs(ones-math.Round(ones)) < 1e-7
}

// glance returns the variance of some values and so many zeros, all of equal weight. It calls them
// ordinary only if they are neither thin nor wild and hold no code, and does so for most that are.
func glance(values []float64, zeros int) (variance float64, ordinary bool) {
	var sum, squares float64
	var first float64
	if zeros == 0 {
		first = values[0]
	}
	low := end{value: first, rows: float64(zeros)}
	high := low
	for _, value := range values {
		sum += value - first
		squares += (value - first) * (value - first)
		if value <= low.value {
			low.meet(value)
		}
		if value >= high.value {
			high.meet(value)
		}
	}
	rows := float64(len(values) + zeros)
	mean, scatter := first+sum/rows, squares-sum*sum/rows
	for _, e := range [2]end{low, high} {
		square := (e.value - mean) * (e.value - mean)
		// Without any few rows, more than this is left of the scatter.
		left := scatter - (FewRows-1)*square*rows/(rows-FewRows)
		mayBeCode := e.rows > 1 && e.rows <= rows/2 && low.rows+high.rows < rows && e.rows*square > scatter/4
		if mayBeCode || !(left > (1-thinShare)*scatter) || 2*square > wildDeviations*wildDeviations*left/rows {
			return scatter / rows, false
		}
	}
	return scatter / rows, rows >= leastRows
}

// end is the least or the greatest value so far, and the rows that hold it.
type end struct{ value, rows float64 }

func (e *end) meet(value float64) {
	if value != e.value {
		*e = end{value: value}
	}
	e.rows++
}
