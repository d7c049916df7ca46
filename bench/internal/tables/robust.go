package tables

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

var losses = [...]sqrtreg.Loss{sqrtreg.SquareRootLoss, sqrtreg.HuberLoss}

// A contamination turns a standard normal draw into the noise of a row.
type contamination struct {
	name  string
	noise func(row int, z float64) float64
}

func contaminations(rows int) []contamination {
	shifted := func(name string, count int, by float64) contamination {
		return contamination{name, func(row int, z float64) float64 {
			if row < count {
				return z + by
			}
			return z
		}}
	}
	return []contamination{
		shifted("Gaussian", 0, 0),
		shifted("one response off by 1,000", 1, 1000),
		shifted("5% of the rows off by 20", rows*5/100, 20),
		{"lognormal", func(_ int, z float64) float64 { return math.Exp(z) }},
		shifted("15% of the rows off by 20", rows*15/100, 20),
		shifted("25% of the rows off by 20", rows*25/100, 20),
	}
}

func robustTable(s *Session) error {
	shape, sets := synth.AR{Rows: 200, Cols: 400, Nonzeros: 5, Order: linalg.ColMajor}, max(s.Scaled(200), 1)
	s.Paragraph("%d × %d with %d true coefficients of 1, by fit --refit, over %d data sets: the mean number found, and the median error.", shape.Rows, shape.Cols, shape.Nonzeros, sets)
	s.Header("noise", "true columns found: plain", "Huber", "‖β̂ − β‖²: plain", "Huber")
	for _, c := range contaminations(shape.Rows) {
		var found [len(losses)]float64
		var squares [len(losses)][]float64
		for seed := range uint64(sets) {
			in, err := shape.Draw(seed)
			if err != nil {
				return err
			}
			random := rand.New(rand.NewPCG(seed, instance.Seed))
			for i := range in.Y {
				in.Y[i] += c.noise(i, random.NormFloat64())
			}
			for k, loss := range losses {
				m, err := sqrtreg.Fit(s.Ctx, in.X, in.Y, &sqrtreg.Options{Loss: loss, Refit: true})
				if err != nil {
					return fmt.Errorf("%s: %w", c.name, err)
				}
				for _, term := range m.Coefficients {
					found[k] += in.Beta[term.Index] / float64(sets)
				}
				squares[k] = append(squares[k], math.Pow(floats.Distance(m.Beta(), in.Beta, 2), 2))
			}
		}
		median := func(k int) string { return fmt.Sprintf("%.3g", slices.Sorted(slices.Values(squares[k]))[sets/2]) }
		s.Row(c.name, fmt.Sprintf("%.2f", found[0]), fmt.Sprintf("%.2f", found[1]), median(0), median(1))
	}
	return nil
}

func huberCostTable(s *Session) error {
	in, err := synth.AR{Rows: s.Scaled(200_000), Cols: 100, Rho: 0.5, Nonzeros: 10, Noise: 1, Order: linalg.ColMajor}.Draw(instance.Seed)
	if err != nil {
		return err
	}
	s.Header("job", "size", "plain", "Huber", "ratio", "memory: plain", "Huber")
	compare := func(job, size string, run func(sqrtreg.Loss) (measure.Cost, error)) (ratio float64, err error) {
		var costs [len(losses)]measure.Cost
		for k, loss := range losses {
			costs[k], err = run(loss)
			if err != nil {
				return 0, fmt.Errorf("%s: %w", job, err)
			}
		}
		ratio = costs[1].Seconds / costs[0].Seconds
		s.Row(job, size, costs[0].Time(), costs[1].Time(), cell.Figure(ratio), cell.Megabytes(costs[0].Allocated), cell.Megabytes(costs[1].Allocated))
		return ratio, nil
	}
	_, err = compare("fit", cell.Size(in.X), func(loss sqrtreg.Loss) (measure.Cost, error) {
		f, err := s.TimeFit(in.X, in.Y, &sqrtreg.Options{Loss: loss})
		return f.Cost, err
	})
	if err != nil {
		return err
	}
	var ratios []float64
	for _, problem := range s.Typicals() {
		x, y, err := problem.Load()
		if err != nil {
			return err
		}
		ratio, err := compare("cv of "+problem.Name, cell.Size(x), func(loss sqrtreg.Loss) (measure.Cost, error) {
			_, cost, err := s.timeCV(x, y, &sqrtreg.Options{Loss: loss, StopEarly: true})
			return cost, err
		})
		if err != nil {
			return err
		}
		ratios = append(ratios, ratio)
	}
	if ratios != nil {
		s.Paragraph("In geometric mean, cross-validation takes %s times as long under the Huber loss.", cell.Figure(stat.GeometricMean(ratios, nil)))
	}
	return nil
}
