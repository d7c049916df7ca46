package dataset_test

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
)

// provide makes the given content that of any file in a format, for one test.
func provide(t *testing.T, name string, open func(in format.Input) format.Content) {
	format.Register(name, func(_ context.Context, in format.Input) (format.Content, error) { return open(in), nil })
	t.Cleanup(func() { format.Register(name, nil) })
}

const parquetStart = "PAR1\x15\x00"

func zipped(t *testing.T, member string) string {
	t.Helper()
	var out strings.Builder
	w := zip.NewWriter(&out)
	_, err := w.Create(member)
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// A fakeColumn has numbers or words.
type fakeColumn struct {
	name, skip string
	numbers    []float64
	words      []string
}

type fakeTable struct {
	groups  []int
	columns []fakeColumn
}

func (f fakeTable) Groups() []int { return f.groups }

func (f fakeTable) Columns() (described []format.Column) {
	for _, c := range f.columns {
		described = append(described, format.Column{Name: c.name, Text: c.words != nil, Skip: c.skip, RowLabels: c.name == "index"})
	}
	return described
}

func (f fakeTable) Read(group, column, first, rows int, to format.Sink) error {
	c := f.columns[column]
	for _, n := range f.groups[:group] {
		first += n
	}
	if c.words == nil {
		return to.Numbers(c.numbers[first:min(first+rows, len(c.numbers))])
	}
	for _, word := range c.words[first : first+rows] {
		if err := to.Text([]byte(word)); err != nil {
			return err
		}
	}
	return nil
}

func provideTable(t *testing.T, groups []int, columns ...fakeColumn) {
	provide(t, format.Parquet, func(format.Input) format.Content { return format.Content{Table: fakeTable{groups, columns}} })
}

// A fakeSheet has a row on each line, with bars between cells. An apostrophe marks text.
type fakeSheet struct {
	lines []string
	row   int
}

func (s *fakeSheet) Next() (int, []format.Cell, error) {
	if s.row == len(s.lines) {
		return 0, nil, io.EOF
	}
	var row []format.Cell
	for text := range strings.SplitSeq(s.lines[s.row], "|") {
		v, err := strconv.ParseFloat(text, 64)
		row = append(row, format.Cell{IsNumber: err == nil, Number: v, Text: strings.TrimPrefix(text, "'")})
		if strings.HasPrefix(text, "=") {
			row[len(row)-1].Fault = "the formula has no result"
		}
	}
	s.row++
	return s.row, row, nil
}

// workbook returns a file that reads as the given sheet.
func workbook(t *testing.T, sheet string) string {
	provide(t, format.Excel, func(format.Input) format.Content {
		return format.Content{Sheet: &fakeSheet{lines: strings.Split(sheet, "\n")}}
	})
	return zipped(t, "xl/workbook.xml")
}

func TestAFormatThatIsNotImportedIsRefusedByName(t *testing.T) {
	wantRefusals(t, map[string]refusal{
		"Parquet":      {content: parquetStart, mention: `Parquet … import _ "github.com/sqrtreg/sqrtreg/dataset/parquet"`},
		"compressed":   {content: gzipped(t, parquetStart), mention: "dataset/parquet"},
		"xlsx":         {content: zipped(t, "xl/workbook.xml"), mention: ".xlsx … dataset/excel"},
		"npz":          {content: zipped(t, "data.npy"), mention: ".npz … dataset/npz"},
		"xls":          {content: "\xd0\xcf\x11\xe0", mention: ".xls workbook"},
		"xlsb":         {content: zipped(t, "xl/workbook.bin"), mention: ".xlsb"},
		"ods":          {content: zipped(t, "content.xml"), mention: ".ods"},
		"encrypted":    {content: "PARE\x20\x00\x00\x00", mention: "encrypted Parquet"},
		"zip":          {content: zipped(t, "data.csv"), mention: "unpack it"},
		"not Parquet":  {clean, dataset.Options{Format: dataset.Parquet}, "not a Parquet file"},
		"other format": {parquetStart, dataset.Options{Format: dataset.Excel}, "a Parquet file, not xlsx"},
		"sheet":        {clean, dataset.Options{Sheet: "1"}, "Sheet applies only to workbooks"},
	})
	wantValues(t, "Names", read(t, "PAR1,y\n1,2\n", dataset.Options{}).Names, []string{"PAR1"})
}

func TestEveryFormatGivesTheTableThatTextDoes(t *testing.T) {
	nan := math.NaN()
	const text = "id,y,a,zone,b\n1,1,2,n,\"0,5\"\n2,2,,s,1\n,,,,\n3,3,4,,2\n4,,5,w,3\n5,5,9,w,4\n6,6,1,s,5\n"
	book := workbook(t, "Title\n\n||id|y|a|zone|b\n||1|1|2|n|'0,5\n||2|2||s|1\n\n||3|3|4||2\n||4||5|w|3\n||5|5|9|w|4\n||6|6|1|s|5\n\n||Total|17\nSource")
	provideTable(t, []int{3, 0, 4},
		fakeColumn{name: "id", numbers: []float64{1, 2, nan, 3, 4, 5, 6}},
		fakeColumn{name: "y", numbers: []float64{1, 2, nan, 3, nan, 5, 6}},
		fakeColumn{name: "a", numbers: []float64{2, nan, nan, 4, 5, 9, 1}},
		fakeColumn{name: "zone", words: []string{"n", "s", "", "", "w", "w", "s"}},
		fakeColumn{name: "b", words: []string{"0,5", "1", "", "2", "3", "4", "5"}})
	for _, opts := range []dataset.Options{
		{Missing: dataset.MissingDrop},
		{Missing: dataset.MissingMean},
		{Missing: dataset.MissingMean, Ignore: []string{"b"}}, // the indicators fit where the table lay
		{Missing: dataset.MissingDrop, Categorical: []string{"a"}, Labels: map[string]string{"folds": "zone"}},
		{Ignore: []string{"y", "a", "zone"}, NoResponse: true},
	} {
		want := read(t, text, opts)
		for _, content := range []string{parquetStart, book} {
			got := read(t, content, opts)
			if !mat.Equal(got.X, want.X) || !reflect.DeepEqual(got.Schema, want.Schema) || !reflect.DeepEqual(got.Labels, want.Labels) {
				t.Errorf("%.2s under %+v gives\n%v\nwant\n%v", content, opts, mat.Formatted(got.X), mat.Formatted(want.X))
			}
			wantValues(t, "Y", got.Y, want.Y)
			wantValues(t, "Dropped", got.Dropped, want.Dropped)
		}
	}
	wantText(t, strings.Join(read(t, book, dataset.Options{Missing: dataset.MissingDrop}).Notes, "\n"), `"Title" on row 1`, `"Total" on row 12`)
}

func TestAStoredNumberIgnoresTheDecimalMark(t *testing.T) {
	wantMatrix(t, read(t, workbook(t, "y|a\n1|1.234\n2|'2,5"), dataset.Options{}).X, 2, 1.234, 2.5)
}

func TestAFaultyCellMattersOnlyWhereItIsNeeded(t *testing.T) {
	book := workbook(t, "|=TODAY()\n|a|y|b\n|1|2|=B3\n|3|4|5\n|Total|=SUM(C3:C4)")
	wantMatrix(t, read(t, book, dataset.Options{Ignore: []string{"b"}}).X, 2, 1, 3)
	wantRefusals(t, map[string]refusal{"needed": {content: book, mention: `row 3, column 3 ("b"): the formula has no result`}})
	_, err := dataset.ReadLabels(t.Context(), writeFile(t, workbook(t, "u\n=A1")), 2, dataset.Options{})
	wantError(t, err, "row 2: the formula")
}

func TestAnIndexIsSkippedUnlessItIsNamed(t *testing.T) {
	values := []float64{1.5, 2}
	provideTable(t, []int{2}, fakeColumn{name: "y", numbers: values}, fakeColumn{name: "a", numbers: values}, fakeColumn{name: "index", numbers: values})
	wantText(t, read(t, parquetStart, dataset.Options{}).Notes[0], `"index": pandas' row labels`)
	wantValues(t, "labels", read(t, parquetStart, dataset.Options{Labels: map[string]string{"Folds": "index"}}).Labels["Folds"], []int{0, 1})
}

func TestFaultsOfATypedTableAreNamed(t *testing.T) {
	y, when := fakeColumn{name: "y", numbers: []float64{1, 2}}, fakeColumn{name: "when", skip: "holds dates"}
	provideTable(t, []int{2}, when, y, fakeColumn{name: "a", numbers: []float64{3, 4}})
	wantText(t, read(t, parquetStart, dataset.Options{}).Notes[0], `"when": holds dates`)
	wantRefusals(t, map[string]refusal{"skipped": {parquetStart, dataset.Options{Response: "when"}, `"when" … holds dates`}})
	for mention, table := range map[string]fakeTable{
		`row 2, column 2 ("a") … infinite`: {[]int{2}, []fakeColumn{y, {name: "a", numbers: []float64{3, math.Inf(1)}}}},
		"row 2, column 2 … ends before":    {[]int{2}, []fakeColumn{y, {name: "a", numbers: []float64{3}}}},
		"damaged … out of range":           {[]int{2}, []fakeColumn{y, {name: "a", words: []string{"u"}}}}, // a panic
		"group of -1":                      {[]int{-1}, []fakeColumn{y}},
		"no data":                          {nil, []fakeColumn{y}},
	} {
		provideTable(t, table.groups, table.columns...)
		wantRefusals(t, map[string]refusal{mention: {content: parquetStart, mention: mention}})
	}
}

func TestAFolderGivesItsParts(t *testing.T) {
	folder := t.TempDir()
	write := func(files fstest.MapFS) {
		if err := os.CopyFS(folder, files); err != nil {
			t.Fatal(err)
		}
	}
	_, err := dataset.ReadFile(t.Context(), folder, dataset.Options{})
	wantError(t, err, "no Parquet files")

	write(fstest.MapFS{
		"b.parquet": {Data: []byte("PAR1b")}, "k=1/a.parquet": {Data: []byte("PAR1a")}, "README": {}, "_SUCCESS": {}, ".b.parquet.crc": {},
		"_temporary/c.parquet": {Data: []byte("PAR1c")}, "old/d.parquet": {Data: []byte("PAR1d")},
	})
	var parts []string
	provide(t, format.Parquet, func(in format.Input) format.Content {
		for _, f := range in.Files {
			content, err := io.ReadAll(io.NewSectionReader(f, 0, f.Size))
			parts = append(parts, fmt.Sprint(f.Name, " ", string(content), " ", err))
		}
		return format.Content{Matrix: &format.Matrix{Rows: 1, Cols: 1, Double: []float64{1}}}
	})
	data, err := dataset.ReadFile(t.Context(), folder, matrixOnly)
	if err != nil {
		t.Fatal(err)
	}
	wantValues(t, "parts", parts, []string{"b.parquet PAR1b <nil>", "k=1/a.parquet PAR1a <nil>"})
	wantText(t, data.Notes[0], `"README", "old"`)

	write(fstest.MapFS{"_delta_log/0.json": {}})
	_, err = dataset.ReadFile(t.Context(), folder, matrixOnly)
	wantError(t, err, "Delta")
}

func TestVectorsComeFromEveryFormat(t *testing.T) {
	check := func(content string) {
		t.Helper()
		got, err := dataset.ReadVector(t.Context(), writeFile(t, content), dataset.Options{})
		if err != nil {
			t.Error(err)
		}
		wantValues(t, "values", got, []float64{1.234, 5, 6})
	}
	for _, sheet := range []string{"1.234\n5\n6", "\n|y\n|1.234\n|5\n|6", "1.234|5|6", "|0\n0|1.234\n1|5\n2|6", "who|y\nAl|1.234\nBo|5\nCy|6"} {
		check(workbook(t, sheet))
	}
	y := fakeColumn{name: "y", numbers: []float64{1.234, 5, 6}}
	provideTable(t, []int{1, 2}, y, fakeColumn{name: "index"})
	check(parquetStart)
	provideTable(t, []int{3}, y, y)
	_, err := dataset.ReadVector(t.Context(), writeFile(t, parquetStart), dataset.Options{})
	wantError(t, err, "2 columns")
}

func TestAColumnOfLabelsIsNoPredictor(t *testing.T) {
	const content = "who,y,a,site\nAl,1,2,7\nBo,2,3,7\n,3,4,8\nAl,4,5,9\n"
	opts := dataset.Options{Labels: map[string]string{"Folds": "who", "Again": "1", "Clusters": "site"}, Missing: dataset.MissingMean}
	data := read(t, content, opts)
	wantMatrix(t, data.X, 3, 2, 3, 5)
	if want := (map[string][]int{"Folds": {0, 1, 0}, "Again": {0, 1, 0}, "Clusters": {0, 0, 2}}); !reflect.DeepEqual(data.Labels, want) {
		t.Errorf("Labels = %v, want %v", data.Labels, want)
	}
	fromFile, err := data.ReadLabels(t.Context(), writeFile(t, "fold\nu\nv\nw\nv\n"), opts)
	wantValues(t, "labels from a file", fromFile, []int{0, 1, 1})
	if err != nil {
		t.Error(err)
	}
	opts.Schema = data.Schema
	wantMatrix(t, read(t, "a\n8\n", opts).X, 1, 8)

	folds := func(column string) dataset.Options {
		return dataset.Options{Labels: map[string]string{"Folds": column}}
	}
	wantRefusals(t, map[string]refusal{
		"gap":    {content, folds("who"), `line 4, column 1 ("who") … missing`},
		"absent": {content, folds("what"), `Folds: there is no column "what"`},
		"sparse": {"1 1:1\n", folds("1"), "Folds does not apply to a sparse file"},
	})
}
