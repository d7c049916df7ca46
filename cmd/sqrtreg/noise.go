package main

import (
	"context"
	"slices"

	"github.com/sqrtreg/sqrtreg"
)

func (j *job) defineNoise(s section, usage string) {
	defineChoice(s, &j.opts.Errors, "errors KIND", usage, sqrtreg.ClassicalErrors, sqrtreg.RobustErrors)
	j.defineLabels(s, clusterKey, "cluster NAME", "rows with one value of this column may share their noise")
	s.input(&j.clusterFile, "cluster-file", "the same, with one label a row")
}

func (j *job) checkNoise() error {
	return onlyIf(j.cmd, j.opts.Errors != sqrtreg.ClassicalErrors, "to robust errors, not to --errors classical", "cluster", "cluster-file")
}

func (j *job) readClusters(ctx context.Context) (err error) {
	if j.opts.Clusters = j.data.Labels[clusterKey]; j.clusterFile != "" {
		j.opts.Clusters, err = j.data.ReadLabels(ctx, j.clusterFile, j.reader.Options)
	}
	return within("--cluster-file", err)
}

// describeClusters counts those that have a row of positive weight.
func (j *job) describeClusters() string {
	var labels []int
	for i, label := range j.opts.Clusters {
		if j.data.Weights == nil || j.data.Weights[i] > 0 {
			labels = append(labels, label)
		}
	}
	slices.Sort(labels)
	text := count(len(slices.Compact(labels)), "cluster")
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
