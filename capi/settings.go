//go:build cgo

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

// flags is the JSON of sqrtreg_problem.options.
type flags struct {
	Penalty   string   `json:"penalty"`
	Gamma     float64  `json:"gamma"`
	KneeScale float64  `json:"knee_scale"`
	L1Ratio   *float64 `json:"l1_ratio"`

	Loss   sqrtreg.Loss `json:"loss"`
	HuberK float64      `json:"huber_k"`

	Lambda  *float64        `json:"lambda"`
	LambdaC *float64        `json:"lambda_c"`
	Pivotal sqrtreg.Pivotal `json:"pivotal"`

	Ridge         float64  `json:"ridge"`
	Positive      bool     `json:"positive"`
	Refit         bool     `json:"refit"`
	NoIntercept   bool     `json:"no_intercept"`
	NoStandardize bool     `json:"no_standardize"`
	Raw           bool     `json:"raw"`
	Degree        int      `json:"degree"`
	CountWeights  bool     `json:"count_weights"`
	Names         []string `json:"names"`

	Schema  *dataset.Schema `json:"schema"`
	Dropped []int           `json:"dropped"`

	Errors sqrtreg.Errors `json:"errors"`

	Lambdas        []float64         `json:"lambdas"`
	NumLambdas     int               `json:"n_lambda"`
	LambdaMinRatio float64           `json:"lambda_min_ratio"`
	StopEarly      bool              `json:"stop_early"`
	MaxNonzeros    int               `json:"max_nonzeros"`
	Select         sqrtreg.Criterion `json:"select"`
	Folds          int               `json:"folds"`
	Forward        int               `json:"forward"`
	Calibrate      bool              `json:"calibrate"`
	Rule           sqrtreg.Rule      `json:"rule"`

	questionFlags

	Solver        sqrtreg.Solver `json:"solver"`
	Tolerance     float64        `json:"tol"`
	MaxIterations int            `json:"max_iter"`
	Timeout       float64        `json:"timeout"`
	Threads       int            `json:"threads"`
	Seed          uint64         `json:"seed"`
}

// settings is the flags, and what they mean to the library.
type settings struct {
	flags
	options sqrtreg.Options
}

// decode reads one JSON value that has no unknown key. No text is the zero value.
func decode[T any](what, text string) (*T, error) {
	value := new(T)
	decoder := json.NewDecoder(strings.NewReader(cmp.Or(text, "null")))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(value); err != nil {
		return nil, badInput("in the %s: %w", what, err)
	}
	if strings.TrimSpace(text[min(len(text), int(decoder.InputOffset())):]) != "" {
		return nil, badInput("the %s must be one JSON object or list, with nothing after it", what)
	}
	return value, nil
}

func parseSettings(text string, groups []int, slopeWeights []float64) (*settings, error) {
	f, err := decode[flags]("options", text)
	if err != nil {
		return nil, err
	}
	if err := (&dataset.Options{Schema: f.Schema}).Validate(); err != nil {
		return nil, inputError{err}
	}
	lambda, err := f.lambda()
	s := &settings{flags: *f, options: sqrtreg.Options{
		Loss: f.Loss, HuberK: f.HuberK, Lambda: lambda, Pivotal: f.Pivotal, Errors: f.Errors,
		Ridge: f.Ridge, Positive: f.Positive, Refit: f.Refit, NoIntercept: f.NoIntercept, NoStandardize: f.NoStandardize,
		Degree: f.Degree, CountWeights: f.CountWeights, Names: f.Names,
		Lambdas: f.Lambdas, NumLambdas: f.NumLambdas, LambdaMinRatio: f.LambdaMinRatio,
		StopEarly: f.StopEarly, MaxNonzeros: f.MaxNonzeros, Select: f.Select,
		Folds: f.Folds, Forward: f.Forward, Calibrate: f.Calibrate, Rule: f.Rule,
		Solver: f.Solver, Tolerance: f.Tolerance, MaxIterations: f.MaxIterations, TimeLimit: duration(f.Timeout),
		Threads: f.Threads, Seed: f.Seed, RowName: f.rowName,
	}}
	return s, cmp.Or(s.setPenalty(groups, slopeWeights), err)
}

func (s *settings) setPenalty(groups []int, slopeWeights []float64) (err error) {
	name := cmp.Or(s.Penalty, "l1")
	p := frontend.PenaltyParameters{Gamma: s.Gamma, KneeScale: s.KneeScale, Labels: groups, Weights: slopeWeights}
	if s.L1Ratio != nil {
		p.L1Ratio = *s.L1Ratio
		name = frontend.WithL1Ratio(name, p.L1Ratio)
	}
	if s.Raw {
		frontend.UsePaperProblem(name, &p, &s.options)
	}
	if frontend.KindOf(name).Grouped && groups == nil && s.Schema != nil {
		p.Labels, err = frontend.DefaultGroups(s.Schema, s.Degree)
		if err != nil {
			return err
		}
	}
	s.options.Penalty, err = frontend.NamedPenalty(name, p)
	return err
}

// data presents a problem as the command has it after reading a file.
func (s *settings) data(x mat.Matrix, y []float64) *dataset.Data {
	_, width := x.Dims()
	schema := cmp.Or(s.Schema, &dataset.Schema{Width: width})
	return &dataset.Data{X: x, Y: y, Weights: s.options.Weights, Names: s.Names, Schema: schema}
}

func (f *flags) rowName(row int) string {
	return fmt.Sprintf("row %d (from 0)", frontend.DataRow(row, f.Dropped))
}

func (f *flags) lambda() (pivotal sqrtreg.Lambda, err error) {
	switch {
	case f.Lambda != nil && f.LambdaC != nil:
		return pivotal, badInput("give either lambda or lambda_c, not both")
	case f.Lambda != nil:
		return sqrtreg.Fixed(*f.Lambda), nil
	case f.LambdaC != nil:
		return sqrtreg.PivotalTimes(*f.LambdaC), nil
	}
	return pivotal, nil
}

// duration rounds away from 0, which would mean no limit, and does not overflow.
func duration(seconds float64) time.Duration {
	const longest = 1 << 62
	return time.Duration(math.Copysign(min(math.Ceil(math.Abs(seconds)*float64(time.Second)), longest), seconds))
}
