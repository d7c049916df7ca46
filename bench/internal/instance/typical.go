package instance

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// A Typical is a problem of the kind that people cross-validate. Its X is a
// *linalg.Sparse, or a *linalg.Dense in column-major order.
type Typical struct {
	Name string
	Load func() (x mat.Matrix, y []float64, err error)
}

// Typicals lists the problems on which paths and cross-validation are timed: the
// real ones, if present, then the synthetic ones.
func (c Catalogue) Typicals() []Typical {
	ar := func(name string, rows, cols int, rho float64, nonzeros int, noise float64) Typical {
		cols = c.Scaled(cols)
		shape := synth.AR{Rows: max(c.Scaled(rows), 20), Cols: cols, Rho: rho, Nonzeros: min(nonzeros, cols), Noise: noise, Order: linalg.ColMajor}
		return drawn(name, shape.Draw, 0)
	}
	// wide and sparse are the defaults of `sqrtreg simulate`.
	text := synth.Text{Rows: c.Scaled(2000), Cols: c.Scaled(50_000), Entries: c.Scaled(500_000), Nonzeros: 10, Noise: 1}
	return c.keep(append(RealSets("prostate", "hitters", "eyedata", "housing3", "ames", "we8there", "newsgroups"),
		ar("tall", 5000, 100, 0.5, 20, 3),
		ar("taller", 20_000, 250, 0.5, 50, 5),
		ar("square", 1000, 1000, 0.5, 30, 3),
		ar("correlated", 1000, 400, 0.95, 20, 3),
		ar("wide", 400, 2000, 0.5, 10, 1),
		ar("wider", 200, 20_000, 0.5, 10, 1),
		drawn("sparse", text.Draw, 0),
	))
}

// Assorted draws small problems of all shapes, with few or many true columns and a
// signal from a tenth of the noise's variance to a hundred times it. One in five is sparse.
func Assorted(count int) (problems []Typical) {
	for seed := range uint64(count) {
		rng := rand.New(rand.NewPCG(seed, Seed))
		between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
		rows, cols := int(between(30, 400)), int(between(10, 1000))
		nonzeros := int(between(1, float64(min(rows, cols))))
		noise := math.Sqrt(float64(nonzeros) / between(0.1, 100))
		draw := synth.AR{Rows: rows, Cols: cols, Rho: 1 - between(0.02, 1), Nonzeros: nonzeros, Noise: noise, Order: linalg.ColMajor}.Draw
		if seed%5 == 0 {
			draw = synth.Text{Rows: rows, Cols: cols, Entries: cols * (2 + rows/20), Nonzeros: nonzeros, Noise: noise}.Draw
		}
		problems = append(problems, drawn(fmt.Sprint("seed ", seed), draw, seed))
	}
	return problems
}

func (c Catalogue) keep(all []Typical) []Typical {
	return slices.DeleteFunc(all, func(t Typical) bool { return !c.Allows(t.Name) })
}

func drawn(name string, draw func(seed uint64) (*synth.Instance, error), seed uint64) Typical {
	return Typical{name, func() (mat.Matrix, []float64, error) {
		in, err := draw(seed)
		if err != nil {
			return nil, nil, err
		}
		return in.X, in.Y, nil
	}}
}

// A realSet is a file under SQRTREG_DATA, and how to read it.
type realSet struct {
	name, file string
	options    dataset.Options
	degree     int
	dense      bool // although its format is sparse
	large      bool // too slow for the tables that fit every set many times
}

var realSets = []realSet{
	{name: "prostate", file: "prostate.csv"},
	{name: "hitters", file: "hitters.csv", options: dataset.Options{Response: "Salary", Missing: dataset.MissingDrop}},
	{name: "eyedata", file: "eyedata.csv"},
	{name: "housing3", file: "housing_scale", degree: 3},
	// MissingMean would put a trace of a rare level into the gaps, which standardising blows up once its row is held out.
	{name: "ames", file: "ames.csv", options: dataset.Options{Response: "SalePrice", Missing: dataset.MissingKeep, Ignore: []string{"Order", "PID"}}},
	{name: "we8there", file: "we8there.libsvm"},
	{name: "newsgroups", file: "newsgroups.libsvm", large: true},
	{name: "growth", file: "growth.csv", options: dataset.Options{Response: "Outcome"}},
	{name: "kielmc", file: "kielmc.csv", options: dataset.Options{Response: "lrprice"}},
	{name: "abalone", file: "abalone_scale", dense: true},
	{name: "bodyfat", file: "bodyfat_scale", dense: true},
	{name: "housing", file: "housing_scale", dense: true},
	{name: "mpg", file: "mpg_scale", dense: true},
	{name: "pyrim", file: "pyrim_scale", dense: true},
	{name: "space_ga", file: "space_ga_scale", dense: true},
	{name: "triazines", file: "triazines_scale", dense: true},
}

// RealSets lists the named data sets, or if none is named all but the large.
// Without SQRTREG_DATA there are none.
func RealSets(names ...string) (sets []Typical) {
	for _, set := range realSets {
		if DataDir() != "" && (names == nil && !set.large || slices.Contains(names, set.name)) {
			sets = append(sets, Typical{set.name, set.load})
		}
	}
	return sets
}

func (r realSet) load() (mat.Matrix, []float64, error) {
	d, err := dataset.ReadFile(context.Background(), filepath.Join(DataDir(), r.file), r.options)
	if err != nil {
		return nil, nil, err
	}
	x := d.X
	if r.degree > 0 {
		x, err = linalg.NewPolynomial(x, r.degree)
		if err != nil {
			return nil, nil, err
		}
	}
	if _, sparse := x.(*linalg.Sparse); !sparse || r.dense {
		x, err = byColumn(x)
	}
	return x, d.Y, err
}
