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

	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// An Instance is a design of the paper, with the problems to solve on it: one of
// its synthetic examples, or the monomials of a real data set.
type Instance struct {
	Name     string
	Example  int
	File     string
	Degree   int
	Problems []Problem
}

// A Problem is a penalty and λ = multiple·Λ(rows). Reference values are 0 where
// there are none.
type Problem struct {
	Penalty                          string // "", "scad" or "mcp"
	Gamma, Multiple, Lambda          float64
	Optimum, Published, PublishedNNZ float64
}

// Data is a stored design with its response.
type Data struct {
	X *linalg.Dense
	Y []float64
}

// On poses the problem on some data.
func (p Problem) On(x mat.Matrix, y []float64) pmm.Problem {
	penalty := sparsecore.L1(nil)
	switch p.Penalty {
	case "scad":
		penalty = sparsecore.SCAD(penalty, p.Gamma)
	case "mcp":
		penalty = sparsecore.MCP(penalty, p.Gamma)
	}
	return pmm.Problem{X: x, B: y, Penalty: penalty, Lambda: p.Lambda}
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
func (c Catalogue) Correlated() (Data, error) {
	return Dense(synth.AR{
		Rows: c.Scaled(1000), Cols: c.Scaled(20000), Rho: 0.5, Nonzeros: max(c.Scaled(20), 1), Noise: 1, Order: linalg.ColMajor,
	}.Draw(Seed))
}

// CorrelatedNote describes that design.
const CorrelatedNote = "AR(0.5) columns, 20 unit coefficients and unit noise"

// Dense takes the result of a dense draw.
func Dense(drawn *synth.Instance, err error) (Data, error) {
	if err != nil {
		return Data{}, err
	}
	return Data{drawn.X.(*linalg.Dense), drawn.Y}, nil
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
		return Dense(synth.Example(in.Example, c.Scaled(synth.TrainingRows), linalg.ColMajor, Seed))
	}
	base, err := c.Base(in)
	if err != nil {
		return Data{}, err
	}
	expansion, err := linalg.NewPolynomial(base.X, in.Degree)
	if err != nil {
		return Data{}, err
	}
	x, err := byColumn(expansion)
	return Data{x, base.Y}, err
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

// Names lists what -instances may choose.
func Names(instances []Instance) (all []string) {
	for _, in := range instances {
		all = append(all, in.Name)
	}
	return all
}

// Chosen keeps the instances that -instances names, of those that a table wants.
func (c Catalogue) Chosen(from func() ([]Instance, error), want func(Instance) bool) ([]Instance, error) {
	all, err := from()
	return slices.DeleteFunc(all, func(in Instance) bool {
		return !want(in) || c.Only != nil && !slices.Contains(c.Only, in.Name)
	}), err
}

// Every wants all instances.
func Every(Instance) bool { return true }

// IsReal wants those made from real data.
func IsReal(in Instance) bool { return in.Example == 0 }

// EachStored visits the chosen instances, with one in memory at a time.
func (c Catalogue) EachStored(from func() ([]Instance, error), want func(Instance) bool, visit func(Instance, Data) error) error {
	instances, err := c.Chosen(from, want)
	if err != nil {
		return err
	}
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
