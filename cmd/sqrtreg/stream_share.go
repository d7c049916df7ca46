package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/sqrtreg/sqrtreg/cluster"
	"github.com/sqrtreg/sqrtreg/dataset"
)

// A shareReport is what a process has found in its own rows.
type shareReport struct {
	NeedsAll     bool
	Schema       *dataset.Schema
	Names, Notes []string
	Groups       []int
	Rows, Size   int64
}

// exchangeReports gives every process the reports of all, or the failure of any.
func exchangeReports(w *cluster.World, own shareReport, failure error) ([]shareReport, error) {
	text, err := json.Marshal(own)
	texts, err := w.Exchange(text, cmp.Or(failure, err))
	reports := make([]shareReport, len(texts))
	for k := 0; err == nil && k < len(texts); k++ {
		err = json.Unmarshal(texts[k], &reports[k])
	}
	return reports, err
}

// sumShare reads only a share, if all shares then agree on the columns. Otherwise
// each process surveys all the rows first.
func (s *summarizer) sumShare(ctx context.Context, w *cluster.World) (*dataset.Data, error) {
	report := shareReport{NeedsAll: true}
	scan := func() (*dataset.Data, error) {
		s.in.Share, s.in.Shares = w.Rank(), w.Size()
		return s.pass(ctx, func(above int64, batch *dataset.Data) error {
			report.Size += sizeOf(batch)
			return s.add(above, batch)
		})
	}
	var failure error
	if !s.folds.grouped {
		switch data, err := scan(); {
		case err == nil:
			report = shareReport{Schema: data.Schema, Names: data.Names, Notes: data.Notes, Groups: data.Groups, Rows: s.rows, Size: report.Size}
		case !errors.Is(err, dataset.ErrRescan):
			failure = err
		}
	}
	reports, err := exchangeReports(w, report, failure)
	if err != nil {
		return nil, err
	}
	if data, size := joinShares(reports); data != nil && (size > smallTable || !s.folds.deals) {
		return data, nil
	}
	data, err := s.sumAll(ctx, false)
	if err == nil {
		_, err = scan()
	}
	return data, s.job.agree(err)
}

// joinShares describes the whole table and gives its size, if the shares have the same columns.
func joinShares(reports []shareReport) (data *dataset.Data, size int64) {
	if slices.ContainsFunc(reports, func(r shareReport) bool { return r.NeedsAll }) {
		return nil, 0
	}
	var notes []string
	var rows int64
	for k, r := range reports {
		for _, note := range r.Notes {
			if slices.ContainsFunc(reports, func(other shareReport) bool { return other.Rows > 0 && !slices.Contains(other.Notes, note) }) {
				notes = append(notes, fmt.Sprintf("in share %d of %d: %s", k+1, len(reports), note))
			} else if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
		rows, size = rows+r.Rows, size+r.Size
		switch {
		case r.Rows == 0:
		case data == nil:
			data = &dataset.Data{Schema: r.Schema, Names: r.Names, Groups: r.Groups}
		case !blendMeans(data.Schema, r.Schema, float64(r.Rows)/float64(rows)):
			return nil, 0
		}
	}
	if data != nil {
		data.Notes = notes
	}
	return data, size
}

// blendMeans moves the means of a schema by a share of the way to another's, which it uses up. It
// reports whether the two are otherwise the same.
func blendMeans(s, other *dataset.Schema, weight float64) bool {
	for k := range min(len(s.Columns), len(other.Columns)) {
		means, others := s.Columns[k].Means, other.Columns[k].Means
		for j := range min(len(means), len(others)) {
			means[j] += weight*others[j] - weight*means[j]
			others[j] = means[j]
		}
	}
	return reflect.DeepEqual(s, other)
}
