package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

// runStreamed writes the predictions of each batch before it reads the next.
func (p *predictor) runStreamed(ctx context.Context, model *sqrtreg.Model, path string) error {
	in, err := p.reader.openStream(p.console, path)
	if err != nil {
		return err
	}
	defer in.close()
	var data *dataset.Data
	var failure error // of anything but the writing
	var score runningScore
	dropped := false
	err = p.writeResult(ctx, &p.out, func(ctx context.Context, w io.Writer) (writeErr error) {
		var text []byte
		data, failure = in.scan(ctx, func(above int64, batch *dataset.Data) (err error) {
			var predictions []float64
			if batch.X != nil {
				if predictions, err = model.Predict(batch.X); err != nil {
					return fmt.Errorf("among the rows after the first %d: %w", above, err)
				}
			}
			score.add(predictions, batch, p.reader.strict)
			dropped = dropped || len(batch.Dropped) > 0
			text = p.appendBatch(text[:0], alignRows(predictions, batch), above == 0)
			_, writeErr = w.Write(text)
			return writeErr
		})
		if failure != nil && ctx.Err() != nil {
			failure = context.Cause(ctx)
		}
		if writeErr != nil {
			failure = nil
		} else if failure == nil && p.json {
			writeErr = endJSON(w, score.result())
		}
		return cmp.Or(writeErr, failure)
	})
	if err = cmp.Or(failure, err); err == nil {
		p.noteData(path, data)
		p.remark(dropped, score.result(), score.scored())
	}
	return err
}

func (p *predictor) appendBatch(text []byte, predictions []float64, first bool) []byte {
	if !p.json {
		return appendPredictions(text, predictions, first)
	}
	for i, value := range predictions {
		if first && i == 0 {
			text = fmt.Appendf(text, `{"format":%d,"predictions":[`, reportFormat)
		} else {
			text = append(text, ',')
		}
		if math.IsNaN(value) {
			text = append(text, "null"...)
		} else {
			text = appendExact(text, value)
		}
	}
	return text
}

func endJSON(w io.Writer, score sqrtreg.Score) error {
	object, err := json.Marshal(struct {
		RMSE *float64 `json:"rmse"`
		R2   *float64 `json:"r2"`
	}{frontend.OrNull(score.RMSE), frontend.OrNull(score.R2)})
	if err == nil {
		_, err = fmt.Fprintf(w, "],%s\n", object[1:])
	}
	return err
}

// A runningScore has the weighted moments of the rows so far that have a response and a weight.
type runningScore struct {
	rows                   int
	weight                 float64
	origin, mean, variance float64 // of the response, whose mean is counted from its first value
	squaredError           float64
	void                   bool
}

// add takes a batch. Under strict, the response must be in all.
func (s *runningScore) add(predictions []float64, batch *dataset.Data, strict bool) {
	s.void = s.void || strict && batch.Y == nil
	var y, misses, weights []float64
	for i, value := range batch.Y {
		weight := 1.0
		if batch.Weights != nil {
			weight = batch.Weights[i]
		}
		if math.IsNaN(value) || math.IsNaN(weight) {
			continue
		}
		if s.rows++; s.rows == 1 {
			s.origin = value
		}
		y, misses, weights = append(y, value-s.origin), append(misses, predictions[i]-value), append(weights, weight)
	}
	if len(y) == 0 || slices.Max(weights) == 0 {
		return
	}
	weight := floats.Sum(weights)
	s.weight += weight
	share, apart := weight/s.weight, stats.Mean(y, weights)-s.mean
	s.mean += share * apart
	s.variance = (1-share)*(s.variance+share*apart*apart) + share*stats.Variance(y, weights)
	s.squaredError = (1-share)*s.squaredError + share*stats.Average(misses, weights, func(e float64) float64 { return e * e })
}

func (s *runningScore) scored() int {
	if s.void || s.weight == 0 {
		return 0
	}
	return s.rows
}

func (s *runningScore) result() sqrtreg.Score {
	if s.scored() == 0 {
		return sqrtreg.Score{RMSE: math.NaN(), R2: math.NaN()}
	}
	return sqrtreg.Score{RMSE: math.Sqrt(s.squaredError), R2: stats.Explained(s.squaredError, s.variance)}
}
