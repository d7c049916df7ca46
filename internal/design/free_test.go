package design_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

func TestSeveralPanelsOfUnpenalisedColumns(t *testing.T) {
	const rows, free, cols = 150, 2*linsolve.Panel + 7, 2*linsolve.Panel + 20
	x, y := sample(rows, cols)
	factors := append(make([]float64, free), slices.Repeat([]float64{1}, cols-free)...)
	for j := free; j < free+6; j++ { // the projection takes nearly all of these, so they are measured again
		x.SetCol(j, floats.AddScaledTo(make([]float64, rows), mat.Col(nil, j-free, x), 1.0/256, mat.Col(nil, j, x)))
	}
	independent := slices.Clone(factors)
	for _, j := range []int{3, linsolve.Panel, free - 1} {
		x.SetCol(j, mat.Col(nil, j-2, x))
		independent[j] = math.Inf(1)
	}
	testenv.RoundToSingle(x)
	transform := design.Transform{Weights: transforms(rows, cols)[1].Weights, Intercept: true, Standardize: true, Factors: independent}
	want := writeOut(x, y, transform)
	transform.Factors = factors
	for _, storage := range testenv.Storages() {
		t.Run(storage.Name, func(t *testing.T) {
			view := newView(t, storage.Of(x), y, transform)
			checkView(t, view, want)
			if view.Redundant() != 3 || view.Unfinished {
				t.Errorf("%d redundant columns, want 3; unfinished: %v", view.Redundant(), view.Unfinished)
			}
		})
	}
}

func TestAStopLeavesTheLaterUnpenalisedColumnsOut(t *testing.T) {
	const rows, cols = 130, 2 * linsolve.Panel
	x, y := sample(rows, cols)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	view := newView(t, x, y, design.Transform{Factors: make([]float64, cols), Stop: ended.Err})
	if !view.Unfinished || view.Redundant() != 0 {
		t.Errorf("unfinished: %v, with %d redundant columns", view.Unfinished, view.Redundant())
	}
	var want mat.VecDense
	if err := want.SolveVec(x.Slice(0, rows, 0, linsolve.Panel), mat.NewVecDense(rows, y)); err != nil {
		t.Fatal(err)
	}
	_, support, values := view.Restore(testenv.Engine(t), nil, nil)
	if !slices.Equal(support, linsolve.Positions(linsolve.Panel)) || !floats.EqualApprox(values, want.RawVector().Data, 1e-10) {
		t.Errorf("not least squares on the first panel: %v at %v", values, support)
	}
}
