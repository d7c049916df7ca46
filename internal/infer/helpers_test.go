package infer_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/synth"
)

var methods = []sqrtreg.Method{sqrtreg.Debiased, sqrtreg.DoubleSelection}

// drawn returns correlated columns, of which three have coefficient 1.
func drawn(rows, columns int, rho float64) (*mat.Dense, []float64) {
	instance := testenv.Must(synth.AR{Rows: rows, Cols: columns, Rho: rho, Nonzeros: 3, Noise: 0.5}.Draw(1))
	return mat.DenseCopyOf(instance.X), instance.Y
}

func infer(t testing.TB, x mat.Matrix, y []float64, o sqrtreg.Options, q sqrtreg.Question) *sqrtreg.Inference {
	t.Helper()
	result, err := sqrtreg.Infer(t.Context(), x, y, &o, &q)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func upTo(n int) []int { return runsOf(1, n) }

func runsOf(length, rows int) []int {
	labels := make([]int, rows)
	for i := range labels {
		labels[i] = i / length
	}
	return labels
}

// noises returns the options of the three kinds of errors.
func noises(rows int) []sqrtreg.Options {
	return []sqrtreg.Options{{Errors: sqrtreg.ClassicalErrors}, {}, {Clusters: runsOf(5, rows)}}
}

// same requires equal estimates, all of them estimable.
func same(t *testing.T, got, want []sqrtreg.Estimate, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || len(got) == 0 {
		t.Fatalf("%d estimates, want %d", len(got), len(want))
	}
	numbers := func(c sqrtreg.Estimate, se float64) []float64 {
		return []float64{c.Value / se, c.SE / se, c.Lower / se, c.Upper / se, c.DF, c.P, c.PAdjusted}
	}
	for k, c := range want {
		if !slices.Equal(got[k].Controls, c.Controls) {
			t.Fatalf("the controls of %s are %v, want %v", c.Name, got[k].Controls, c.Controls)
		}
		testenv.AllNear(t, c.Name, numbers(got[k], c.SE), numbers(c, c.SE), tolerance)
	}
}

func notEstimable(t *testing.T, c sqrtreg.Estimate, phrase string) {
	t.Helper()
	numbers := []float64{c.Value, c.SE, c.Lower, c.Upper, c.DF, c.T, c.P, c.PAdjusted}
	if !strings.Contains(c.Note, phrase) || slices.ContainsFunc(numbers, func(v float64) bool { return !math.IsNaN(v) }) {
		t.Errorf("got %+v, want no numbers and a note with %q", c, phrase)
	}
}

func noted(t *testing.T, result *sqrtreg.Inference, phrase string) {
	t.Helper()
	if !strings.Contains(strings.Join(result.Notes, " "), phrase) {
		t.Errorf("the notes are %q, want one with %q", result.Notes, phrase)
	}
}
