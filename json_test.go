package sqrtreg_test

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/pmm"
)

func load[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return value
}

func reloaded[T any](t *testing.T, value T) T {
	t.Helper()
	return load[T](t, string(testenv.Must(json.Marshal(value))))
}

func TestALambdaSurvivesJSONAndText(t *testing.T) {
	for text, want := range map[string]sqrtreg.Lambda{
		"pivotal": {}, "0": sqrtreg.Fixed(0), "1e-07": sqrtreg.Fixed(1e-7), "1*pivotal": sqrtreg.PivotalTimes(1), "0.5*pivotal": sqrtreg.PivotalTimes(0.5),
	} {
		got := sqrtreg.Fixed(9)
		if err := got.UnmarshalText([]byte(text)); err != nil || got != want || want.String() != text || reloaded(t, want) != want {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
	if load[sqrtreg.Lambda](t, "2") != sqrtreg.Fixed(2) || load[sqrtreg.Lambda](t, "{ }") != (sqrtreg.Lambda{}) {
		t.Error("a number, or what a release wrote, was misread")
	}
	for _, bad := range []string{`"twice"`, `""`, `[2]`, `{"number":2}`} {
		testenv.Refused(t, json.Unmarshal([]byte(bad), new(sqrtreg.Lambda)), "it must be a number")
	}
}

func TestOptionsSurviveJSON(t *testing.T) {
	labels := []int{0, 0, 1}
	for _, p := range []sqrtreg.Penalty{
		nil, sqrtreg.L0{}, sqrtreg.L1{}, sqrtreg.SCAD{Gamma: 4}, sqrtreg.MCP{Gamma: 4}, sqrtreg.Group{Labels: labels}, sqrtreg.SparseGroup{Labels: labels, L1Ratio: 0.1},
		sqrtreg.GroupSCAD{Labels: labels}, sqrtreg.GroupMCP{Labels: labels, KneeScale: 1}, sqrtreg.SLOPE{Weights: []float64{2, 1}}, sqrtreg.Custom{Name: "mine"},
	} {
		want := sqrtreg.Options{
			Penalty: p, Lambda: sqrtreg.Fixed(2), PenaltyFactors: []float64{0, 0.1, math.Inf(1)}, Seed: math.MaxUint64, TimeLimit: time.Minute,
			Splits: []sqrtreg.Split{{Train: []int{1}, Test: []int{0}}}, Validation: &sqrtreg.Validation{Y: []float64{1}}, Solver: sqrtreg.SSNPMM,
		}
		if got := reloaded(t, want); !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	testenv.Refused(t, json.Unmarshal([]byte(`{"Penalty":{"Gamma":3}}`), new(sqrtreg.Options)), `its Kind is ""`)
}

func TestWhatAReleaseWroteOrReadStillLoads(t *testing.T) {
	if got := load[sqrtreg.SCAD](t, `{"Gamma":4,"KneeScale":0}`); got.Gamma != 4 {
		t.Errorf("got %v", got)
	}
	mcp := new(sqrtreg.MCP)
	o := sqrtreg.Options{Penalty: mcp, Folds: 3}
	if err := json.Unmarshal([]byte(`{"degree":2,"Lambda":{},"Penalty":{"Gamma":4}}`), &o); err != nil || o.Degree != 2 || o.Folds != 3 || mcp.Gamma != 4 {
		t.Errorf("got %v, %v", o, err)
	}
	cv := load[sqrtreg.CVResult](t, `{"Lambdas":[2],"MSE":[3],"SE":[1],"LambdaMin":2,"Model":null,"End":"whole_grid"}`)
	if cv.MSE[0] != 3 || cv.LambdaMin != 2 || cv.End != sqrtreg.WholeGrid {
		t.Errorf("got %v", cv)
	}
}

func TestResultsThatAreNotFiniteSurviveJSON(t *testing.T) {
	random, nan := testenv.NewRandom(1), math.NaN()
	path := testenv.Must(sqrtreg.Path(t.Context(), random.Matrix(8, 20), random.Vector(8), &sqrtreg.Options{Select: sqrtreg.BIC, NumLambdas: 5}))
	if got := reloaded(t, path); !math.IsInf(got.Scores[4], 1) || !slices.Equal(got.Scores, path.Scores) || len(got.Models) != 5 {
		t.Errorf("got %v, want %v", got, path)
	}
	if got := reloaded(t, sqrtreg.CVResult{MSE: []float64{1, nan}, Folds: 2}); got.MSE[0] != 1 || !math.IsNaN(got.MSE[1]) || got.Folds != 2 {
		t.Errorf("got %v", got)
	}
	if got := reloaded(t, sqrtreg.Score{RMSE: 1, R2: nan}); got.RMSE != 1 || !math.IsNaN(got.R2) {
		t.Errorf("got %v", got)
	}
	if got := reloaded(t, sqrtreg.Inference{Estimates: []sqrtreg.Estimate{{P: nan, Value: 2}}}).Estimates[0]; got.Value != 2 || !math.IsNaN(got.P) {
		t.Errorf("got %v", got)
	}
}

func TestLogsShowValuesAndNoAddresses(t *testing.T) {
	random := testenv.NewRandom(2)
	x, y := random.Matrix(30, 3), random.Vector(30)
	o := &sqrtreg.Options{
		Penalty: sqrtreg.SCAD{}, Lambda: sqrtreg.Fixed(2), NumLambdas: 3, Weights: slices.Repeat([]float64{1}, 30),
		Validation: &sqrtreg.Validation{X: x, Y: y}, Progress: func(sqrtreg.Progress) {},
	}
	for _, c := range []struct {
		value any
		want  string
	}{
		{o, "scad"}, {*o, "Lambda"}, {(*sqrtreg.Options)(nil), "v"}, {sqrtreg.Options{Ridge: math.NaN()}, "NaN"},
		{sqrtreg.MCP{}, "mcp"}, {&sqrtreg.Options{Penalty: &sqrtreg.GroupMCP{}}, "group-mcp"},
		{sqrtreg.Progress{Step: &pmm.Progress{Iteration: 77, Error: math.Inf(1)}}, "77"},
		{testenv.Must(sqrtreg.CrossValidate(t.Context(), x, y, o)), "scad"},
		{testenv.Must(sqrtreg.Path(t.Context(), x, y, o)), "scad"},
		{sqrtreg.Inference{Lags: new(77)}, "77"}, {sqrtreg.Score{R2: math.NaN()}, "R2"},
	} {
		var text, object bytes.Buffer
		slog.New(slog.NewTextHandler(&text, nil)).Info("", "v", c.value)
		slog.New(slog.NewJSONHandler(&object, nil)).Info("", "v", c.value)
		for _, line := range []string{text.String(), object.String()} {
			if !strings.Contains(line, c.want) || strings.Contains(line, "0x") || strings.Contains(line, "!") {
				t.Errorf("want %q in %s", c.want, line)
			}
		}
	}
	const want = "{Penalty:scad Lambda:2 Weights:[30 values] NumLambdas:3 Validation:{X:*mat.Dense Y:[30 values]} Progress:func}"
	if o.String() != want {
		t.Errorf("got %v", o)
	}
}
