package dataset_test

import (
	"math"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func TestFurtherMarksOfAGap(t *testing.T) {
	opts := dataset.Options{NA: []string{"-200", "-99.9", "unknown"}, Missing: dataset.MissingDrop}
	provideTable(t, []int{6},
		fakeColumn{name: "a", numbers: []float64{1, -200, float64(float32(-99.9)), 4, 5, 6}},
		fakeColumn{name: "g", words: []string{"u", "u", "u", "unknown", "u", "v"}},
		fakeColumn{name: "y", numbers: []float64{1, 2, 3, 4, -200, 6}})
	for _, content := range []string{
		"a,g,y\n1,u,1\n-200.0,u,2\nunknown,u,3\n4,-200.0,4\n5,u,-2e2\n6,v,6\n",
		"a;g;y\n1;u;1\n-200,0;u;2\n-99,9;u;3\n4;unknown;4\n5;u;-200\n6;v;6\n",
		workbook(t, "a|g|y\n1|u|1\n-200|u|2\nunknown|u|3\n4|-200|4\n5|u|-200\n6|v|6"),
		parquetStart,
	} {
		data := read(t, content, opts)
		wantMatrix(t, data.X, 2, 1, 0, 6, 1)
		wantValues(t, "Dropped", data.Dropped, []int{1, 2, 3, 4})
	}
	opts.ResponseFile = writeFile(t, "unknown\n2\n3\n-200\n")
	wantValues(t, "Y", read(t, npyFile("<f8", false, "4, 1", []float64{1, 2, -200, 4}), opts).Y, []float64{2})
	wantRefusals(t, map[string]refusal{
		"by default": {"a,y\n1,1\n-200,2\n", dataset.Options{NA: opts.NA}, "line 3 … missing"},
		"sparse":     {"1 1:-200\n", dataset.Options{NA: opts.NA}, "sparse … NA"},
	})
}

func TestASchemaRemembersTheMarksOfAGap(t *testing.T) {
	train := read(t, "a,y\n1,1\n-200,2\n3,3\n", dataset.Options{NA: []string{"-200"}, Missing: dataset.MissingMean})
	opts := dataset.Options{Schema: throughJSON(t, train.Schema), Tolerant: true, NA: []string{"x"}}
	data := read(t, "a,y\n-200,1\n7,-200\nx,3\n", opts)
	wantMatrix(t, data.X, 3, 2, 7, 2)
	if !math.IsNaN(data.Y[1]) {
		t.Errorf("Y = %v", data.Y)
	}
	wantMatrix(t, read(t, npyFile("<f8", false, "2, 1", []float64{-200, 7}), opts).X, 2, 2, 7)

	dataset.ShrinkBatches(t)
	streamsAsRead(t, writeFile(t, "a,y\n"+strings.Repeat("1,2\n5,3\n", 30)+"-200,4\n"), dataset.Options{NA: []string{"-200"}, Missing: dataset.MissingKeep})
}

func TestAWidenedFloat32IsTheSameLevel(t *testing.T) {
	const widened, short = "g,y\n0.30000001192092896,1\n0.699999988079071,2\n", "g,y\n0.3,1\n0.7,2\n"
	for train, fresh := range map[string]string{widened: short, short: widened} {
		wantMatrix(t, read(t, fresh, schemaOf(t, train, dataset.Options{Categorical: []string{"g"}})).X, 2, 0, 1)
	}
}

func TestPlaceGivesTheLineOfARow(t *testing.T) {
	data := read(t, "Title\n\na,y\n1,1\n,\n2,\n\n# remark\n3,3\n4,4\n", dataset.Options{Missing: dataset.MissingDrop})
	wantValues(t, "places", []string{data.Place(0), data.Place(1), data.Place(2)}, []string{"line 4", "line 9", "line 10"})
	data, err := dataset.ReadFile(t.Context(), writeParts(t, ".csv", "a,y\n1,1\n", "a,y\n2,2\n"), dataset.Options{})
	if err != nil || data.Place(1) != `line 2 of part "part-01.csv"` {
		t.Errorf("%v, %v", data, err)
	}
}
