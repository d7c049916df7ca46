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

// runStreamed writes the predictions of each batch before it reads the next. In JSON the ends of
// their intervals come after them all, and for those it keeps one number a row.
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
		if in.isPipe() && p.out.file != nil {
			in.Input = leftOnCancel(ctx, in.Input)
		}
		var text []byte
		var kept []float64
		data, failure = in.scan(ctx, func(above int64, batch *dataset.Data) (err error) {
			var predictions []float64
			if batch.X != nil {
				predictions, err = model.Predict(batch.X)
				if err != nil {
					return fmt.Errorf("among the rows after the first %d: %w", above, err)
				}
			}
			score.add(predictions, batch, p.reader.strict)
			dropped = dropped || len(batch.Dropped) > 0
			predictions = frontend.AlignRows(predictions, batch.Dropped)
			if p.json && p.level > 0 {
				kept = append(kept, predictions...)
			}
			text = p.appendBatch(text[:0], predictions, above == 0)
			_, writeErr = w.Write(text)
			return writeErr
		})
		if failure != nil && ctx.Err() != nil {
			failure = context.Cause(ctx)
		}
		if writeErr != nil {
			failure = nil
		} else if failure == nil && p.json {
			writeErr = p.endJSON(w, kept, score.result())
		}
		return cmp.Or(writeErr, failure)
	})
	if failure != nil || err != nil {
		return cmp.Or(failure, err)
	}
	p.noteData(path, data)
	p.remark(dropped, score.result(), score.scored())
	return nil
}

// leftOnCancel returns a reader that does not wait for a silent pipe once the context has ended.
func leftOnCancel(ctx context.Context, pipe io.Reader) io.Reader {
	r, w := io.Pipe()
	context.AfterFunc(ctx, func() { w.CloseWithError(context.Cause(ctx)) })
	go func() {
		_, err := io.Copy(w, pipe)
		w.CloseWithError(err)
	}()
	return r
}

func (p *predictor) appendBatch(text []byte, predictions []float64, first bool) []byte {
	if !p.json {
		return p.appendLines(text, predictions, first)
	}
	if first {
		text = fmt.Appendf(text, `{"format":%d,"predictions":[`, reportFormat)
	}
	return appendItems(text, predictions, 0, first)
}

// appendItems adds values, each moved by a shift, to a JSON list.
func appendItems(text []byte, values []float64, shift float64, first bool) []byte {
	for i, value := range values {
		if i > 0 || !first {
			text = append(text, ',')
		}
		if frontend.OrNull(value+shift) == nil {
			text = append(text, "null"...)
		} else {
			text = appendExact(text, value+shift)
		}
	}
	return text
}

// endJSON closes the list of predictions, and writes what follows it.
func (p *predictor) endJSON(w io.Writer, predictions []float64, score sqrtreg.Score) error {
	if p.level > 0 {
		if err := writeNextList(w, "lower", predictions, -p.halfWidth); err != nil {
			return err
		}
		if err := writeNextList(w, "upper", predictions, p.halfWidth); err != nil {
			return err
		}
	}
	object, err := json.Marshal(p.tail(nil, score))
	if err == nil {
		_, err = fmt.Fprintf(w, "],%s\n", object[1:])
	}
	return err
}

// writeNextList closes one JSON list, and fills another a piece at a time.
func writeNextList(w io.Writer, name string, values []float64, shift float64) error {
	const piece = 1 << 12
	_, err := fmt.Fprintf(w, "],%q:[", name)
	for start := 0; start < len(values) && err == nil; start += piece {
		_, err = w.Write(appendItems(nil, values[start:min(start+piece, len(values))], shift, start == 0))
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
		s.rows++
		if s.rows == 1 {
			s.origin = value
		}
		y = append(y, value-s.origin)
		misses = append(misses, predictions[i]-value)
		weights = append(weights, weight)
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
