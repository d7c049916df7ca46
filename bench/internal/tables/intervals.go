package tables

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
)

const intervalLevel, intervalSplits = 0.9, 20

func intervalsTable(s *Session) error {
	splits := max(s.Scaled(intervalSplits), 1)
	s.Paragraph("The share of a quarter of the rows that %g%% prediction intervals cover after training on the others, over %d random splits. "+
		"The last column is what the normal quantile times the σ̂ of cv would cover.", 100*intervalLevel, splits)
	s.Header("data", "size", "cv", "fit --calibrate", "by σ̂")
	var columns [3][]float64
	for _, problem := range instance.RealSets() {
		if s.Only != nil && !slices.Contains(s.Only, problem.Name) {
			continue
		}
		x, y, err := problem.Load()
		if err != nil {
			return fmt.Errorf("%s: %w", problem.Name, err)
		}
		var covered [3]float64
		for split := range uint64(splits) {
			shares, err := s.coverage(sample{x, y}, split)
			if err != nil {
				return fmt.Errorf("%s: %w", problem.Name, err)
			}
			for k, share := range shares {
				covered[k] += share / float64(splits)
			}
		}
		cells := []string{problem.Name, cell.Size(x)}
		for k, share := range covered {
			columns[k] = append(columns[k], share)
			cells = append(cells, fmt.Sprintf("%.3f", share))
		}
		s.Row(cells...)
	}
	if columns[0] != nil {
		cells := []string{"mean", ""}
		for _, column := range columns {
			cells = append(cells, fmt.Sprintf("%.3f", stat.Mean(column, nil)))
		}
		s.Row(cells...)
	}
	return nil
}

// coverage returns the columns of the table for one split.
func (s *Session) coverage(all sample, split uint64) ([]float64, error) {
	rows := rand.New(rand.NewPCG(split, instance.Seed)).Perm(len(all.y))
	testRows := rows[:len(rows)/4]
	train, err := all.pick(rows[len(testRows):])
	if err != nil {
		return nil, err
	}
	cv, err := sqrtreg.CrossValidate(s.Ctx, train.x, train.y, &sqrtreg.Options{StopEarly: true})
	if err != nil {
		return nil, err
	}
	fit, err := sqrtreg.Fit(s.Ctx, train.x, train.y, &sqrtreg.Options{Calibrate: true})
	if err != nil {
		return nil, err
	}
	within := func(m *sqrtreg.Model, halfWidth float64) (share float64) {
		for _, residual := range entries(all.residual(m.Beta()), testRows) {
			if math.Abs(residual-m.Intercept) <= halfWidth {
				share += 1 / float64(len(testRows))
			}
		}
		return share
	}
	var shares []float64
	for _, m := range []*sqrtreg.Model{cv.Model, fit} {
		halfWidth, err := m.HalfWidth(intervalLevel)
		if err != nil {
			return nil, err
		}
		shares = append(shares, within(m, halfWidth))
	}
	return append(shares, within(cv.Model, distuv.UnitNormal.Quantile((1+intervalLevel)/2)*cv.Model.Sigma)), nil
}
