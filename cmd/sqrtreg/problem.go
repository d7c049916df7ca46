package main

import (
	"context"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
)

// problem is what a job solves: rows in memory, or their summary.
type problem interface {
	Fit(ctx context.Context, opts *sqrtreg.Options) (*sqrtreg.Model, error)
	Path(ctx context.Context, opts *sqrtreg.Options) (*sqrtreg.PathResult, error)
	CrossValidate(ctx context.Context, opts *sqrtreg.Options) (*sqrtreg.CVResult, error)
}

type inMemory struct{ *dataset.Data }

func (d inMemory) Fit(ctx context.Context, opts *sqrtreg.Options) (*sqrtreg.Model, error) {
	return sqrtreg.Fit(ctx, d.X, d.Y, opts)
}

func (d inMemory) Path(ctx context.Context, opts *sqrtreg.Options) (*sqrtreg.PathResult, error) {
	return sqrtreg.Path(ctx, d.X, d.Y, opts)
}

func (d inMemory) CrossValidate(ctx context.Context, opts *sqrtreg.Options) (*sqrtreg.CVResult, error) {
	return sqrtreg.CrossValidate(ctx, d.X, d.Y, opts)
}
