// Package huber is Huber's loss with a scale of its own (Owen, 2007):
//
//	H(r) = min over γ of ‖r + γ‖ + Σ κᵢ·|γᵢ|.
//
// Each row may take a shift γᵢ, at a price. The shifts follow from r, and so are never stored: with
// N = ‖r + γ‖, they cut each rᵢ back to ±κᵢ·N. H is the support function of the unit ball cut
// by the box |uᵢ| ≤ κᵢ, so its gradient and its proximal map are both a vector scaled and then clipped.
package huber

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Box holds κ, and answers every question about H. It is not safe for concurrent use.
type Box struct {
	limits []float64
	// Consistency is N/(σ·√m) under Gaussian noise.
	Consistency float64
	// The last multipliers of a residual and of a projection are where the next searches start.
	ofResidual, ofProjection float64
}

// NewBox sets κᵢ = k·√(wᵢ/Σw), for residuals that are multiplied by √wᵢ. It needs k > 1.
func NewBox(k float64, rows int, weight func(row int) float64) *Box {
	b := &Box{limits: make([]float64, rows), Consistency: consistency(k)}
	total := 0.0
	for i := range rows {
		total += weight(i)
	}
	for i := range rows {
		b.limits[i] = k * math.Sqrt(weight(i)/total)
		if b.limits[i] == 0 { // its residual is zero, and is never at this limit
			b.limits[i] = 1
		}
	}
	return b
}

// consistency solves E min(Z², k²c²) = c² for c, by bisection.
func consistency(k float64) float64 {
	low, high := 0.0, 1.0
	for range 53 {
		c := (low + high) / 2
		t := k * c
		tails := 2 * distuv.UnitNormal.Survival(t)
		if 1-tails-2*t*distuv.UnitNormal.Prob(t)+t*t*tails > c*c {
			low = c
		} else {
			high = c
		}
	}
	return high
}

// multiplier returns the θ at which θ·z, clipped to the box, has length 1, or +Inf if it never has.
// The squared length is concave and piecewise linear in θ². So from its second step on Newton's method
// rises to the root, and it ends there once the clipped rows stay the same.
func (b *Box) multiplier(z []float64, last *float64) float64 {
	inside, outside := b.split(z, *last)
	square := (1 - outside) / inside
	switch {
	case !(square > 0 && inside > 0):
		square = 0
	case square == *last:
		return math.Sqrt(square)
	}
	for {
		inside, outside = b.split(z, square)
		if inside == 0 && outside < 1 {
			return math.Inf(1)
		}
		next := (1 - outside) / inside
		if !(next > square) {
			*last = square
			return math.Sqrt(square)
		}
		square = next
	}
}

// split returns Σzᵢ² over the rows where θ·zᵢ is inside the box, and Σκᵢ² over the others, given θ².
func (b *Box) split(z []float64, square float64) (inside, outside float64) {
	for i, limit := range b.limits[:len(z)] {
		size, room := z[i]*z[i], limit*limit
		within := signMask(square*size - room)
		inside += math.Float64frombits(math.Float64bits(size) & within)
		outside += math.Float64frombits(math.Float64bits(room) &^ within)
	}
	return inside, outside
}

// signMask has all bits set for a negative x, and otherwise none. A fifth of the rows are clipped,
// in no order, so a branch on that would be the greater part of a loop's time.
func signMask(x float64) uint64 { return uint64(int64(math.Float64bits(x)) >> 63) }

// clipped cuts x back to ±limit.
func clipped(x, limit float64) float64 {
	const sign = 1 << 63
	bits := math.Float64bits(x)
	return math.Float64frombits(min(bits&^sign, math.Float64bits(limit)) | bits&sign)
}

// Norm returns N, the norm of the shifted residual. It is 0 if all but a share 1/k² of the rows
// fit exactly: H is then Σ κᵢ·|rᵢ|.
func (b *Box) Norm(r []float64) float64 { return 1 / b.multiplier(r, &b.ofResidual) }

// Value returns H(r) and N.
func (b *Box) Value(r []float64) (value, norm float64) {
	norm = b.Norm(r)
	for i, limit := range b.limits[:len(r)] {
		value += limit * math.Abs(r[i]-clipped(r[i], limit*norm))
	}
	return value + norm, norm
}

// Gradient sets u to a subgradient of H at r, and returns N.
func (b *Box) Gradient(u, r []float64) (norm float64) {
	theta := b.multiplier(r, &b.ofResidual)
	b.clip(u, r, min(theta, math.MaxFloat64))
	return 1 / theta
}

// Project sets dst to the point of the ball and the box that is nearest to z, and returns the θ ≤ 1
// by which z was multiplied before it was clipped. The proximal map of H is z less that point.
func (b *Box) Project(dst, z []float64) (theta float64) {
	theta = min(b.multiplier(z, &b.ofProjection), 1)
	b.clip(dst, z, theta)
	return theta
}

func (b *Box) clip(dst, z []float64, theta float64) {
	for i, limit := range b.limits[:len(z)] {
		dst[i] = clipped(theta*z[i], limit)
	}
}

// Face takes a gradient or a projection u. It appends to rows those at which u lies on the box, and
// sets inner to u with zeros there. The Jacobian of either map is zero in those rows, and in the
// others it is θ·(I − ûûᵀ), with û the direction of inner; or I, for a projection inside the ball.
func (b *Box) Face(rows []int, inner, u []float64) []int {
	for i, limit := range b.limits[:len(u)] {
		inner[i] = u[i]
		if math.Abs(u[i]) >= limit {
			inner[i] = 0
			rows = append(rows, i)
		}
	}
	return rows
}

// Gauge returns the least t for which u/t lies in the ball and the box.
func (b *Box) Gauge(u []float64) float64 {
	squares, farthest := 0.0, 0.0
	for i, limit := range b.limits[:len(u)] {
		squares += u[i] * u[i]
		if size := math.Abs(u[i]); size > farthest*limit {
			farthest = size / limit
		}
	}
	return max(math.Sqrt(squares), farthest)
}

// Mismatch returns H(r) − ⟨u, r⟩ given N, in terms that do not cancel: it is 0 if u is a subgradient.
// No shift counts as more than longest.
func (b *Box) Mismatch(r, u []float64, norm, longest float64) float64 {
	const onSphere = 1e-14
	var apart, squares, shifts float64
	for i, limit := range b.limits[:len(r)] {
		kept := clipped(r[i], limit*norm)
		shift := clipped(r[i]-kept, longest)
		apart += (kept - norm*u[i]) * (kept - norm*u[i])
		squares += u[i] * u[i]
		shifts += limit*math.Abs(shift) - u[i]*shift
	}
	if norm == 0 {
		return shifts
	}
	if math.Abs(1-squares) <= onSphere {
		squares = 1
	}
	return shifts + apart/(2*norm) + norm*(1-squares)/2
}

// Sigma returns the robust estimate of σ from some residuals, which it overwrites. Nil weights are equal.
// Where ties make it zero, it returns their mean magnitude.
func Sigma(k float64, residuals, weights []float64) float64 {
	const farthest = 1e150 // so that squares are in range; an overflowed prediction is just another wild one
	weight, total := func(int) float64 { return 1 }, 0.0
	if weights != nil {
		weight = func(i int) float64 { return weights[i] }
	}
	for i, r := range residuals {
		residuals[i] = math.Sqrt(weight(i)) * clipped(r, farthest)
		total += weight(i)
	}
	b := NewBox(k, len(residuals), weight)
	value, norm := b.Value(residuals)
	if norm == 0 {
		return value / k / math.Sqrt(total)
	}
	return norm / b.Consistency / math.Sqrt(total)
}
