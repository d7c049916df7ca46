package main

// #include "sqrtreg.h"
import "C"

import (
	"cmp"
	"fmt"
	"unsafe"

	"github.com/sqrtreg/sqrtreg"
)

// rows is a matrix with its response and weights, held out or not.
type rows = sqrtreg.Validation

func readRows(r *C.sqrtreg_rows) (*rows, error) {
	x, xErr := readMatrix(&r.x)
	y, yErr := reals("y", r.y)
	weights, weightsErr := reals("weights", r.weights)
	return &rows{X: x, Y: y, Weights: weights}, cmp.Or(xErr, yErr, weightsErr)
}

func readProblem(p *C.sqrtreg_problem) (*rows, *settings, error) {
	if p == nil {
		return nil, nil, badInput("the problem is NULL")
	}
	data, err := readRows(&p.data)
	if err != nil {
		return nil, nil, err
	}
	slopeWeights, weightsErr := reals("slope_weights", p.slope_weights)
	groups, groupsErr := integers[int]("groups", p.groups)
	s, settingsErr := parseSettings(C.GoString(p.options), groups, slopeWeights)
	if err := cmp.Or(weightsErr, groupsErr, settingsErr); err != nil {
		return nil, nil, err
	}
	if _, width := data.X.Dims(); s.Schema != nil && (s.Schema.Width != width || len(s.Schema.Columns) > 0 && len(s.Names) != width) {
		return nil, nil, badInput("the schema has the width %d, with %d names, and X has %d columns", s.Schema.Width, len(s.Names), width)
	}
	o := &s.options
	o.Weights = data.Weights
	var factorsErr, clustersErr error
	o.PenaltyFactors, factorsErr = reals("penalty_factors", p.penalty_factors)
	o.Clusters, clustersErr = integers[int]("cluster", p.cluster)
	return data, s, cmp.Or(factorsErr, clustersErr, readFolds(p, o))
}

func readFolds(p *C.sqrtreg_problem, o *sqrtreg.Options) (err error) {
	if p.validation != nil {
		o.Validation, err = readRows(p.validation)
		if err != nil {
			return fmt.Errorf("in the validation set: %w", err)
		}
	}
	splits, err := view[C.sqrtreg_split]("splits", unsafe.Pointer(p.splits), p.split_count)
	if err != nil {
		return err
	}
	for k, split := range splits {
		train, trainErr := integers[int]("train", split.train)
		test, testErr := integers[int]("test", split.test)
		if err := cmp.Or(trainErr, testErr); err != nil {
			return fmt.Errorf("in split %d (from 0): %w", k, err)
		}
		o.Splits = append(o.Splits, sqrtreg.Split{Train: train, Test: test})
	}
	var groupsErr, labelsErr error
	o.FoldBy, groupsErr = integers[int]("fold_by", p.fold_by)
	o.FoldLabels, labelsErr = integers[int]("fold_labels", p.fold_labels)
	return cmp.Or(groupsErr, labelsErr)
}
