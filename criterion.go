package sqrtreg

import "math"

// Criterion scores a model by m·log(RSS/m) plus a price for each of its nonzero
// coefficients, with m rows and n columns.
type Criterion string

// The prices are 2, log m, and log m + log n. EBIC suits more columns than rows.
const (
	AIC  Criterion = "aic"
	BIC  Criterion = "bic"
	EBIC Criterion = "ebic"
)

// choose prefers the largest λ among equal scores.
func (c Criterion) choose(models []*Model, bNorm float64) (scores []float64, selected int) {
	selected, best := -1, math.Inf(1)
	for k, model := range models {
		m, df := float64(model.Rows), float64(len(model.Coefficients))
		// Exact fits differ only in rounding error, and must not compete on that.
		sigma := max(model.Sigma, exactBelow*bNorm/math.Sqrt(m), math.SmallestNonzeroFloat64)
		score := 2*m*math.Log(sigma) + df*c.price(m, float64(model.Columns))
		if df > m/2 { // else every criterion would pick the exact fit
			score = math.Inf(1)
		}
		if scores = append(scores, score); score < best {
			selected, best = k, score
		}
	}
	return scores, selected
}

func (c Criterion) price(rows, columns float64) float64 {
	switch c {
	case BIC:
		return math.Log(rows)
	case EBIC:
		return math.Log(rows) + math.Log(columns)
	}
	return 2
}
