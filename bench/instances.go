package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// An instance is a design of the paper, with the problems to solve on it: one of
// its synthetic examples, or the monomials of a real data set.
type instance struct {
	name     string
	example  int
	file     string
	degree   int
	problems []problem
}

// A problem is a penalty and λ = multiple·Λ(rows). Reference values are 0 where
// there are none.
type problem struct {
	penalty                          string // "", "scad" or "mcp"
	gamma, multiple, lambda          float64
	optimum, published, publishedNNZ float64
}

// data is a stored design with its response.
type data struct {
	x *linalg.Dense
	y []float64
}

func (p problem) on(x mat.Matrix, y []float64) pmm.Problem {
	penalty := sparsecore.L1(nil)
	switch p.penalty {
	case "scad":
		penalty = sparsecore.SCAD(penalty, p.gamma)
	case "mcp":
		penalty = sparsecore.MCP(penalty, p.gamma)
	}
	return pmm.Problem{X: x, B: y, Penalty: penalty, Lambda: p.lambda}
}

// paperLambda is Λ as the paper's tables use it, with the number of rows.
func paperLambda(rows int) float64 { return 1.1 * distuv.UnitNormal.Quantile(1-0.05/float64(2*rows)) }

const (
	seed          = 1
	smallestScale = 0.01
)

// scaled shrinks a size of a generated problem.
func (s *session) scaled(n int) int { return int(s.scale * float64(n)) }

// correlated draws the wide design of several tables.
func (s *session) correlated() (data, error) {
	return dense(synth.AR{
		Rows: s.scaled(1000), Cols: s.scaled(20000), Rho: 0.5, Nonzeros: max(s.scaled(20), 1), Noise: 1, Order: linalg.ColMajor,
	}.Draw(seed))
}

const correlatedNote = "AR(0.5) columns, 20 unit coefficients and unit noise"

func dense(drawn *synth.Instance, err error) (data, error) {
	if err != nil {
		return data{}, err
	}
	return data{drawn.X.(*linalg.Dense), drawn.Y}, nil
}

func dataDir() string { return os.Getenv("SQRTREG_DATA") }

// base reads a real data set, before its expansion.
func (s *session) base(in instance) (*dataset.Data, error) {
	return dataset.ReadFile(s.ctx, filepath.Join(dataDir(), in.file), dataset.Options{})
}

// store returns an instance's design in column-major order.
func (s *session) store(in instance) (data, error) {
	if in.example > 0 {
		return dense(synth.Example(in.example, s.scaled(synth.TrainingRows), linalg.ColMajor, seed))
	}
	base, err := s.base(in)
	if err != nil {
		return data{}, err
	}
	expansion, err := linalg.NewPolynomial(base.X, in.degree)
	if err != nil {
		return data{}, err
	}
	rows, cols := expansion.Dims()
	values, column := make([]float64, 0, rows*cols), verify.Columns(expansion)
	for j := range cols {
		values = append(values, column(j)...)
	}
	x, err := linalg.NewDense(rows, cols, linalg.ColMajor, values)
	return data{x, base.Y}, err
}

func (d data) bytes() float64 { return 8 * float64(len(columnsOf(d.x).Data)) }

func (d data) rowMajor() (*linalg.Dense, error) {
	rows, cols := d.x.Dims()
	return linalg.NewDense(rows, cols, linalg.RowMajor, mat.DenseCopyOf(mat.NewDense(cols, rows, columnsOf(d.x).Data).T()).RawMatrix().Data)
}

// lambdaMax is the least λ at which β = 0 is optimal.
func (d data) lambdaMax(p sparsecore.Norm) float64 {
	a := columnsOf(d.x)
	v := make([]float64, a.Rows)
	for j := range v {
		v[j] = floats.Dot(a.Row(j), d.y)
	}
	return p.Dual(v) / floats.Norm(d.y, 2)
}

func names(instances []instance) (all []string) {
	for _, in := range instances {
		all = append(all, in.name)
	}
	return all
}

// chosen keeps the instances that -instances names, of those that a table wants.
func (s *session) chosen(from func() ([]instance, error), want func(instance) bool) ([]instance, error) {
	all, err := from()
	return slices.DeleteFunc(all, func(in instance) bool {
		return !want(in) || s.instances != nil && !slices.Contains(s.instances, in.name)
	}), err
}

func everyInstance(instance) bool { return true }
func isReal(in instance) bool     { return in.example == 0 }

// eachStored visits the chosen instances, with one in memory at a time.
func (s *session) eachStored(from func() ([]instance, error), want func(instance) bool, visit func(instance, data) error) error {
	instances, err := s.chosen(from, want)
	if err != nil {
		return err
	}
	for _, in := range instances {
		d, err := s.store(in)
		if err == nil {
			err = visit(in, d)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", in.name, err)
		}
		debug.FreeOSMemory()
	}
	return nil
}
