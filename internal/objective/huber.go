package objective

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/huber"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Huber puts Huber's loss in the place of ‖r‖, and allows no τ₀.
//
// The columns of X are orthogonal to Q, which spans the intercept and the unpenalised columns.
// Under ‖r‖ that settles the coefficients α on Q. Here they are unknowns: r = Xβ + Qα − b, and a
// dual point must be orthogonal to Q.
type Huber struct {
	*huber.Box
	// Free is Q, one vector a row. B is the response, which is not projected.
	Free blas.Matrix
	B    []float64
	// Size takes the place of ‖b‖ as the unit of residuals, since one wild row can make that anything.
	Size float64

	scratch []float64
}

// AddFree adds Qα to r. An empty α is zero, and needs no receiver.
func (h *Huber) AddFree(alpha, r []float64) {
	for k, a := range alpha {
		blas.Axpy(a, h.Free.Row(k), r)
	}
}

// fit takes the part of u that is orthogonal to Q, which has the same products with X.
func (h *Huber) fit(r, u []float64, noise float64) Fit {
	h.scratch = linsolve.Resize(h.scratch, len(u))
	feasible, along := h.scratch, 0.0
	copy(feasible, u)
	for k := range h.Free.Rows {
		product := blas.Dot(h.Free.Row(k), u)
		blas.Axpy(-product, h.Free.Row(k), feasible)
		along = math.Hypot(along, product)
	}
	value, norm := h.Value(r)
	f := Fit{Residual: norm / h.Consistency, Loss: value, Length: h.Gauge(feasible), Gain: -blas.Dot(feasible, h.B)}
	f.FenchelGap = h.Mismatch(r, u, norm, h.Size) - min(noise, Noise(mostCancellation*h.Size, nil, nil))
	f.Excess = max(f.Length-1, along)
	return f
}

// The rounding error of a wild row's residual does not reach the other rows. So it excuses no
// more than that of terms which are mostCancellation times the Size.
const mostCancellation = 1e6

// Unit returns what an error in a value of g is measured against. That is the value itself, unless
// the price of wild rows has swollen it.
func (g Function) Unit(value float64) float64 {
	if g.Huber != nil {
		return min(value, g.Huber.Size)
	}
	return value
}
