package main

// #include "sqrtreg.h"
import "C"

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

// questionFlags are the keys of the options that only sqrtreg_infer reads.
type questionFlags struct {
	Of        []int    `json:"of"`
	Keep      []int    `json:"keep"`
	OfNames   []string `json:"of_names"`
	KeepNames []string `json:"keep_names"`
	Reference []string `json:"reference"`

	Method         sqrtreg.Method     `json:"method"`
	Level          float64            `json:"level"`
	Adjust         sqrtreg.Adjustment `json:"adjust"`
	Controls       sqrtreg.Controls   `json:"controls"`
	ExpandControls int                `json:"expand_controls"`
	Lags           *int               `json:"lags"`
}

//export sqrtregInfer
func sqrtregInfer(p *C.sqrtreg_problem, absorb, secondCluster *C.sqrtreg_array) *C.sqrtreg_result {
	return solve(p, func(ctx context.Context, x mat.Matrix, y []float64, s *settings) (*answer, error) {
		question := &sqrtreg.Question{
			Of: s.Of, Keep: s.Keep, Method: s.Method, Level: s.Level, Adjust: s.Adjust,
			Controls: s.Controls, ExpandControls: s.ExpandControls, Lags: s.Lags,
		}
		rows, inputs := x.Dims()
		if s.Names != nil && len(s.Names) != inputs {
			return nil, badInput("%d names for %d columns", len(s.Names), inputs)
		}
		if err := cmp.Or(s.options.Validate(), readLabels(question, rows, absorb, secondCluster)); err != nil {
			return nil, err
		}
		terms, err := s.ask(x, y, question)
		if err != nil {
			return nil, inputError{err}
		}
		inference, err := frontend.Infer(ctx, s.data(x, y), &s.options, question)
		if inference == nil {
			return nil, err
		}
		return reporting(&answer{}, err, frontend.InferenceReport{Result: inference, References: terms.ReferencesOf(inference.Estimates)})
	})
}

func readLabels(q *sqrtreg.Question, rows int, absorb, secondCluster *C.sqrtreg_array) error {
	effects, effectsErr := integers[int]("absorb", *cmp.Or(absorb, &C.sqrtreg_array{}))
	second, secondErr := integers[int]("second_cluster", *cmp.Or(secondCluster, &C.sqrtreg_array{}))
	q.Absorb, q.SecondClusters = slices.Collect(slices.Chunk(effects, max(rows, 1))), second
	return cmp.Or(effectsErr, secondErr)
}

// ask finds the columns that the options name.
func (s *settings) ask(x mat.Matrix, y []float64, q *sqrtreg.Question) (*frontend.Terms, error) {
	if rows, _ := x.Dims(); s.options.Weights != nil && len(s.options.Weights) != rows {
		return nil, fmt.Errorf("%d weights for %d rows", len(s.options.Weights), rows)
	}
	terms, err := frontend.NewTerms(s.data(x, y), s.Degree, "")
	if err != nil {
		return nil, err
	}
	for _, name := range s.Reference {
		if err := terms.Omit(name); err != nil {
			return nil, fmt.Errorf("reference: %w", err)
		}
	}
	return terms, terms.Ask(&s.options, q, s.OfNames, s.KeepNames)
}
