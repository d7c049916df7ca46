package dataset_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/sqrtreg/sqrtreg/dataset"
)

const clean = "y,größe,b\n1.5,-2,1234.5\n2,0.25,6\n-7,8,9.75\n"

func wantClean(t *testing.T, data *dataset.Data) {
	t.Helper()
	wantMatrix(t, data.X, 3, -2, 1234.5, 0.25, 6, 8, 9.75)
	wantValues(t, "Y", data.Y, []float64{1.5, 2, -7})
}

func encoded(e encoding.Encoding, text string) string {
	text, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return text
}

func edited(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

func TestFilesAsPeopleSaveThemReadAlike(t *testing.T) {
	for name, content := range map[string]string{
		"clean":              clean,
		"byte-order mark":    "\ufeff" + clean,
		"UTF-16 LE":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), edited(",", "\t", "\n", "\r\n")),
		"UTF-16 BE unmarked": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"UTF-32":             encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"Windows-1252":       encoded(charmap.Windows1252, clean),
		"decomposed accents": edited("ö", "o\u0308"),
		"decimal commas":     edited(",", ";", ".", ","),
		"tabs and commas":    edited(",", "\t", ".", ","),
		"spaces and commas":  edited(",", " ", ".", ","),
		"quoted commas":      `"` + strings.TrimSuffix(edited(",", `","`, ".", ",", "\n", "\"\n\""), `"`),
		"bars":               edited(",", "|"),
		"aligned":            edited(",", " \t  ", "\n", " \n  "),
		"padded":             edited(",", " , "),
		"space after comma":  edited(",", ", "),
		"CR":                 edited("\n", "\r"),
		"DOS end of file":    edited("\n", "\r\n") + "\x1a",
		"no last newline":    strings.TrimSpace(clean),
		"empty rows":         "\n" + edited("\n", "\n,,\n \n"),
		"trailing delimiter": edited("\n", ",\n"),
		"in the data only":   edited("5\n", "5,\n", "6\n", "6,\n"),
		"empty columns":      edited("\n", ",,,\n"),
		"title":              "Results of 2024, final\n\n" + clean,
		"padded title":       "Results,,\nExported,2024,\n,,\n" + clean,
		"title over spaces":  "Results of the 2024 trial\n" + edited(",", " "),
		"year as a title":    "2024,,\n" + clean,
		"title of three":     "Our final results\n" + edited(",", " "),
		"comments":           "# one, two, three\n# more\n" + edited("6\n", "6\n# remark\n"),
		"NumPy's header":     "# " + edited(",", " "),
		"NumPy with commas":  "# " + clean,
		"footer":             clean + "Total,6.25,1250.25\nSource: a survey\n",
		"row of means":       clean + "Mean,2.08,416.75\n",
		"Excel's hint":       "sep=:\n" + edited(",", ":"),
		"thousands":          edited("1234.5", `"1,234.5"`),
		"German thousands":   edited("1234.5", "1.234,5", ",", ";", ".", ","),
		"French thousands":   edited("1234.5", "1\u202f234,5", ",", ";", ".", ","),
		"true minus":         edited("-", "−"),
		"pandas":             ",y,größe,b\n0,1.5,-2,1234.5\n1,2,0.25,6\n2,-7,8,9.75\n",
		"pandas twice":       ",Unnamed: 0,y,größe,b\n0,0,1.5,-2,1234.5\n1,1,2,0.25,6\n2,2,-7,8,9.75\n",
		"R's write.csv":      "\"\",\"y\",\"größe\",\"b\"\n\"1\",1.5,-2,1234.5\n\"2\",2,0.25,6\n\"3\",-7,8,9.75\n",
		"R's write.table":    "\"y\" \"größe\" \"b\"\n\"a \\\"b\\\"\" 1.5 -2 1234.5\n\"c\" 2 0.25 6\n\"d\" -7 8 9.75\n",
		"identifiers":        "id,y,größe,b,who,when\n7,1.5,-2,1234.5,\"Lee,\n\"\"Al\"\"\",2024-01-02\n8,2,0.25,6,Bo,2024-01-02\n9,-7,8,9.75,Cy,\n",
	} {
		t.Run(name, func(t *testing.T) {
			data, err := dataset.Read(t.Context(), iotest.OneByteReader(strings.NewReader(content)), dataset.Options{})
			if err != nil {
				t.Fatal(err)
			}
			wantClean(t, data)
			wantValues(t, "Names", data.Names, []string{"größe", "b"})
		})
	}
}

func TestOverridesSettleAFile(t *testing.T) {
	body := strings.SplitN(clean, "\n", 2)[1]
	for name, c := range map[string]struct {
		content string
		opts    dataset.Options
		names   []string
	}{
		"no header":       {body, dataset.Options{Response: "1"}, []string{"x1", "x2"}},
		"title alone":     {"Results\n" + body, dataset.Options{Response: "1"}, []string{"x1", "x2"}},
		"numeric names":   {"y,10,20\n" + body, dataset.Options{}, []string{"10", "20"}},
		"wavelengths":     {"y,400.5,401.5\n" + body, dataset.Options{}, []string{"400.5", "401.5"}},
		"only numbers":    {"0,1,2\n" + body, dataset.Options{Response: "0", Header: new(true)}, []string{"1", "2"}},
		"skipped rows":    {"a,b,c\n\nd,e,f\n" + clean, dataset.Options{SkipRows: 3}, []string{"größe", "b"}},
		"delimiter":       {edited(",", "~"), dataset.Options{Delimiter: '~'}, []string{"größe", "b"}},
		"encoding":        {encoded(charmap.Windows1251, edited("größe", "рост")), dataset.Options{Encoding: "cp1251"}, []string{"рост", "b"}},
		"repeated names":  {"y,a,a\n" + body, dataset.Options{}, []string{"a", "a.1"}},
		"response's case": {"Price,a,b\n" + body, dataset.Options{Response: "price"}, []string{"a", "b"}},
	} {
		t.Run(name, func(t *testing.T) {
			data := read(t, c.content, c.opts)
			wantClean(t, data)
			wantValues(t, "Names", data.Names, c.names)
		})
	}
	const doubtful = "y;a\n1;1,234\n2;5\n"
	wantMatrix(t, read(t, doubtful, dataset.Options{Decimal: ','}).X, 2, 1.234, 5)
	wantMatrix(t, read(t, doubtful, dataset.Options{Decimal: '.'}).X, 2, 1234, 5)
}

func TestBadTablesAreRefusedWithPlaceAndWayOut(t *testing.T) {
	long := "y,a\n" + strings.Repeat("1,2\n", 2000)
	wantRefusals(t, map[string]refusal{
		"empty":              {content: " \n", mention: "no data"},
		"header only":        {content: "y,a\n", mention: "no data"},
		"stray word":         {content: edited("0.25", "oops"), mention: `line 3, column 2 ("größe") … "oops" … Categorical … Ignore`},
		"failed formula":     {"a\n1\n#REF!\n3\n", matrixOnly, `line 3 … "#REF!"`},
		"late stray word":    {content: long + "1,oops\n", mention: `line 2002, column 2 … "oops"`},
		"frequent word":      {content: "y,a\n1,nd\n2,nd\n3,nd\n4,nd\n5,0.5\n6,0.7\n", mention: `line 2 … "nd"`},
		"numbers after word": {content: "y,a\n" + strings.Repeat("1,nd\n", 2000) + "2,3\n2,4\n", mention: `line 2, … "nd"`},
		"number before word": {content: "y,a\n0,1\n0,u\n" + strings.Repeat("1,v\n", 2000) + "2,3\n2,4\n", mention: `line 3, … "u"`},
		"below detection":    {content: "y,a\n1,<0.1\n2,0.5\n3,<0.2\n", mention: `line 2, … "<0.1"`},
		"commas for both":    {content: "y,a\n1,5,2,5\n3,5,4,5\n", opts: dataset.Options{Response: "1"}, mention: "line 2 has 4 cells … 2 columns"},
		"stray in first row": {content: "1.5,oops,2.5\n1,2,3\n4,5,6\n", opts: dataset.Options{Response: "1"}, mention: "line 1 … oops … Header"},
		"pandas' numbers":    {content: "0,1,2\n3,4,5\n", opts: dataset.Options{Response: "1"}, mention: "Header"},
		"empty cell":         {content: edited("0.25", ""), mention: "line 3, column 2 … Missing=drop … Missing=mean"},
		"infinity":           {content: edited("0.25", "Inf"), mention: "line 3, column 2 … finite"},
		"overflow":           {content: edited("0.25", "1e999"), mention: "line 3, column 2 … finite"},
		"hexadecimal":        {content: edited("0.25", "0x1_0p1"), mention: "line 3, column 2"},
		"only infinities":    {content: "y,a\n1,inf\n2,-inf\n3,inf\n", mention: "line 2, column 2 … finite"},
		"label or fraction":  {content: "a\n1,5\n2,25\n", opts: matrixOnly, mention: "line 2 … Decimal"},
		"JSON":               {content: `[{"y": 1}]`, mention: "JSON"},
		"doubtful comma":     {content: "y;a\n1;1,234\n", mention: "line 2 … 1234 or 1.234 … Decimal"},
		"doubtful point":     {content: "y;a\n1;1.234\n", mention: "line 2 … Decimal"},
		"late comma":         {content: long + "1,\"1,234\"\n", mention: "line 2002 … Decimal"},
		"mixed marks":        {content: "y;a\n1,5;2.5\n2,5;3\n", mention: "line 2, column 2 … Decimal"},
		"short row":          {content: edited(",6\n", "\n"), mention: "line 3 has 2 cells … 3 columns"},
		"short first row":    {content: "1,2\n3,4,5\n6,7,8\n", opts: dataset.Options{Response: "1"}, mention: "line 1 has 2 cells"},
		"long row":           {content: edited(",6\n", ",6,7\n"), mention: "line 3 has 4 cells"},
		"short header":       {content: "y,a\n1.5,2,3\n2.5,4,5\n", mention: "line 2 has 3 cells"},
		"remark inside":      {content: edited("6\n", "6\nsecond half\n"), mention: "line 4 has 1 cell"},
		"open quote":         {content: edited("0.25", `"0.25`), mention: "line 3 … quote"},
		"no response":        {content: "a,b\n1,2\n", mention: `Response … "a", "b"`},
		"two responses":      {content: "y,label,a\n1,2,3\n", mention: "Response"},
		"text response":      {content: "y,a\nlow,1\nhigh,2\n", mention: `line 2, column 1 … "low" … response is a category`},
		"unknown column":     {content: clean, opts: dataset.Options{Ignore: []string{"c"}}, mention: `Ignore … "c" … "größe"`},
		"column used twice":  {content: clean, opts: dataset.Options{Response: "b", Weights: "3"}, mention: "Weights … another use"},
		"nothing left":       {content: "y,who\n1,Al\n2,Bo\n3,Cy\n", mention: "no column to predict from … identifier"},
		"all rows dropped":   {content: "y,a,b\n1,,2\n3,4,\n", opts: dataset.Options{Missing: dataset.MissingDrop}, mention: "every row"},
		"escape in a cell":   {content: edited("0.25", "\x1b[31m"), mention: `"\x1b[31m"`},
		"workbook":           {content: "PK\x03\x04\x14\x00", mention: ".xlsx … cut short"},
		"binary":             {content: "\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00", mention: "binary … Encoding"},
		"bad option":         {content: clean, opts: dataset.Options{Missing: "zero"}, mention: "Missing"},
		"bad encoding":       {content: clean, opts: dataset.Options{Encoding: "klingon"}, mention: "Encoding"},
	})
}

func TestTextBecomesIndicators(t *testing.T) {
	data := read(t, "y,zone,w,smokes,dose,junk\n1,south,1,no,10,x\n2,north,2,yes,5,3\n3,None,3,no,10,\n4,north,4,no,20,4\n",
		dataset.Options{Weights: "w", Categorical: []string{"dose"}, Ignore: []string{"junk"}})
	wantValues(t, "Names", data.Names, []string{"zone=None", "zone=north", "zone=south", "smokes=yes", "dose=5", "dose=10", "dose=20"})
	wantValues(t, "Groups", data.Groups, []int{0, 0, 0, 1, 2, 2, 2})
	wantValues(t, "Weights", data.Weights, []float64{1, 2, 3, 4})
	wantMatrix(t, data.X, 4,
		0, 0, 1, 0, 0, 1, 0,
		0, 1, 0, 1, 1, 0, 0,
		1, 0, 0, 0, 0, 1, 0,
		0, 1, 0, 0, 0, 0, 1)
}

func TestOtherDelimitersInsideCellsDoNotMislead(t *testing.T) {
	for _, levels := range [][2]string{{"1;2;3", "4;5;6"}, {"36 months", "60 months"}, {"1|2", "3|4"}, {"<50", ">50"}} {
		data := read(t, fmt.Sprintf("y,a\n1,%s\n2,%s\n3,%[1]s\n", levels[0], levels[1]), dataset.Options{})
		wantValues(t, "Names", data.Names, []string{"a=" + levels[1]})
	}
}

func TestNothingIsSkippedWithoutANote(t *testing.T) {
	content := "Title\n,y,a,who,when,many,blank,same,zone\n"
	for i := range 400 {
		content += fmt.Sprintf("%d,1,2,p%d,%d Jan 2024,m%d,,ok,%s\n", i, i, 1+i%3, i%150, []string{"north", "North"}[i%2])
	}
	data := read(t, content+"Total,400,800\n", dataset.Options{})
	wantValues(t, "Names", data.Names, []string{"a", "zone=north"})
	wantText(t, strings.Join(data.Notes, "\n"), `"Title"`, "row labels", `"who": looks like an identifier`, `"when": looks like a date`,
		`"many": text with more than 100`, `"blank": no values`, `"same"`, `"north" and "North"`, `"Total"`)
}

const gappy = "y,a,zone\n1,2,n\n2,NA,s\n,100,w\n4,4,\n5,9,s\n6,1,s\n"

func TestMissingValuesAreDroppedOrFilled(t *testing.T) {
	data := read(t, gappy, dataset.Options{Missing: dataset.MissingDrop})
	wantMatrix(t, data.X, 3, 2, 0, 9, 1, 1, 1)
	wantValues(t, "Y", data.Y, []float64{1, 5, 6})
	wantValues(t, "Dropped", data.Dropped, []int{1, 2, 3})

	data = read(t, gappy, dataset.Options{Missing: dataset.MissingMean})
	wantMatrix(t, data.X, 5, 2, 0, 4, 1, 4, 0.75, 9, 1, 1, 1)
	wantValues(t, "Y", data.Y, []float64{1, 2, 4, 5, 6})

	data = read(t, "y,a\n1,1e308\n2,1e308\n3,\n", dataset.Options{Missing: dataset.MissingMean})
	wantMatrix(t, data.X, 3, 1e308, 1e308, 1e308)
}

func TestSideFilesStayInStepWithDroppedRows(t *testing.T) {
	data := read(t, "a,b\n1,2\n3,\n5,6\n7,8\n", dataset.Options{
		Missing: dataset.MissingDrop, ResponseFile: writeFile(t, "10\n20\nNA\n40\n"), WeightsFile: writeFile(t, "1 2 3 4"),
	})
	wantMatrix(t, data.X, 2, 1, 2, 7, 8)
	wantValues(t, "Y", data.Y, []float64{10, 40})
	wantValues(t, "Weights", data.Weights, []float64{1, 4})
}

// The table is large enough to pass the sample and to fill several blocks.
func TestEveryFloatSurvivesBitForBit(t *testing.T) {
	const rows, cols = 3000, 7
	rng := rand.New(rand.NewPCG(1, 2))
	var table, sparse strings.Builder
	var want []float64
	for range rows {
		table.WriteString("\n0")
		sparse.WriteString("\n0")
		for j := range cols {
			v := math.Ldexp(rng.NormFloat64(), rng.IntN(2090)-1070)
			text := strconv.FormatFloat(v, 'g', -1, 64)
			fmt.Fprintf(&table, ";%s", text)
			fmt.Fprintf(&sparse, " %d:%s", j+1, text)
			want = append(want, v)
		}
	}
	first := dataset.Options{Response: "1"}
	wantMatrix(t, read(t, table.String(), first).X, rows, want...)
	wantMatrix(t, read(t, strings.ReplaceAll(table.String(), ".", ","), first).X, rows, want...)
	wantMatrix(t, read(t, sparse.String(), dataset.Options{}).X, rows, want...)
}

func TestRowNumbersAreSkippedWithANote(t *testing.T) {
	for header, skipped := range map[string]string{
		"PatientID,k": "PatientID", "patientId,k": "patientId", "PATIENTID,k": "PATIENTID", "k,Obs": "Obs", ",X": "X", ",": "column2",
		"Unnamed: 0.1,Unnamed: 0": "Unnamed: 0.1", "level_0,index": "level_0", "...1,...2": "...2",
	} {
		data := read(t, header+",a,y\n1,1,5,0\n2,2,3,1\n3,3,4,7\n", dataset.Options{})
		wantValues(t, header, slices.DeleteFunc(data.Names, func(name string) bool { return name == "k" }), []string{"a"})
		wantText(t, strings.Join(data.Notes, "\n"), strconv.Quote(skipped))
	}
	for content, names := range map[string][]string{
		"X,paid,StoreID,y\n1,7,4,0\n2,9,4,1\n3,8,5,7\n": {"X", "paid", "StoreID"},
		",X,y\n1,1,0\n2,2,1\n3,3,7\n":                   {"X"},
		",,a,y\n1,0.5,1,0\n2,2,5,1\n3,3,2,7\n":          {"column2", "a"},
	} {
		wantValues(t, content, read(t, content, dataset.Options{}).Names, names)
	}
}

func TestNumPysCommentIsTheHeader(t *testing.T) {
	for _, header := range []*bool{nil, new(true)} {
		for _, content := range []string{"# y a b\n0 1 2\n3 4 5\n", "# run 7\n# y,a,b\n0.0,1,2\n3,4,5\n", "#y\ta\tb\n0\t1\t2\n3\t4\t5\n"} {
			data := read(t, content, dataset.Options{Header: header})
			wantValues(t, content, data.Names, []string{"a", "b"})
			wantMatrix(t, data.X, 2, 1, 2, 4, 5)
		}
		wantValues(t, "Names", read(t, "# made by me\ny a b\n1 2 3\n", dataset.Options{Header: header}).Names, []string{"a", "b"})
	}
}

func TestALineWithTheTablesShapeIsARow(t *testing.T) {
	for content, y := range map[string][]float64{
		"unit,y,a\n# 1,1.5,1\n# 2,2.5,4\nA,3.5,2\n":     {1.5, 2.5, 3.5},
		"unit,y,a\n# 1,1.5,1\n# 2,2.5,4\n# 3,3.5,2\n":   {1.5, 2.5, 3.5},
		"# 1,1.5,1\n# 2,2.5,4\nA,3.5,2\n":               {1.5, 2.5, 3.5},
		"unit,y,a\nA,1.5,1\n# one, two, 3\n# B,2.5,4\n": {1.5, 2.5},
		"b,y,a\n# 1,1.5,1\n2,2.5,4\n# 7,7,7\n3,3.5,2\n": {2.5, 3.5},
		"# saved,2024,1\nunit,y,a\nA,1.5,1\nB,2.5,4\n":  {1.5, 2.5},
		"# unit,2019,2020\nA,1.5,1\nB,2.5,4\nC,3.5,2\n": {1.5, 2.5, 3.5},
	} {
		wantValues(t, content, read(t, content, dataset.Options{Response: "2"}).Y, y)
	}
	wantText(t, read(t, "y,a\n# 1,1\n2,4\n", dataset.Options{}).Notes[0], "1 line starting with #")
}
