package endtoend

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// explicit is the problem that data and options stand for, written out in full
// from the definitions in docs/guide.md.
type explicit struct {
	verify.Problem
	// kept holds the rows of positive weight, expanded, and weights has mean 1.
	kept    data
	weights []float64
	// A coefficient of the model times its unit is one of the problem.
	units, spreads []float64
	// project removes the intercept and the unpenalised columns.
	project func([]float64)
}

// expand returns every monomial up to a degree, by degree and then in dictionary order.
func expand(d data, degree int) data {
	if degree == 0 {
		return d
	}
	type monomial struct {
		values []float64
		last   int
	}
	level := []monomial{{cycle(d.rows(), 1.0), 0}}
	entries := level[0].values
	for range degree {
		var next []monomial
		for _, m := range level {
			for j := m.last; j < d.cols(); j++ {
				values := mat.Col(nil, j, d.x)
				floats.Mul(values, m.values)
				next, entries = append(next, monomial{values, j}), append(entries, values...)
			}
		}
		level = next
	}
	return data{mat.DenseCopyOf(mat.NewDense(len(entries)/d.rows(), d.rows(), entries).T()), d.y}
}

func writeOut(d data, o sqrtreg.Options) explicit {
	rows := where(d.rows(), func(i int) bool { return o.Weights == nil || o.Weights[i] > 0 })
	e := explicit{kept: expand(d.pickRows(rows), o.Degree), weights: cycle(len(rows), 1.0)}
	m, n := e.kept.x.Dims()
	if o.Weights != nil {
		e.weights = pick(o.Weights, rows)
		floats.Scale(1/stat.Mean(e.weights, nil), e.weights)
	}
	factors := o.PenaltyFactors
	if factors == nil {
		factors = cycle(n, 1.0)
	}
	columns := tabulate(n, func(j int) []float64 { return e.centre(mat.Col(nil, j, e.kept.x), o) })
	free := pick(columns, where(n, func(j int) bool { return factors[j] == 0 }))
	if !o.NoIntercept {
		free = append(free, e.centre(cycle(m, 1.0), sqrtreg.Options{NoIntercept: true}))
	}
	e.project = projector(free)
	e.B = e.centre(slices.Clone(e.kept.y), o)
	e.project(e.B)
	if length := verify.Length(e.B); length > 0 {
		e.Sigma = o.Ridge / length
	}

	var inColumns []float64
	e.Penalty, inColumns = describe(o, factors)
	x := mat.NewDense(m, n, nil)
	e.units, e.spreads = make([]float64, n), make([]float64, n)
	for j, column := range columns {
		e.spreads[j] = verify.Length(column) / math.Sqrt(float64(m))
		if e.spreads[j] == 0 || !penalised(factors[j]) {
			continue
		}
		e.units[j] = inColumns[j]
		if !o.NoStandardize {
			e.units[j] *= e.spreads[j]
		}
		e.project(column)
		x.SetCol(j, scaled(1/e.units[j], column))
	}
	e.X = x
	return e
}

func penalised(factor float64) bool { return factor > 0 && !math.IsInf(factor, 1) }

// centre subtracts the mean if there is an intercept, and applies the weights.
func (e explicit) centre(x []float64, o sqrtreg.Options) []float64 {
	if !o.NoIntercept {
		floats.AddConst(-x[0], x) // exact for a constant
		floats.AddConst(-stat.Mean(x, e.weights), x)
	}
	for i, w := range e.weights {
		x[i] *= math.Sqrt(w)
	}
	return x
}

func projector(vectors [][]float64) func([]float64) {
	var basis [][]float64
	project := func(x []float64) {
		before := verify.Length(x)
		for _, q := range slices.Concat(basis, basis) {
			floats.AddScaled(x, -floats.Dot(q, x), q)
		}
		if verify.Length(x) <= 1e-12*before {
			clear(x)
		}
	}
	for _, v := range vectors {
		v = slices.Clone(v)
		project(v)
		if largest(v) > 0 {
			basis = append(basis, scaled(1/verify.Length(v), v))
		}
	}
	return project
}

// describe returns the penalty in the checker's terms. The factors are its weights
// where a ridge or a knee would notice; otherwise they are returned, to scale the columns.
func describe(o sqrtreg.Options, factors []float64) (p verify.Penalty, inColumns []float64) {
	n := len(factors)
	weights := cycle(n, 1.0)
	switch given := o.Penalty.(type) {
	case sqrtreg.SCAD:
		p = verify.Penalty{Fold: verify.SCAD, Gamma: cmp.Or(given.Gamma, 3.7), Knees: []float64{given.KneeScale}}
	case sqrtreg.MCP:
		p = verify.Penalty{Fold: verify.MCP, Gamma: cmp.Or(given.Gamma, 3), Knees: []float64{given.KneeScale}}
	case sqrtreg.GroupSCAD:
		p, _ = describe(sqrtreg.Options{Penalty: sqrtreg.SCAD{Gamma: given.Gamma, KneeScale: given.KneeScale}}, factors)
		p.Labels = given.Labels
	case sqrtreg.GroupMCP:
		p, _ = describe(sqrtreg.Options{Penalty: sqrtreg.MCP{Gamma: given.Gamma, KneeScale: given.KneeScale}}, factors)
		p.Labels = given.Labels
	case sqrtreg.Group:
		p.Labels = given.Labels
	case sqrtreg.SparseGroup:
		p.Labels, p.L1Ratio = given.Labels, cmp.Or(given.L1Ratio, 0.5)
	case sqrtreg.SLOPE:
		p.Sorted, weights = true, slices.Clone(given.Weights)
		if weights == nil {
			weights = tabulate(n, func(j int) float64 { return normalLevel(j+1, n) / normalLevel(1, n) })
		}
	case sqrtreg.Custom:
		weights = customWeights(n)
	}
	p.Labels, inColumns = slices.Clone(p.Labels), cycle(n, 1.0)
	for j, factor := range factors {
		switch {
		case !penalised(factor) && p.Labels != nil:
			p.Labels[j] = math.MinInt32 + j // it leaves its group
		case !penalised(factor):
		case p.Fold != "" || o.Ridge > 0:
			weights[j] *= factor
		default:
			inColumns[j] = factor
		}
	}
	p.Weights, p.Positive = weights, o.Positive
	return p, inColumns
}

// normalLevel is Φ⁻¹(1 − 0.05·rank/(2n)).
func normalLevel(rank, n int) float64 {
	return distuv.UnitNormal.Quantile(1 - 0.05*float64(rank)/float64(2*n))
}

// of returns the problem that a model claims to solve, and its β there.
func (e explicit) of(m *sqrtreg.Model, o sqrtreg.Options) (verify.Problem, []float64) {
	p, beta := e.Problem, m.Beta()
	p.Lambda = m.Lambda
	floats.Mul(beta, e.units)
	if p.Penalty.Fold != "" && p.Penalty.Knees[0] == 0 { // it was estimated
		column := verify.Columns(p.X)
		p.Penalty.Knees = tabulate(len(beta), func(j int) float64 {
			if squares := verify.Dot(column(j), column(j)); o.NoStandardize && squares > 0 {
				return m.KneeScale * float64(m.Rows) / squares
			}
			return m.KneeScale
		})
	}
	return p, beta
}

// certify checks that converged models solve the problem of the data and options,
// and that what they report is true.
func certify(t *testing.T, d data, o sqrtreg.Options, models ...*sqrtreg.Model) {
	t.Helper()
	e := writeOut(d, o)
	tolerance := cmp.Or(o.Tolerance, 1e-6)
	for _, m := range models {
		claimed := m.Gap
		if math.IsNaN(claimed) {
			claimed = m.Stationarity
		}
		if m.Status != sqrtreg.Converged || m.Tolerance != tolerance || !(max(claimed, m.KKT) <= tolerance) {
			t.Errorf("at λ = %v: %s, with error %v and KKT residual %v at tolerance %v", m.Lambda, m.Status, claimed, m.KKT, m.Tolerance)
		}
		residual := e.checkReport(t, m)
		if m.Refit || m.Lambda == 0 {
			continue
		}
		p, beta := e.of(m, o)
		c := p.Certify(beta, nil)
		slack := 1e-11 * verify.Length(e.kept.y)
		testenv.Near(t, "the objective", m.Objective, c.Objective, slack)
		// These are equal only if the unpenalised part is the best one.
		testenv.Near(t, "the norm of the residual", residual, c.ResidualNorm, slack)
		if c.Error > tolerance && p.Penalty.Fold == "" {
			witness, _ := pmm.Solve(t.Context(), p.Build(), &pmm.Settings{Tolerance: tolerance / 100})
			c = p.Certify(beta, witness.Dual)
		}
		// A model holds no dual point, and a folded exact fit has no other witness.
		unverifiable := p.Penalty.Fold != "" && c.ResidualNorm <= 1e-4*verify.Length(p.B)
		if !(c.Error <= 1.05*tolerance+1e-12) && !unverifiable {
			t.Errorf("at λ = %v the independent certificate is %.3g, and the model claims %.3g", m.Lambda, c.Error, claimed)
		}
	}
}

// checkReport checks a model's figures against its own terms, and returns the norm of its residual.
func (e explicit) checkReport(t *testing.T, m *sqrtreg.Model) float64 {
	t.Helper()
	if m.Rows != e.kept.rows() || m.Columns != e.kept.cols() {
		t.Fatalf("the model is of %d × %d, want %d × %d", m.Rows, m.Columns, e.kept.rows(), e.kept.cols())
	}
	r := testenv.Times(e.kept.x, m.Beta())
	floats.AddConst(m.Intercept, r)
	floats.Sub(r, e.kept.y)
	residual := verify.Length(e.centre(r, sqrtreg.Options{NoIntercept: true}))
	testenv.Near(t, "σ̂·√m", m.Sigma*math.Sqrt(float64(m.Rows)), residual, 1e-11*verify.Length(e.kept.y))
	if total := verify.Length(e.centre(slices.Clone(e.kept.y), sqrtreg.Options{})); total > 0 {
		testenv.Near(t, "R²", m.R2, 1-square(residual/total), 1e-8)
	} else if !math.IsNaN(m.R2) {
		t.Errorf("R² of a constant is %v, want NaN", m.R2)
	}
	lambdaMax := e.LambdaMax()
	testenv.Near(t, "λmax", m.LambdaMax, lambdaMax, 1e-9*lambdaMax)
	for _, c := range m.Coefficients {
		if c.Value == 0 {
			t.Errorf("%s is listed, and is 0", c.Name)
		}
		testenv.Near(t, "the effect of "+c.Name, c.Effect, c.Value*e.spreads[c.Index], 1e-9*math.Abs(c.Effect))
	}
	return residual
}
