package verify

import "math"

// Sum adds products as if in twice the precision of a float64, by keeping the
// rounding error of every product and every addition (Ogita, Rump and Oishi).
type Sum struct{ high, low float64 }

// Add adds a·b.
func (s *Sum) Add(a, b float64) {
	product := float64(a * b) // the conversion keeps it from being fused
	total := s.high + product
	share := total - s.high
	s.low += (s.high - (total - share)) + (product - share) + math.FMA(a, b, -product)
	s.high = total
}

// Value returns the sum, rounded once.
func (s Sum) Value() float64 { return s.high + s.low }

// Dot returns ⟨x, y⟩ by a [Sum].
func Dot(x, y []float64) float64 {
	var s Sum
	for i := range x {
		s.Add(x[i], y[i])
	}
	return s.Value()
}

// Length returns ‖x‖.
func Length(x []float64) float64 { return math.Sqrt(Dot(x, x)) }
