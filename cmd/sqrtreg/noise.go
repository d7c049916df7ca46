package main

import (
	"context"
	"errors"
	"slices"

	"github.com/sqrtreg/sqrtreg"

	"github.com/sqrtreg/sqrtreg/internal/stats"
)

func (j *job) defineNoise(s section, usage string) {
	defineChoice(s, &j.opts.Errors, "errors KIND", usage, sqrtreg.ClassicalErrors, sqrtreg.RobustErrors)
	j.defineClusters(s, "", "only infer takes a second one", clusterKey)
}

// defineClusters lets --cluster be given once for each key of the labels.
func (j *job) defineClusters(s section, more, refusal string, keys ...string) {
	labels := map[string]string{}
	j.reader.Labels = labels
	define(s, &j.reader.Labels, "cluster NAME", func(column string) (map[string]string, error) {
		free := slices.IndexFunc(keys, func(key string) bool { return labels[key] == "" })
		if free < 0 {
			return labels, errors.New(refusal)
		}
		labels[keys[free]] = column
		_, err := parseText(column)
		return labels, err
	}, "rows with one value of this column may share their noise"+more)
	s.input(&j.clusterFile, "cluster-file", "the same, with one label a row")
}

func (j *job) checkNoise() error {
	robust := j.opts.Errors == "" || j.opts.Errors == sqrtreg.RobustErrors
	return onlyIf(j.cmd, robust, "to robust errors, not to --errors "+string(j.opts.Errors), "cluster", "cluster-file")
}

func (j *job) readClusters(ctx context.Context) (err error) {
	j.opts.Clusters = j.data.Labels[clusterKey]
	if j.clusterFile != "" {
		j.opts.Clusters, err = j.data.ReadLabels(ctx, j.clusterFile, j.reader.Options)
	}
	return within("--cluster-file", err)
}

// describeClusters counts those that have a row of positive weight.
func (j *job) describeClusters() string {
	text := count(stats.CountLabels(j.opts.Clusters, j.data.Weights), "cluster")
	if column, named := j.reader.Labels[clusterKey]; named {
		text += " of " + shownName(column)
	}
	return text
}

// reportNoise says what the penalty allows for, unless that is the default.
func (j *job) reportNoise() {
	if j.opts.Clusters != nil {
		j.field("Noise", "may be uneven, and shared within %s; each column's penalty allows for that", j.describeClusters())
	} else if j.opts.Errors == sqrtreg.RobustErrors {
		j.field("Noise", "may be uneven; each column's penalty allows for that")
	}
}
