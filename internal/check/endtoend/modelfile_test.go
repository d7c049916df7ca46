package endtoend

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func load(file []byte) (*sqrtreg.Model, error) {
	m := new(sqrtreg.Model)
	return m, json.Unmarshal(file, m)
}

// spell writes every field with all of its digits, and NaN as equal to itself.
func spell(m *sqrtreg.Model) string {
	flat := *m
	flat.Calibration = nil
	return fmt.Sprintf("%+v %+v", flat, m.Calibration)
}

func TestASavedModelIsExactlyTheSame(t *testing.T) {
	d := everyday(150)
	names := cycle(everydayCols, `a "b"`, "größe\n", "<c>")
	eachOf(t, calls, true, func(t *testing.T, v variant) {
		for _, m := range slices.Concat(
			v.models(t, d.mapY(1e-30/3, 0), sqrtreg.Options{Names: names}),
			v.models(t, d, sqrtreg.Options{Degree: 2, Refit: true}),
			v.models(t, d.mapY(0, 1), sqrtreg.Options{}),
		) {
			m.Schema = json.RawMessage(`{"width":12}`)
			loaded := must(load(must(json.Marshal(m))(t)))(t)
			if spell(loaded) != spell(m) {
				t.Errorf("saved  %s\nloaded %s", spell(m), spell(loaded))
			}
			if x := v.storage.Of(d.x); !slices.Equal(must(loaded.Predict(x))(t), must(m.Predict(x))(t)) {
				t.Error("the predictions differ")
			}
		}
	})
}

func TestTheExtremesOfAFloatSurvive(t *testing.T) {
	for _, value := range []float64{math.MaxFloat64, -math.SmallestNonzeroFloat64, math.Nextafter(1, 2), math.Copysign(0, -1)} {
		m := &sqrtreg.Model{Inputs: 1, Columns: 1, Intercept: value, Gap: value, Coefficients: []sqrtreg.Coefficient{{Value: value}}}
		if loaded := must(load(must(json.Marshal(m))(t)))(t); spell(loaded) != spell(m) {
			t.Errorf("%v came back as %s", value, spell(loaded))
		}
	}
}

// The fixture was saved by the first release. Never change it: add another for a new format.
func fixture(t fataler, name string) []byte {
	t.Helper()
	return must(os.ReadFile(filepath.Join("..", "..", "..", "testdata", "format1", name)))(t)
}

func TestAModelOfFormat1OpensWholeAndPredictsTheSame(t *testing.T) {
	file := fixture(t, "model.json")
	m := must(load(file))(t)

	var saved, again map[string]any
	if err := errors.Join(json.Unmarshal(file, &saved), json.Unmarshal(must(json.Marshal(m))(t), &again)); err != nil {
		t.Fatal(err)
	}
	for field, want := range saved {
		if got, kept := again[field]; field != "format" && (!kept || !reflect.DeepEqual(got, want)) {
			t.Errorf("%s was %v, and is now %v", field, want, got)
		}
	}

	var schema dataset.Schema
	if err := json.Unmarshal(m.Schema, &schema); err != nil {
		t.Fatal(err)
	}
	rows := must(dataset.Read(t.Context(), bytes.NewReader(fixture(t, "rows.csv")), dataset.Options{Schema: &schema}))(t)
	// The response of these rows is their prediction. Processors differ in the last bits of a sum.
	testenv.AllNear(t, "the predictions", must(m.Predict(rows.X))(t), rows.Y, 1e-14*largest(rows.Y))
}

const smallestModel = `{"format":1,"inputs":2,"degree":2,"columns":6,"intercept":1,"coefficients":[{"index":1,"value":2},{"index":4,"value":3}]}`

func TestAModelNeedsOnlyWhatPredictsAndMayHoldMore(t *testing.T) {
	m := must(load([]byte(strings.Replace(smallestModel, "{", `{"from_a_later_release":[1],`, 1))))(t)
	testenv.AllNear(t, "the prediction", must(m.Predict(mat.NewDense(1, 2, []float64{5, 7})))(t), []float64{1 + 2*5 + 3*5*7}, 0)
	if !math.IsNaN(m.Gap) {
		t.Errorf("a gap that was never given is %v", m.Gap)
	}
}

func TestANewerFormatIsRefusedWhateverElseItHolds(t *testing.T) {
	_, err := load([]byte(`{"coefficients":"packed","format":3}`))
	testenv.Refused(t, err, "format 3, and this release reads formats up to 2: upgrade")
}

func TestADamagedModelIsRefusedAndReplacesNothing(t *testing.T) {
	m := must(load([]byte(smallestModel)))(t)
	before := spell(m)
	for _, c := range [][3]string{
		{smallestModel, `null`, "no format number"},
		{smallestModel, `[1]`, "no format number"},
		{smallestModel, `{"format":1,"path":[],"selected":null}`, "not a whole model"},
		{smallestModel, `x,y`, "no JSON"},
		{`"format":1,`, ``, "no format number"},
		{`"format":1`, `"format":0`, "no format number"},
		{`"format":1`, `"format":"1"`, "no format number"},
		{`"intercept":1,`, ``, "needs an intercept"},
		{`"intercept":1`, `"intercept":null`, "needs an intercept"},
		{`"intercept":1`, `"intercept":1e999`, "damaged"},
		{`"degree":2,`, ``, "a degree"},
		{`"degree":2`, `"degree":-1`, "degree -1"},
		{`"degree":2`, `"degree":3`, "6 columns, but 2 inputs at degree 3 give 10"},
		{`"inputs":2,`, ``, "0 inputs"},
		{`"inputs":2`, `"inputs":2000000000`, "more than 50000000 columns"},
		{`"columns":6`, `"columns":6.5`, "damaged"},
		{`"index":4`, `"index":6`, "index 6"},
		{`"index":4`, `"index":1`, "must increase"},
		{`"index":1`, `"index":-1`, "index -1"},
		{`"index":4,`, ``, "coefficient 1 (from 0) needs an index"},
		{`"value":2`, `"value":null`, "coefficient 0 (from 0) needs an index and a value"},
		{`"value":2`, `"value":"2"`, "damaged"},
	} {
		testenv.Refused(t, m.UnmarshalJSON([]byte(strings.Replace(smallestModel, c[0], c[1], 1))), c[2])
	}
	for length := range len(smallestModel) {
		testenv.Refused(t, m.UnmarshalJSON([]byte(smallestModel[:length])), "damaged")
	}
	if spell(m) != before {
		t.Errorf("the model has become %s", spell(m))
	}
}

func TestASmallFileCannotClaimMuchMemory(t *testing.T) {
	const file = `{"format":1,"inputs":49999999,"degree":1,"columns":50000000,"intercept":0,"coefficients":[]}`
	if bytes := allocated(func() { must(load([]byte(file)))(t) }); bytes > 1<<20 {
		t.Errorf("loading took %d bytes", bytes)
	}
}

func TestAModelThatCouldNotBeLoadedIsNotSaved(t *testing.T) {
	_, err := json.Marshal(sqrtreg.Model{Inputs: 1, Columns: 1, Coefficients: []sqrtreg.Coefficient{{Value: nan}}})
	testenv.Refused(t, err, "index 0 is NaN")
}

func FuzzLoadAndPredict(f *testing.F) {
	f.Add(fixture(f, "model.json"), 0.5)
	f.Add([]byte(smallestModel), -1e200)
	f.Add([]byte(`{"format":1,"inputs":1,"degree":0,"columns":1,"intercept":0,"coefficients":[],"gap":null,"schema":null}`), nan)
	f.Fuzz(func(t *testing.T, file []byte, entry float64) {
		var m sqrtreg.Model
		if err := m.UnmarshalJSON(file); err != nil {
			testenv.Refused(t, err, "model")
			return
		}
		saved := must(json.Marshal(m))(t)
		if again := must(json.Marshal(must(load(saved))(t)))(t); !bytes.Equal(again, saved) {
			t.Errorf("saved as %s, and then as %s", saved, again)
		}
		inputs := min(m.Inputs, 100)
		predicted, err := m.Predict(mat.NewDense(2, inputs, cycle(2*inputs, entry, 1, -2)))
		if err != nil {
			testenv.Refused(t, err, "")
		} else if len(predicted) != 2 || floats.HasNaN(predicted) || largest(predicted) == inf {
			t.Errorf("the predictions are %v", predicted)
		}
	})
}
