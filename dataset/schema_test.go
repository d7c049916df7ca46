package dataset_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

const training = "a,y,zone,who,b\n1,10,n,Al,2\n3,20,s,Bo,4\n5,30,w,Cy,6\n7,40,n,Di,8\n"

func schemaOf(t *testing.T, content string, opts dataset.Options) dataset.Options {
	t.Helper()
	return dataset.Options{Schema: throughJSON(t, read(t, content, opts).Schema)}
}

func TestNewDataGetsTheModelsColumns(t *testing.T) {
	opts := schemaOf(t, training, dataset.Options{})
	for name, c := range map[string]struct {
		content string
		y       []float64
	}{
		"same layout":         {"a,y,zone,who,b\n9,50,s,Ed,0.5\n", []float64{50}},
		"another order":       {"extra;b;zone;a\noops;0,5;s;9\n", nil},
		"another case":        {"A,Y,Zone,B\n9,50,S,0.5\n", []float64{50}},
		"blank response":      {"a,y,zone,b\n9,,s,0.5\n", nil},
		"no header":           {"9,50,s,Ed,0.5\n", []float64{50}},
		"no header, response": {"9,s,Ed,0.5\n", nil},
		"predictors alone":    {"9,s,0.5\n", nil},
	} {
		t.Run(name, func(t *testing.T) {
			data := read(t, c.content, opts)
			wantMatrix(t, data.X, 1, 9, 0, 1, 0, 0.5)
			wantValues(t, "Y", data.Y, c.y)
			wantValues(t, "Names", data.Names, []string{"a", "zone=n", "zone=s", "zone=w", "b"})
		})
	}
	wantRefusals(t, map[string]refusal{
		"absent columns": {"zone,y\nn,1\n", opts, `lacks 2 columns … "a", "b"`},
		"unseen level":   {"a,zone,b\n1,n,2\n1,e,2\n", opts, `line 3, column 2 ("zone") … "e" … "n", "s", "w"`},
		"missing value":  {"a,zone,b\n1,n,\n", opts, "line 2, column 3 … Missing"},
		"wrong width":    {"1,2\n", opts, "2 columns … needs 3"},
	})
}

func TestNewDataIsFilledWithTheTrainingMeans(t *testing.T) {
	opts := schemaOf(t, training, dataset.Options{Missing: dataset.MissingMean})
	wantMatrix(t, read(t, "a,zone,b\n,,1\n100,w,\n", opts).X, 2, 4, 0.5, 0.25, 0.25, 1, 100, 0, 0, 1, 5)
}

func TestNumericNamesAndLevelsStillMatch(t *testing.T) {
	opts := schemaOf(t, "y,10,20\n1,1,5\n2,2,6\n", dataset.Options{Categorical: []string{"10"}})
	wantMatrix(t, read(t, "20,10\n7,2.0\n", opts).X, 1, 1, 7)
}

func TestLIBSVMKeepsItsWidthAndBase(t *testing.T) {
	opts := schemaOf(t, "1 0:1 3:2\n", dataset.Options{})
	wantMatrix(t, read(t, "5 1:7\n", opts).X, 1, 0, 7, 0, 0)
	data := read(t, "1:7 9:1\n", opts)
	wantMatrix(t, data.X, 1, 0, 7, 0, 0)
	wantValues(t, "Y", data.Y, nil)
	wantText(t, strings.Join(data.Notes, "\n"), "above 3")
	opts.Format = dataset.LIBSVM
	wantMatrix(t, read(t, "5\n6\n", opts).X, 2, 0, 0, 0, 0, 0, 0, 0, 0)

	wantRefusals(t, map[string]refusal{"other base": {"1 0:1\n", schemaOf(t, "1 2:1\n", dataset.Options{}), "line 1 … IndexBase=0"}})
}

func TestModelsCrossFormats(t *testing.T) {
	fromMatrix := schemaOf(t, "1 2:1\n", dataset.Options{})
	for _, content := range []string{"x2,x1\n4,3\n", "3,4\n", "y,a,b\n0,3,4\n", npyFile("<f8", false, "1, 2", []float64{3, 4})} {
		wantMatrix(t, read(t, content, fromMatrix).X, 1, 3, 4)
	}
	fromTable := schemaOf(t, clean, dataset.Options{})
	for _, content := range []string{"0 1:3 2:4\n", npyFile("<i1", false, "1, 2", []int8{3, 4}), npyFile("<i1", false, "1, 3", []int8{0, 3, 4})} {
		wantMatrix(t, read(t, content, fromTable).X, 1, 3, 4)
	}
}

func TestDamagedSchemasAreRefused(t *testing.T) {
	for _, text := range []string{
		`{}`,
		`{"width": 2000000000}`,
		`{"width": 1, "index_base": 2}`,
		`{"width": 1, "response_field": 3}`,
		`{"width": 2, "fields": 1, "columns": [{"name": "a", "field": 1, "means": [0]}]}`,
		`{"width": 1, "fields": 1, "columns": [{"name": "a", "field": 2, "means": [0]}]}`,
		`{"width": 1, "fields": 1, "columns": [{"name": "a", "field": 1}]}`,
		`{"width": 1, "fields": 1, "columns": [{"name": "a", "field": 1, "levels": ["u", "u"], "means": [0]}]}`,
		`{"width": 2, "fields": 2, "columns": [{"name": "a", "field": 1, "means": [0]}, {"name": "a", "field": 2, "means": [0]}]}`,
	} {
		var schema dataset.Schema
		if err := json.Unmarshal([]byte(text), &schema); err != nil {
			t.Fatal(err)
		}
		_, err := dataset.Read(t.Context(), strings.NewReader(clean), dataset.Options{Schema: &schema})
		wantError(t, err, "schema is damaged")
	}
}
