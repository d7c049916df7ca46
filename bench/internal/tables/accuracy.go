package tables

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/peers"
	"github.com/sqrtreg/sqrtreg/linalg"
)

const accuracySplits = 20

// A sample is some rows of a problem.
type sample struct {
	x mat.Matrix
	y []float64
}

// A learner finds coefficients. Its intercept is the one that centres its residuals.
type learner struct {
	name  string
	learn func(sample) (beta []float64, err error)
}

func accuracyTable(s *Session) error {
	problems := slices.DeleteFunc(instance.RealSets(), func(p instance.Typical) bool { return !s.Allows(p.Name) })
	field := s.field()
	field.Repeats = 1
	defer field.Stop()
	learners := s.learners(field)
	s.Paragraph("The mean squared error on a quarter of the rows after training on the others, over %d random splits, as a multiple of that of "+
		"cv.glmnet at lambda.min. In brackets is the mean number of selected columns.", s.Scaled(accuracySplits))
	header := []string{"data", "size"}
	for _, l := range learners {
		header = append(header, l.name)
	}
	s.Header(header...)
	ratios := make([]cell.Ratios, len(learners))
	for _, problem := range problems {
		x, y, err := problem.Load()
		if err != nil {
			return fmt.Errorf("%s: %w", problem.Name, err)
		}
		losses, selected, err := testErrors(learners, sample{x, y}, s.Scaled(accuracySplits))
		if errors.Is(err, peers.ErrUnavailable) {
			s.Paragraph("glmnet gave no answer on %s: it is not installed, or needs a higher -peer-cap.", problem.Name)
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: %w", problem.Name, err)
		}
		cells := []string{problem.Name, cell.Size(x)}
		for k := range learners {
			cells = append(cells, fmt.Sprintf("%s (%.0f)", ratios[k].Add(losses[k]/losses[0]), selected[k]))
		}
		s.Row(cells...)
	}
	if len(problems) > 0 {
		cells := []string{"median", ""}
		for _, r := range ratios {
			slices.Sort(r)
			cells = append(cells, cell.Figure((r[(len(r)-1)/2]+r[len(r)/2])/2))
		}
		s.Row(cells...)
	}
	return nil
}

// learners starts with the one that the others are measured by.
func (s *Session) learners(field *peers.Field) []learner {
	fit := func(opts sqrtreg.Options) func(sample) ([]float64, error) {
		return func(train sample) ([]float64, error) {
			model, err := sqrtreg.Fit(s.Ctx, train.x, train.y, &opts)
			return model.Beta(), err
		}
	}
	return []learner{
		{"cv.glmnet", func(train sample) ([]float64, error) {
			run, err := field.Lasso("glmnet", cvJob, train.x, train.y)
			if err != nil || run.Stopped {
				return nil, errors.Join(err, peers.ErrUnavailable)
			}
			return run.Points[0].Beta, nil
		}},
		{"fit", fit(sqrtreg.Options{})},
		{"fit --refit", fit(sqrtreg.Options{Refit: true})},
		{"cv", func(train sample) ([]float64, error) {
			models, err := mode{job: cvJob}.run(s.Ctx, train.x, train.y)
			if err != nil {
				return nil, err
			}
			return models[0].Beta(), nil
		}},
	}
}

// testErrors returns each learner's mean squared error and number of selected columns, over the same splits.
func testErrors(learners []learner, all sample, splits int) (losses, selected []float64, err error) {
	losses, selected = make([]float64, len(learners)), make([]float64, len(learners))
	for split := range uint64(splits) {
		rows := rand.New(rand.NewPCG(split, instance.Seed)).Perm(len(all.y))
		testRows, trainRows := rows[:len(rows)/4], rows[len(rows)/4:]
		train, err := all.pick(trainRows)
		if err != nil {
			return nil, nil, err
		}
		for k, l := range learners {
			beta, err := l.learn(train)
			if err != nil {
				return nil, nil, fmt.Errorf("%s: %w", l.name, err)
			}
			residual := all.residual(beta)
			test := entries(residual, testRows)
			floats.AddConst(-stat.Mean(entries(residual, trainRows), nil), test)
			losses[k] += floats.Dot(test, test) / float64(len(test)*splits)
			selected[k] += float64(floats.Count(func(b float64) bool { return b != 0 }, beta)) / float64(splits)
		}
	}
	return losses, selected, nil
}

// residual is y − Xβ.
func (s sample) residual(beta []float64) []float64 {
	residual := slices.Clone(s.y)
	s.eachEntry(func(i, j int, value float64) { residual[i] -= value * beta[j] })
	return residual
}

func (s sample) eachEntry(visit func(i, j int, value float64)) {
	if sparse, ok := s.x.(*linalg.Sparse); ok {
		sparse.DoNonZero(visit)
		return
	}
	rows, cols := s.x.Dims()
	for j := range cols {
		for i := range rows {
			visit(i, j, s.x.At(i, j))
		}
	}
}

// pick copies distinct rows, into a matrix that is sparse if that of s is.
func (s sample) pick(rows []int) (picked sample, err error) {
	place := slices.Repeat([]int32{-1}, len(s.y))
	for k, i := range rows {
		place[i] = int32(k)
	}
	_, cols := s.x.Dims()
	picked.y = entries(s.y, rows)
	if _, sparse := s.x.(*linalg.Sparse); !sparse {
		values := make([]float64, len(rows)*cols)
		s.eachEntry(func(i, j int, value float64) {
			if place[i] >= 0 {
				values[j*len(rows)+int(place[i])] = value
			}
		})
		picked.x, err = linalg.NewDense(len(rows), cols, linalg.ColMajor, values)
		return picked, err
	}
	var is, js []int32
	var values []float64
	s.eachEntry(func(i, j int, value float64) {
		if place[i] >= 0 {
			is, js, values = append(is, place[i]), append(js, int32(j)), append(values, value)
		}
	})
	picked.x, err = linalg.SparseFromTriplets(len(rows), cols, is, js, values)
	return picked, err
}

func entries(values []float64, at []int) (chosen []float64) {
	for _, i := range at {
		chosen = append(chosen, values[i])
	}
	return chosen
}
