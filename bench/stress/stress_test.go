package main

import (
	"errors"
	"math"
	"testing"

	"github.com/sqrtreg/sqrtreg/internal/check/verify"
)

func TestQuickSlice(t *testing.T) {
	const count = 1000
	var outcomes []outcome
	for _, through := range entries {
		outcomes = append(outcomes, attemptAll(through, 1, count, 2)...)
	}
	unsolved := 0
	for _, o := range outcomes {
		switch o.verdict {
		case converged:
		case unproved, stopped:
			unsolved++
			t.Log(o)
		default:
			t.Error(o)
		}
	}
	if float64(len(outcomes)-unsolved) < leastConverged*float64(len(outcomes)) {
		t.Errorf("%d of %d did not converge", unsolved, len(outcomes))
	}
}

func TestJudge(t *testing.T) {
	for _, c := range []struct {
		gap, objective float64
		err            error
		want           verdict
	}{
		{1e-7, 2, nil, converged},
		{2e-6, 2, nil, falseClaim},
		{1e-7, 2.000001, nil, falseClaim},
		{1e-7, math.NaN(), nil, notFinite},
		{math.NaN(), 2, nil, notFinite},
		{0.5, 2, errors.New("stalled"), stopped},
	} {
		if got := judge(verify.Certificate{Objective: 2, Error: c.gap}, c.objective, c.err).verdict; got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
