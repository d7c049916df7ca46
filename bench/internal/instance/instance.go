// Package instance reads or draws the problems that the tables solve.
package instance

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// An Instance is a design of the paper, with the problems to solve on it: one of
// its synthetic examples, or the monomials of a real data set.
type Instance struct {
	Name     string
	Example  int
	File     string
	Rows     int
	Degree   int
	Problems []Problem
}

// Real reports that the instance is made from real data.
func (in Instance) Real() bool { return in.Example == 0 }

// A Problem is a penalty and λ = multiple·Λ(rows). Reference values are 0 where
// there are none.
type Problem struct {
	Penalty                 string // "", "scad" or "mcp"
	Gamma, Multiple, Lambda float64
	Optimum                 float64
	Paper                   Published
}

// Data is a stored design with its response.
type Data struct {
	X *linalg.Dense
	Y []float64
	// Truth has the true coefficients of a random draw.
	Truth []float64
}

// Options pose the problem to Fit: with no intercept, no scaling and the paper's knee.
func (p Problem) Options() *sqrtreg.Options {
	opts := &sqrtreg.Options{NoIntercept: true, NoStandardize: true, Lambda: sqrtreg.Fixed(p.Lambda)}
	switch p.Penalty {
	case "scad":
		opts.Penalty = sqrtreg.SCAD{Gamma: p.Gamma, KneeScale: 1}
	case "mcp":
		opts.Penalty = sqrtreg.MCP{Gamma: p.Gamma, KneeScale: 1}
	}
	return opts
}

// PaperLambda is Λ as the paper's tables use it, with the number of rows.
func PaperLambda(rows int) float64 { return 1.1 * distuv.UnitNormal.Quantile(1-0.05/float64(2*rows)) }

// Every draw has one seed, and -scale has a floor.
const (
	Seed          = 1
	SmallestScale = 0.01
)

// A Catalogue gives the instances that the command line asks for.
type Catalogue struct {
	Scale float64  // the share of its size that a generated problem keeps
	Only  []string // nil for all
}

// Scaled shrinks a size of a generated problem.
func (c Catalogue) Scaled(n int) int { return int(c.Scale * float64(n)) }

// Correlated draws the wide design of several tables.
func (c Catalogue) Correlated() (Data, error) { return c.correlated(1000, 20_000) }

// Wide draws one of half its height and width.
func (c Catalogue) Wide() (Data, error) { return c.correlated(500, 10_000) }

func (c Catalogue) correlated(rows, cols int) (Data, error) {
	return Dense(synth.AR{
		Rows: c.Scaled(rows), Cols: c.Scaled(cols), Rho: 0.5, Nonzeros: max(c.Scaled(20), 1), Noise: 1, Order: linalg.ColMajor,
	}.Draw(Seed))
}

// CorrelatedNote describes those designs.
const CorrelatedNote = "AR(0.5) columns, 20 unit coefficients and unit noise"

// Dense takes the result of a dense draw.
func Dense(drawn *synth.Instance, err error) (Data, error) {
	if err != nil {
		return Data{}, err
	}
	return Data{drawn.X.(*linalg.Dense), drawn.Y, drawn.Beta}, nil
}

// DataDir is the folder of the real data sets, or "".
func DataDir() string { return os.Getenv("SQRTREG_DATA") }

// Base reads a real data set, before its expansion.
func (c Catalogue) Base(in Instance) (*dataset.Data, error) {
	return dataset.ReadFile(context.Background(), filepath.Join(DataDir(), in.File), dataset.Options{})
}

// Store returns an instance's design in column-major order.
func (c Catalogue) Store(in Instance) (Data, error) {
	if in.Example > 0 {
		return Dense(synth.Example(in.Example, in.Rows, linalg.ColMajor, Seed))
	}
	base, err := c.Base(in)
	if err != nil {
		return Data{}, err
	}
	if len(base.Y) != in.Rows {
		return Data{}, fmt.Errorf("%s has %d rows, and the paper's has %d", in.File, len(base.Y), in.Rows)
	}
	expansion, err := linalg.NewPolynomial(base.X, in.Degree)
	if err != nil {
		return Data{}, err
	}
	x, err := byColumn(expansion)
	return Data{X: x, Y: base.Y}, err
}

func byColumn(x mat.Matrix) (*linalg.Dense, error) {
	rows, cols := x.Dims()
	values, column := make([]float64, 0, rows*cols), verify.Columns(x)
	for j := range cols {
		values = append(values, column(j)...)
	}
	return linalg.NewDense(rows, cols, linalg.ColMajor, values)
}

// Bytes is the size of X.
func (d Data) Bytes() float64 { return 8 * float64(len(measure.ColumnsOf(d.X).Data)) }

// RowMajor copies X into the other order.
func (d Data) RowMajor() (*linalg.Dense, error) {
	rows, cols := d.X.Dims()
	return linalg.NewDense(rows, cols, linalg.RowMajor, mat.DenseCopyOf(mat.NewDense(cols, rows, measure.ColumnsOf(d.X).Data).T()).RawMatrix().Data)
}

// LambdaMax is the least λ at which β = 0 is optimal.
func (d Data) LambdaMax(p sparsecore.Norm) float64 {
	a := measure.ColumnsOf(d.X)
	v := make([]float64, a.Rows)
	for j := range v {
		v[j] = floats.Dot(a.Row(j), d.Y)
	}
	return p.Dual(v) / floats.Norm(d.Y, 2)
}

// Allows reports whether -instances keeps the instance of this name.
func (c Catalogue) Allows(name string) bool { return c.Only == nil || slices.Contains(c.Only, name) }

// EachStored visits some instances, with one in memory at a time.
func (c Catalogue) EachStored(instances []Instance, visit func(Instance, Data) error) error {
	for _, in := range instances {
		d, err := c.Store(in)
		if err == nil {
			err = visit(in, d)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", in.Name, err)
		}
		debug.FreeOSMemory()
	}
	return nil
}
