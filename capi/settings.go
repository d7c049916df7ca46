//go:build cgo

package main

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

// flags is the JSON of sqrtreg_problem.options.
type flags struct {
	Penalty   string   `json:"penalty"`
	Gamma     float64  `json:"gamma"`
	KneeScale float64  `json:"knee_scale"`
	L1Ratio   *float64 `json:"l1_ratio"`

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

	Errors sqrtreg.Errors `json:"errors"`

	Lambdas        []float64         `json:"lambdas"`
	NumLambdas     int               `json:"n_lambda"`
	LambdaMinRatio float64           `json:"lambda_min_ratio"`
	StopEarly      bool              `json:"stop_early"`
	MaxNonzeros    int               `json:"max_nonzeros"`
	Select         sqrtreg.Criterion `json:"select"`
	Folds          int               `json:"folds"`
	Rule           sqrtreg.Rule      `json:"rule"`

	Of     []int              `json:"of"`
	Keep   []int              `json:"keep"`
	Method sqrtreg.Method     `json:"method"`
	Level  float64            `json:"level"`
	Adjust sqrtreg.Adjustment `json:"adjust"`

	Solver        sqrtreg.Solver `json:"solver"`
	Tolerance     float64        `json:"tol"`
	MaxIterations int            `json:"max_iter"`
	Timeout       float64        `json:"timeout"`
	Threads       int            `json:"threads"`
	Seed          uint64         `json:"seed"`
}

// settings is what the flags mean to the library.
type settings struct {
	options  sqrtreg.Options
	question sqrtreg.Question
}

func parseSettings(text string, groups []int, slopeWeights []float64) (*settings, error) {
	var f flags
	decoder := json.NewDecoder(strings.NewReader(cmp.Or(text, "{}")))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&f); err != nil {
		return nil, badInput("in the options: %w", err)
	}
	if strings.TrimSpace(text[min(len(text), int(decoder.InputOffset())):]) != "" {
		return nil, badInput("the options must be one JSON object, with nothing after it")
	}
	if f.Raw {
		f.usePaperProblem()
	}
	penalty, penaltyErr := f.penalty(groups, slopeWeights)
	lambda, lambdaErr := f.lambda()
	question := sqrtreg.Question{Of: f.Of, Keep: f.Keep, Method: f.Method, Level: f.Level, Adjust: f.Adjust}
	return &settings{question: question, options: sqrtreg.Options{
		Penalty: penalty, Lambda: lambda, Pivotal: f.Pivotal, Errors: f.Errors,
		Ridge: f.Ridge, Positive: f.Positive, Refit: f.Refit, NoIntercept: f.NoIntercept, NoStandardize: f.NoStandardize,
		Degree: f.Degree, CountWeights: f.CountWeights, Names: f.Names,
		Lambdas: f.Lambdas, NumLambdas: f.NumLambdas, LambdaMinRatio: f.LambdaMinRatio,
		StopEarly: f.StopEarly, MaxNonzeros: f.MaxNonzeros, Select: f.Select, Folds: f.Folds, Rule: f.Rule,
		Solver: f.Solver, Tolerance: f.Tolerance, MaxIterations: f.MaxIterations, TimeLimit: duration(f.Timeout),
		Threads: f.Threads, Seed: f.Seed,
	}}, cmp.Or(penaltyErr, lambdaErr)
}

func (f *flags) usePaperProblem() {
	f.NoIntercept, f.NoStandardize, f.KneeScale = true, true, cmp.Or(f.KneeScale, 1)
	isGrouped := func(kind frontend.PenaltyKind) bool { return kind.Name == f.Penalty && kind.Grouped }
	if !slices.ContainsFunc(frontend.PenaltyKinds(), isGrouped) {
		f.Pivotal = cmp.Or(f.Pivotal, sqrtreg.PivotalFormula)
	}
}

// penalty lets l1_ratio decide between group and sparse-group, as the command does.
func (f *flags) penalty(groups []int, slopeWeights []float64) (sqrtreg.Penalty, error) {
	name := cmp.Or(f.Penalty, "l1")
	p := frontend.PenaltyParameters{Gamma: f.Gamma, KneeScale: f.KneeScale, Labels: groups, Weights: slopeWeights}
	if f.L1Ratio != nil && (name == "group" || name == "sparse-group") {
		if name, p.L1Ratio = "sparse-group", *f.L1Ratio; p.L1Ratio == 0 {
			name = "group"
		}
	}
	return frontend.NamedPenalty(name, p)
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
