package objective

// Route names the method that found a point. Package sqrtreg documents the values.
type Route string

// The values of a Route.
const (
	SSNPMM           = "ssn-pmm"
	ActiveSet        = "active-set"
	Descent          = "descent"
	ProximalGradient = "proximal-gradient"
	LeastSquares     = "least-squares"
	Search           = "search"
	ADMM             = "admm"
)
