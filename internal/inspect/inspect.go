// Package inspect finds what may mislead in a fitted model: a column that rests on a few rows,
// a code for a gap that was taken for a number, and wild residuals.
//
// Each of these holds much of a variance that the fit has already measured. So where the first
// rows show that variance and nothing odd, the others are not read.
package inspect

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// Column is what was found in one.
type Column struct {
	// Thin is the number of rows on which it rests, if those are few, and otherwise 0.
	Thin int
	// Code is nil unless it has one.
	Code *Code
}

// Code is a value that some rows hold, far outside the range of the others.
type Code struct {
	Value, Least, Greatest float64
	Rows                   int
}

// Wild lists the rows whose residuals are far beyond all others, the worst first.
type Wild struct {
	Rows []int
	// Residual is that of the worst, from the mean of the others. Spread is their standard deviation.
	Residual, Spread float64
}

// Rows are the data of a fit.
type Rows struct {
	problem.Data
	// Counts makes each weight a number of repeated rows.
	Counts bool
	// Centred reports that the variances to compare with are about the mean, and not about 0.
	Centred bool

	space   blas.Matrix
	entries []entry
}

const (
	// A look takes firstRows, and each later one growth times as many. 256 Gaussian rows show less
	// than enoughVariance of their variance once in 200 times.
	firstRows, growth = 256, 8
	enoughVariance    = 0.78
	// blockEntries bounds the copy of columns.
	blockEntries = 1 << 20
)

// Columns looks at some columns, given the root mean square of each as the fit centred it.
func (r *Rows) Columns(columns []int, spread func(column int) float64) map[int]Column {
	if r.Weights == nil && r.Centred {
		columns = slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return commonIndicator(spread(j)*spread(j), float64(len(r.Y))) })
	}
	found := map[int]Column{}
	if _, sparse := design.Entries(r.X); sparse {
		r.sparseColumns(columns, found)
		return found
	}
	for height := r.nextHeight(0); len(columns) > 0; height = r.nextHeight(height) {
		var doubtful []int
		for some := range slices.Chunk(columns, max(blockEntries/height, 1)) {
			block := linsolve.Reshape(&r.space, len(some), height)
			design.CopyColumns(r.X, block, some)
			for k, j := range some {
				c, settled := look(r, block.Row(k), spread(j)*spread(j), r.Centred, sample.column)
				found[j] = c
				if !settled {
					doubtful = append(doubtful, j)
				}
			}
		}
		columns = doubtful
	}
	return found
}

// nextHeight returns the number of rows for the next look.
func (r *Rows) nextHeight(last int) int {
	height := max(growth*last, firstRows)
	if 2*height > len(r.Y) {
		return len(r.Y)
	}
	return height
}

// look applies a test to the values of the first rows, given the mean square of all. The result
// is settled if those are all rows, or if they show that mean square and the test finds nothing.
func look[T comparable](r *Rows, values []float64, meanSquare float64, centred bool, test func(sample) T) (found T, settled bool) {
	var nothing T
	whole := len(values) == len(r.Y)
	if r.Weights == nil {
		variance, ordinary := glance(values, 0)
		shown := whole || variance >= enoughVariance*meanSquare
		if ordinary && shown || !shown && centred {
			return nothing, shown
		}
	}
	s := r.sample(values)
	found = test(s)
	return found, whole || found == nothing && s.shows(meanSquare, centred)
}

func (r *Rows) sparseColumns(columns []int, found map[int]Column) {
	all := entry{weight: float64(len(r.Y)), rows: float64(len(r.Y))}
	if r.Weights != nil {
		m := r.sample(r.Y).moments
		all.weight, all.rows = m.weight, m.rows
	}
	for k, c := range design.SparseColumns(r.X, columns) {
		if _, ordinary := glance(c.Values, len(r.Y)-len(c.Values)); ordinary && r.Weights == nil {
			continue
		}
		r.entries = r.entries[:0]
		for at, i := range c.Rows {
			r.add(r.entry(int(i), c.Values[at]))
		}
		zeros := all
		for _, e := range r.entries {
			zeros.weight -= e.weight
			zeros.rows -= e.rows
		}
		r.add(zeros)
		found[columns[k]] = newSample(r.entries).column()
	}
}

// Response returns the code in y, given its variance, or nil.
func (r *Rows) Response(variance float64) *Code {
	for height := r.nextHeight(0); ; height = r.nextHeight(height) {
		if code, settled := look(r, r.Y[:height], variance, true, sample.code); settled {
			return code
		}
	}
}

// Wild looks at the residuals of a model, given their mean square. It returns nil if none is wild.
func (r *Rows) Wild(e *blas.Engine, fit *problem.Fit, meanSquare float64) *Wild {
	_, sparse := design.Entries(r.X)
	for height := r.nextHeight(0); height < len(r.Y) && !sparse; height = r.nextHeight(height) {
		if _, settled := look(r, r.firstResiduals(fit, height), meanSquare, r.Centred, sample.wild); settled {
			return nil
		}
	}
	wild, _ := look(r, r.Residuals(e, fit), meanSquare, r.Centred, sample.wild)
	return wild
}

// Residuals returns y less the model's predictions.
func (r *Rows) Residuals(e *blas.Engine, fit *problem.Fit) []float64 {
	residuals := fit.Predict(e, r.X)
	blas.Scale(-1, residuals)
	blas.Axpy(1, r.Y, residuals)
	return residuals
}

func (r *Rows) firstResiduals(fit *problem.Fit, height int) []float64 {
	residuals, values := slices.Clone(r.Y[:height]), fit.Values
	blas.ShiftScale(residuals, fit.Intercept, 1)
	for some := range slices.Chunk(fit.Support, max(blockEntries/height, 1)) {
		block := linsolve.Reshape(&r.space, len(some), height)
		design.CopyColumns(r.X, block, some)
		for k := range some {
			blas.Axpy(-values[k], block.Row(k), residuals)
		}
		values = values[len(some):]
	}
	return residuals
}

// sample takes the values of the first rows. It lasts until the next.
func (r *Rows) sample(values []float64) sample {
	r.entries = r.entries[:0]
	zeros, last := 0, 0
	for i, value := range values {
		if value == 0 && r.Weights == nil {
			zeros, last = zeros+1, i
		} else {
			r.add(r.entry(i, value))
		}
	}
	r.add(entry{weight: float64(zeros), rows: float64(zeros), row: last})
	return newSample(r.entries)
}

func (r *Rows) entry(row int, value float64) entry {
	e := entry{value: value, weight: 1, rows: 1, row: row}
	if r.Weights != nil {
		e.weight = r.Weights[row]
		if r.Counts && e.weight > 1 {
			e.rows = e.weight
		}
	}
	return e
}

func (r *Rows) add(e entry) {
	if e.rows > 0.5 && e.weight > 0 {
		r.entries = append(r.entries, e)
	}
}

// shows reports whether the sample has about as much as the mean square of all rows.
func (s sample) shows(meanSquare float64, centred bool) bool {
	own := s.variance()
	if !centred {
		own += s.mean * s.mean
	}
	return own >= enoughVariance*meanSquare
}

func (s sample) column() Column { return Column{Thin: s.thin(), Code: s.code()} }
