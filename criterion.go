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

// price is 0 for no criterion.
func (c Criterion) price(rows, columns float64) float64 {
	switch c {
	case BIC:
		return math.Log(rows)
	case EBIC:
		return math.Log(rows) + math.Log(columns)
	case AIC:
		return 2
	}
	return 0
}
