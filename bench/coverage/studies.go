package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// overall returns the share of a cell's intervals that cover, that of its worst column, and the median length.
func (s *session) overall(c scenario, sets int, q sqrtreg.Question) (cells []string, err error) {
	found, err := s.intervals(c, sets, q)
	if err != nil {
		return nil, err
	}
	columns, worst := len(found)/sets, 1.0
	for k := range columns {
		var own []interval
		for set := range sets {
			own = append(own, found[set*columns+k])
		}
		worst = min(worst, summarise(own).onTrue)
	}
	all := summarise(found)
	return []string{fmt.Sprintf("%.3f", all.onTrue), fmt.Sprintf("%.3f", worst), cell.Figure(all.length)}, nil
}

// compare prints a row for each cell, with the figures of each question.
func (s *session) compare(scenarios []scenario, sets int, titles []string, questions ...sqrtreg.Question) error {
	header := []string{"design", "data sets"}
	for _, title := range titles {
		header = append(header, title+": covers", "worst column", "length")
	}
	s.Header(header...)
	for _, c := range slices.DeleteFunc(scenarios, s.skips) {
		row := []string{c.name, cell.Count(sets)}
		for _, q := range questions {
			cells, err := s.overall(c, sets, q)
			if err != nil {
				return err
			}
			row = append(row, cells...)
		}
		s.Row(row...)
	}
	return nil
}

// tall has many small effects among collinear interactions. The first three columns are estimated.
func (s *session) tall() error {
	scenarios := []scenario{survey(1000, 1), survey(1000, 2), survey(1000, 4), survey(1000, 8), survey(4000, 4)}
	for _, source := range []struct {
		file   string
		degree int
	}{{"abalone_scale", 2}, {"space_ga_scale", 3}, {"mpg_scale", 2}} {
		if os.Getenv("SQRTREG_DATA") == "" {
			s.Paragraph("SQRTREG_DATA is not set, so the real designs are left out.")
			break
		}
		data, err := dataset.ReadFile(s.ctx, filepath.Join(os.Getenv("SQRTREG_DATA"), source.file), dataset.Options{})
		if err != nil {
			return err
		}
		c, err := refitted(source.file, data, source.degree)
		if err != nil {
			return err
		}
		scenarios = append(scenarios, c)
	}
	return s.compare(scenarios, s.sets, []string{"auto", "selected", "all"},
		sqrtreg.Question{}, sqrtreg.Question{Controls: sqrtreg.SelectedControls}, sqrtreg.Question{Controls: sqrtreg.AllControls})
}

// monomials returns those of x up to a degree, one a row, standardised. The constant is not among them.
func monomials(x mat.Matrix, degree int) (*mat.Dense, error) {
	expanded, err := linalg.NewPolynomial(x, degree)
	if err != nil {
		return nil, err
	}
	d, rows, columns := fixed(expanded)
	xt := mat.NewDense(columns, rows, nil)
	d(nil, xt)
	return xt, nil
}

// linear draws the response of some columns, one a row, in noise of a deviation.
func linear(random *rand.Rand, xt *mat.Dense, beta []float64, deviation float64) *sample {
	_, rows := xt.Dims()
	s := &sample{xt: xt, y: fill(random, make([]float64, rows)), beta: beta, of: []int{0, 1, 2}}
	floats.Scale(deviation, s.y)
	for j, b := range beta {
		floats.AddScaled(s.y, b, xt.RawRowView(j))
	}
	return s
}

// survey has five traits that are 0 or 1 and four that are positive, all correlated, and their
// products. Each has an effect of about size/√rows, both on the response and on a treatment, which comes first.
func survey(rows int, size float64) scenario {
	const traits, binary = 9, 5
	name := fmt.Sprintf("survey, %d × 50, effects of %v/√m", rows, size)
	return scenario{name: name, whole: func(random *rand.Rand) *sample {
		base := mat.NewDense(traits, rows, nil)
		autoregressive(0.5)(random, base)
		base.Apply(func(j, _ int, v float64) float64 {
			if j >= binary {
				return math.Abs(v + 2)
			}
			return max(math.Copysign(1, v), 0)
		}, base)
		entries := append(fill(random, make([]float64, rows)), base.RawMatrix().Data...)
		for a := range traits {
			for b := a; b < traits; b++ {
				if b > a || a >= binary {
					entries = append(entries, floats.MulTo(make([]float64, rows), base.RawRowView(a), base.RawRowView(b))...)
				}
			}
		}
		beta := fill(random, make([]float64, len(entries)/rows))
		floats.Scale(size/math.Sqrt(float64(rows)), beta)
		xt := mat.NewDense(len(beta), rows, entries)
		for j := 1; j < len(beta); j++ {
			floats.AddScaled(xt.RawRowView(0), beta[j], xt.RawRowView(j))
		}
		return linear(random, xt, beta, 1)
	}}
}

// refitted takes the coefficients and the noise of least squares on a real data set's monomials as the truth.
func refitted(file string, data *dataset.Data, degree int) (scenario, error) {
	xt, err := monomials(data.X, degree)
	if err != nil {
		return scenario{}, err
	}
	columns, rows := xt.Dims()
	y := slices.Clone(data.Y)
	floats.AddConst(-floats.Sum(y)/float64(rows), y)
	var beta, fitted mat.VecDense
	if err := beta.SolveVec(xt.T(), mat.NewVecDense(rows, y)); err != nil {
		return scenario{}, err
	}
	fitted.MulVec(xt.T(), &beta)
	deviation := floats.Distance(y, fitted.RawVector().Data, 2) / math.Sqrt(float64(rows-columns-1))
	name := fmt.Sprintf("%s at degree %d, %d × %d", file, degree, rows, columns)
	return scenario{name: name, whole: func(random *rand.Rand) *sample { return linear(random, xt, beta.RawVector().Data, deviation) }}, nil
}

// treated draws a column to estimate and its controls, of which it follows the first three. Those
// three and the column have effects of 1. The function draw gives each part that is their own, and the noise.
func treated(rows, controls int, draw func(x []float64)) *sample {
	s := &sample{xt: mat.NewDense(controls+1, rows, nil), y: make([]float64, rows), beta: make([]float64, controls+1), of: []int{0}}
	for j := range controls + 1 {
		draw(s.xt.RawRowView(j))
	}
	draw(s.y)
	for _, j := range []int{3, 2, 1, 0} {
		if j > 0 {
			floats.AddScaled(s.xt.RawRowView(0), 0.5, s.xt.RawRowView(j))
		}
		s.beta[j] = 1
		floats.AddScaled(s.y, 1, s.xt.RawRowView(j))
	}
	return s
}

// wander makes each value of x follow the one before it with the correlation ρ, within runs of one label.
func wander(x []float64, rho float64, labels []int) {
	for i := 1; i < len(x); i++ {
		if labels == nil || labels[i] == labels[i-1] {
			x[i] = rho*x[i-1] + math.Sqrt(1-rho*rho)*x[i]
		}
	}
}

// addEffects adds to x the value of each row's label.
func addEffects(x, effects []float64, labels []int) {
	for i, label := range labels {
		x[i] += effects[label]
	}
}

// panel has effects of units and of periods that all columns and the response share, and beside
// them AR(0.5) within units. Each row is missing with some chance.
func panel(units, periods, controls int, missing float64) scenario {
	name := fmt.Sprintf("%d units × %d periods, %d controls, %g%% missing", units, periods, controls, 100*missing)
	return scenario{name: name, whole: func(random *rand.Rand) *sample {
		var unit, period []int
		for i := range units * periods {
			if random.Float64() >= missing {
				unit, period = append(unit, i/periods), append(period, i%periods)
			}
		}
		ofUnits, ofPeriods := fill(random, make([]float64, units)), fill(random, make([]float64, periods))
		s := treated(len(unit), controls, func(x []float64) {
			wander(fill(random, x), 0.5, unit)
			addEffects(x, ofUnits, unit)
			addEffects(x, ofPeriods, period)
		})
		s.options.Clusters, s.question.Absorb = unit, [][]int{unit, period}
		return s
	}}
}

// twoWay deals rows at random into clusters of two kinds. Each kind gives a third of the variance of every column and of the noise.
func twoWay(rows, first, second int) scenario {
	return scenario{name: fmt.Sprintf("%d rows in %d and %d clusters", rows, first, second), whole: func(random *rand.Rand) *sample {
		a, b := make([]int, rows), make([]int, rows)
		for i := range rows {
			a[i], b[i] = random.IntN(first), random.IntN(second)
		}
		s := treated(rows, 10, func(x []float64) {
			addEffects(fill(random, x), fill(random, make([]float64, first)), a)
			addEffects(x, fill(random, make([]float64, second)), b)
		})
		s.options.Clusters, s.question.SecondClusters = a, b
		return s
	}}
}

func (s *session) panels() error {
	return s.compare([]scenario{
		panel(80, 2, 5, 0), panel(80, 2, 40, 0), panel(80, 2, 200, 0), panel(80, 5, 10, 0.3), panel(80, 10, 10, 0), panel(80, 4, 200, 0), panel(300, 2, 10, 0.2),
		panel(500, 2, 200, 0), panel(500, 3, 10, 0), panel(500, 10, 10, 0.4), panel(5000, 2, 10, 0), panel(5000, 10, 5, 0.3),
		twoWay(1000, 50, 50), twoWay(2500, 50, 50), twoWay(2500, 50, 200), twoWay(5000, 100, 100),
	}, s.rateSets(), []string{"default"}, sqrtreg.Question{})
}

// series has columns and noise that are all AR(ρ) along the rows.
func series(rows, controls int, rho float64) scenario {
	return scenario{name: fmt.Sprintf("%d rows, %d controls, AR(%v)", rows, controls, rho), whole: func(random *rand.Rand) *sample {
		s := treated(rows, controls, func(x []float64) { wander(fill(random, x), rho, nil) })
		s.options.Errors = sqrtreg.HACErrors
		return s
	}}
}

func (s *session) series() error {
	return s.compare([]scenario{
		series(300, 5, 0), series(300, 5, 0.5), series(300, 20, 0.5), series(300, 100, 0.5), series(300, 5, 0.8),
		series(100, 5, 0.5), series(2000, 5, 0.5), series(2000, 5, 0.8),
	}, s.rateSets(), []string{"default lags", "2 lags", "6 lags", "24 lags"},
		sqrtreg.Question{}, sqrtreg.Question{Lags: new(2)}, sqrtreg.Question{Lags: new(6)}, sqrtreg.Question{Lags: new(24)})
}
