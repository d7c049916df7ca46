package sqrtreg

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/memory"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// These estimates are floors, so that no job which fits is refused. They leave out what depends
// on the model that is found: the working sets and their products.
const (
	wordBytes = 8
	// A problem holds at least so many numbers for each column: its mean, scale, norm and products.
	columnWords = 5
	// So many folds are under way at once, or more.
	foldsAtOnce = 16
)

// checkExpansion refuses monomials whose variables do not fit in memory as a dense matrix.
func checkExpansion(x mat.Matrix) error {
	p, expanded := x.(*linalg.Polynomial)
	if !expanded {
		return nil
	}
	base, degree := p.Base()
	rows, inputs := base.Dims()
	_, columns := p.Dims()
	return memory.Check(wordBytes*float64(rows)*float64(inputs),
		fmt.Sprintf("expanding a %d × %d matrix to degree %d (%d columns), for which it is held dense,", rows, inputs, degree, columns),
		"fit without a degree first and expand only the columns that it selects, or take fewer rows")
}

// checkMemory refuses so many problems side by side, if they cannot fit. Under leastSquares no
// column is penalised.
func (c *call) checkMemory(problems int, leastSquares bool) error {
	const unnoticed = 1 << 20 // entries of X, below which no message is worth wording
	rows, columns := c.job.Data.X.Dims()
	if float64(rows)*float64(columns) < unnoticed {
		return nil
	}
	free := 0
	for _, factor := range c.options.PenaltyFactors {
		if factor == 0 {
			free++
		}
	}
	if leastSquares && c.options.PenaltyFactors == nil {
		free = columns
	}
	words, what, remedy := columnWords*float64(columns), "a fit", "take fewer columns or a lower degree"
	if problems > 1 {
		words *= float64(min(problems, foldsAtOnce))
		what = fmt.Sprintf("fitting %d folds or responses side by side", min(problems, foldsAtOnce))
		remedy = "take fewer folds or responses, or a criterion on a path; or " + remedy
	}
	// Unpenalised columns are held dense, with their products with all columns.
	if basis := float64(min(free, rows)) * float64(rows+columns); basis > words {
		words += basis
		what, remedy = fmt.Sprintf("%s with %d unpenalised columns", what, free), "give them a small penalty instead"
	}
	return memory.Check(wordBytes*words, fmt.Sprintf("on %d × %d, %s", rows, columns, what), remedy)
}
