package main

import (
	"context"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

func (j *job) defineColumns(s section) {
	r := &j.reader
	r.defineRoles(s, "the one named y, target, response or label")
	s.toggle(&j.opts.CountWeights, "count-weights", "a weight is a number of repeated rows, not a relative weight")
	s.columns(&r.Ignore, "ignore", "skip the columns `A,B`, or those that fit a pattern such as 'id*'")
	s.columns(&r.Categorical, "categorical", "encode the columns `A,B` as indicators, whatever they hold")
	r.defineMissing(s, "on an empty cell: error (default), drop the row, fill in the mean, or keep the gap as a level or an indicator")
	define(s, &j.opts.Degree, "degree D", wholeFrom(1), "use every monomial of the columns up to this degree")
}

// Keys of dataset's Options.Labels. Its messages spell them as flags.
const foldByKey, foldLabelsKey, clusterKey = "FoldBy", "FoldLabels", "Cluster"

func (j *job) defineModel(s section) {
	o := &j.opts
	j.penalty.define(s)
	defineChoice(s, &o.Loss, "loss sqrt|huber", "the norm of the residuals (default), or Huber's loss, which wild responses do not sway",
		sqrtreg.SquareRootLoss, sqrtreg.HuberLoss)
	define(s, &o.HuberK, "huber-k K", positive, "under huber, residuals beyond K times the noise's scale count linearly: above 1 (default 1.6)")
	defineChoice(s, &o.Pivotal, "pivotal HOW",
		"find the pivotal λ by formula or simulated (default: simulated for the group penalties and --no-standardize)",
		sqrtreg.PivotalFormula, sqrtreg.PivotalSimulated)
	s.input(&j.factorsFile, "penalty-factors", "one multiplier of λ a column: 0 leaves it unpenalised, inf excludes it")
	define(s, &o.Ridge, "ridge S", nonNegative, "add the ridge term S·‖β‖²/(2‖b‖)")
	s.toggle(&o.Positive, "positive", "keep the coefficients at or above 0")
	s.toggle(&o.Refit, "refit", "finish with least squares on the selected columns")
	s.toggle(&o.NoIntercept, "no-intercept", "hold the intercept at 0")
	s.toggle(&o.NoStandardize, "no-standardize", "penalise the coefficients in the columns' own units")
	s.toggle(&j.raw, "raw", "the paper's problem: --no-intercept --no-standardize --knee-scale 1")
}

func (j *job) defineSolver(s section) {
	o := &j.opts
	defineChoice(s, &o.Solver, "solver NAME",
		"pmm (default) takes a cheaper method where that is faster; ssn-pmm is the paper's method alone; padmm and dadmm are its far slower baselines",
		sqrtreg.PMM, sqrtreg.SSNPMM, sqrtreg.PrimalADMM, sqrtreg.DualADMM)
	j.defineLimits(s)
	define(s, &o.Seed, "seed N", parseSeed, "the seed of random folds and of the simulated pivotal λ (default 0)")
}

func (j *job) defineLimits(s section) {
	o := &j.opts
	define(s, &o.Tolerance, "tol T", fraction, "the bound on the relative gap and the KKT residual (default 1e-6)")
	define(s, &o.MaxIterations, "max-iter N", wholeFrom(1), "the most iterations at each λ (default 2000 for pmm)")
	define(s, &o.TimeLimit, "timeout TIME", parseDuration, "stop solving after this time, such as 30s")
	define(s, &o.Threads, "threads N", wholeFrom(1), "the most threads to use (default: one a core)")
}

func (j *job) defineOutput(s section, saves string) {
	s.toggle(&j.json, "json", "print the result as JSON")
	j.out.define(s, "out", saves)
	j.plot.define(s, "plot", "draw the result to an .svg, .png or .pdf file", "svg", "png", "pdf")
	s.toggle(&j.quiet, "quiet", "show no notes and no progress")
}

// settleModel turns the flags into options, all but those that need the data.
func (j *job) settleModel() error {
	p, o := &j.penalty, &j.opts
	if err := p.settle(j.cmd); err != nil {
		return err
	}
	if err := onlyIf(j.cmd, o.Loss == sqrtreg.HuberLoss, "to --loss huber", "huber-k"); err != nil {
		return err
	}
	if j.raw {
		frontend.UsePaperProblem(p.name, &p.PenaltyParameters, o)
	}
	var err error
	o.Penalty, err = p.build()
	if err != nil {
		return asUsage(err)
	}
	setsLambda := j.cmd.Flags().Lookup("lambda-c") != nil && !given(j.cmd, "lambda")
	setsKnee := p.kind().Concave && p.KneeScale == 0
	return onlyIf(j.cmd, setsLambda || setsKnee,
		"where the pivotal λ is used: by fit without --lambda, and to estimate the knee scale of SCAD and MCP", "pivotal")
}

// readModelFiles completes the options from the data and the files that go with its columns.
func (j *job) readModelFiles(ctx context.Context) (err error) {
	o := &j.opts
	if j.factorsFile != "" {
		o.PenaltyFactors, err = dataset.ReadVector(ctx, j.factorsFile, j.reader.Options)
		if err != nil {
			return within("--penalty-factors", err)
		}
	}
	if err := j.penalty.read(ctx, j.console, j.data, o.Degree, j.reader.Options); err != nil {
		return err
	}
	o.Penalty, err = j.penalty.build()
	return err
}
