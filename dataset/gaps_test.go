package dataset_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func TestKeptGapsAreLevelsAndIndicators(t *testing.T) {
	const content = "y,a,pool,zone,b\n1,2,yes,n,1\n2,,,NA,2\n,100,yes,w,\n4,4,,s,3\n5,9,yes,n,4\n"
	data := read(t, content, dataset.Options{Missing: dataset.MissingKeep})
	wantValues(t, "Names", data.Names, []string{"a", "a is missing", "pool=yes", "zone is missing", "zone=n", "zone=s", "b"})
	wantValues(t, "Groups", data.Groups, []int{0, 0, 1, 2, 2, 2, 3})
	wantValues(t, "Dropped", data.Dropped, []int{2})
	wantMatrix(t, data.X, 4,
		2, 0, 1, 0, 1, 0, 1,
		5, 1, 0, 1, 0, 0, 2,
		4, 0, 0, 0, 0, 1, 3,
		9, 0, 1, 0, 1, 0, 4)

	const fresh = "a,pool,zone,b\nNA,NA,,NA\n"
	opts := dataset.Options{Schema: throughJSON(t, data.Schema)}
	wantMatrix(t, read(t, fresh, opts).X, 1, 5, 1, 0, 1, 0, 0, 2.5)
	opts.Missing = dataset.MissingMean
	wantMatrix(t, read(t, fresh, opts).X, 1, 5, 0.25, 0.5, 0.25, 0.5, 0.25, 2.5)

	matrix := read(t, npyFile("<f8", false, "3,", []float64{1, math.NaN(), 3}), dataset.Options{NoResponse: true, Missing: dataset.MissingKeep})
	wantMatrix(t, matrix.X, 3, 1, 0, 2, 1, 3, 0)
}

func TestOneMessageShowsAllGapsAndRemedies(t *testing.T) {
	const content = "a,p,q,y\n1,NA,1,1\n2,NA,NA,2\n3,NA,NA,3\n,7,NA,4\n5,NA,NA,\n"
	const picture = `5 of 5 rows have gaps: 4 in "p", 4 in "q", 1 in "a", 1 in "y" … Missing=keep keeps 4 rows … Missing=mean keeps 4 rows … ` +
		"Missing=drop keeps 0 rows, or 3 with Ignore on the 2 columns"
	wantRefusals(t, map[string]refusal{
		"default": {content: content, mention: `line 2, column 2 ("p") … ` + picture},
		"drop":    {content, dataset.Options{Missing: dataset.MissingDrop}, "every row … " + picture},
	})
}

func TestARowOfEmptyCellsKeepsItsPlace(t *testing.T) {
	for content, dropped := range map[string][]int{
		"a,b\n1,1\n,\n3,3\n":                    {1},
		"a\n1\n\"\"\n3\n":                       {1},
		"a\tb\n1\t1\n\t\n3\t3\n\t\n":            {1},
		"a;b\n;\n1;1\n\n;\n# remark\n3;3\n":     {0, 2},
		"a,b\n1,1\n\n3,3\n,\n,\n":               nil,
		"T,\n,\na,b\n1,1\n3,3\n,\nTotal,4\n,\n": nil,
	} {
		data := read(t, content, dataset.Options{NoResponse: true})
		wantValues(t, content, data.Dropped, dropped)
		wantValues(t, content, mat.Col(nil, 0, data.X), []float64{1, 3})
		if strings.Contains(strings.Join(data.Notes, ""), "nothing but empty cells") != (dropped != nil) {
			t.Errorf("%q has the notes %q", content, data.Notes)
		}
	}
	const content = "a,b\n1,1\n,\n3,5\n"
	for _, response := range []string{"7\n9\n", "7\n8\n9\n", "7\nNA\n9\n"} {
		data := read(t, content, dataset.Options{ResponseFile: writeFile(t, response), Missing: dataset.MissingError})
		wantValues(t, response, data.Y, []float64{7, 9})
		if labels, err := data.ReadLabels(t.Context(), writeFile(t, response), dataset.Options{}); err != nil || len(labels) != 2 || labels[0] == labels[1] {
			t.Errorf("%q gives the labels %v, %v", response, labels, err)
		}
	}
	for _, response := range []string{"y\n7\n\"\"\n9\n", workbook(t, "y\n7\n\n9")} {
		const full = "a\n1\n2\n3\n"
		opts := dataset.Options{ResponseFile: writeFile(t, response)}
		wantRefusals(t, map[string]refusal{"gap": {full, opts, " 3: value 2 is missing … Missing=drop"}})
		opts.Missing = dataset.MissingDrop
		wantMatrix(t, read(t, full, opts).X, 2, 1, 3)
	}
	opts := schemaOf(t, content, dataset.Options{NoResponse: true, Missing: dataset.MissingMean})
	opts.Tolerant = true
	wantMatrix(t, read(t, content, opts).X, 3, 1, 1, 2, 3, 3, 5)
}

func tolerant(t *testing.T, used ...bool) dataset.Options {
	opts := schemaOf(t, training, dataset.Options{})
	opts.Tolerant, opts.Used = true, used
	return opts
}

func TestTolerantReadingNeedsOnlyWhatIsUsed(t *testing.T) {
	onlyB := tolerant(t, false, false, false, false, true)
	for _, content := range []string{"b\n0.5\n", "b\n0,5\n", "a,zone,b\noops,mars,0.5\n", "zone,b,a\n,0.5,\n", ",,,,0.5\n"} {
		wantMatrix(t, read(t, content, onlyB).X, 1, 0, 0, 0, 0, 0.5)
	}
	wantMatrix(t, read(t, "other\n1\n2\n", tolerant(t, make([]bool, 5)...)).X, 2, make([]float64, 10)...)

	onlyNorth := tolerant(t, false, true, false, false, false)
	data := read(t, "zone\nZone 1\nn\nZone 2\n", onlyNorth)
	wantMatrix(t, data.X, 3, 0, 0.5, 0.25, 0.25, 0, 0, 1, 0, 0, 0, 0, 0.5, 0.25, 0.25, 0)
	wantText(t, strings.Join(data.Notes, "\n"), `2 rows, first "Zone 1" on line 2`)

	wantMatrix(t, read(t, "zone\nn.\nｗ\n", onlyNorth).X, 2, 0, 1, 0, 0, 0, 0, 0, 0, 1, 0)

	ofMatrix := dataset.Options{Schema: &dataset.Schema{Width: 3}, Tolerant: true, Used: []bool{false, true, false}}
	wantMatrix(t, read(t, "x2\n7\n", ofMatrix).X, 1, 0, 7, 0)
	wantMatrix(t, read(t, npyFile("<f8", false, "1, 3", []float64{math.NaN(), 7, 1}), ofMatrix).X, 1, 0, 7, 0)

	wantRefusals(t, map[string]refusal{
		"absent":     {"a,zone\n1,n\n", onlyB, `lacks 1 column … "b"`},
		"stray":      {"b\n1\noops\n", onlyB, `line 3 … "oops"`},
		"short Used": {training, tolerant(t, true), "5 columns … Used has 1"},
		"no schema":  {training, dataset.Options{Tolerant: true}, "Schema"},
		"only Used":  {training, dataset.Options{Schema: onlyB.Schema, HeldOut: true}, "Tolerant"},
	})
}

func TestTolerantReadingKeepsRowsWithoutAResponse(t *testing.T) {
	data := read(t, "a,zone,b,y\n1,n,,5\n2,s,3,\n4,w,5,6\n7,w,8,soon\n", tolerant(t))
	wantValues(t, "Dropped", data.Dropped, []int{0})
	wantValues(t, "a", mat.Col(nil, 0, data.X), []float64{2, 4, 7})
	wantText(t, fmt.Sprint(data.Y, data.Notes), "[NaN 6 NaN]", `"soon" on line 5`, `line 2 in "b"`)
	data = read(t, "a,zone,b\n1,n,\n", tolerant(t))
	if data.X != nil || len(data.Dropped) != 1 {
		t.Errorf("a lone row with a gap gives %+v", data)
	}
}

func TestHeldOutRowsAreFilledIn(t *testing.T) {
	opts := tolerant(t)
	opts.HeldOut = true
	data := read(t, "a,zone,y\n,e,5\n2,s,\n3,w,6\n", opts)
	wantMatrix(t, data.X, 2, 4, 0.5, 0.25, 0.25, 5, 3, 0, 0, 1, 5)
	wantValues(t, "Y", data.Y, []float64{5, 6})
	wantValues(t, "Absent", data.Absent, []int{4})
	wantRefusals(t, map[string]refusal{"nothing in common": {"q,y\n1,2\n", opts, "lacks 3 columns"}})
}

func TestALevelInTheLastRowIsNoTotal(t *testing.T) {
	opts := schemaOf(t, "grade,a,y\nAverage,1,1\nGood,2,2\nGood,3,3\n", dataset.Options{})
	opts.Tolerant, opts.Used = true, []bool{false, true}
	wantMatrix(t, read(t, "grade,a\nGood,5\nAverage,6\n", opts).X, 2, 0, 5, 0, 6)
}

func TestIndexZeroInNewDataShiftsNothing(t *testing.T) {
	opts := schemaOf(t, "1 1:1 2:1\n", dataset.Options{})
	wantRefusals(t, map[string]refusal{"strict": {"1 0:9 1:3 2:4\n", opts, "line 1 … fit it again with IndexBase=0"}})
	opts.Tolerant = true
	data := read(t, "1 0:9 1:3 2:4\n", opts)
	wantMatrix(t, data.X, 1, 3, 4)
	wantText(t, data.Notes[0], "ignored index 0")
}
