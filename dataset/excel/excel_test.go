package excel

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

type grid = [][]any

func fill(t *testing.T, book *excelize.File, sheet string, column, row int, rows grid) {
	t.Helper()
	_, err := book.NewSheet(sheet)
	formattest.Check(t, err)
	for i, values := range rows {
		corner, err := excelize.CoordinatesToCellName(column, row+i)
		formattest.Check(t, errors.Join(err, book.SetSheetRow(sheet, corner, &values)))
	}
}

func save(t *testing.T, book *excelize.File) []byte {
	t.Helper()
	file, err := book.WriteToBuffer()
	formattest.Check(t, err)
	return file.Bytes()
}

const (
	sheetPart   = "xl/worksheets/data.xml"
	stringsPart = "xl/sharedStrings.xml"
	stylesPart  = "xl/styles.xml"
	mainPart    = "xl/workbook.xml"
	namespace   = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	linkKinds   = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
)

// parts returns a workbook with these rows, the shared strings "a" and "y", and a style 1 for dates.
func parts(rows string) map[string]string {
	link := func(kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="%s/%[1]s" Target="%[3]s"/>`, kind, linkKinds, target)
	}
	return map[string]string{
		"_rels/.rels":                "<Relationships>" + link("officeDocument", mainPart) + "</Relationships>",
		"xl/_rels/workbook.xml.rels": "<Relationships>" + link("worksheet", "/"+sheetPart) + link("styles", "styles.xml") + link("sharedStrings", "SharedStrings.xml") + "</Relationships>",

		mainPart:    `<workbook` + namespace + ` xmlns:r="` + linkKinds + `"><sheets><sheet name="Data" r:id="worksheet"/></sheets></workbook>`,
		stylesPart:  `<styleSheet` + namespace + `><numFmts><numFmt numFmtId="164" formatCode="d/m/yy"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>`,
		stringsPart: `<sst><si><t>a</t><rPh><t>エー</t></rPh></si><si><r><rPr><b/></rPr><t>y</t></r></si></sst>`,
		sheetPart:   `<worksheet><dimension ref="A1:XFD1048576"/><sheetData>` + rows + `</sheetData></worksheet>`,
	}
}

const (
	headerRow = `<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>`
	twoRows   = headerRow + `<row><c><v>1.5</v></c><c><v>3</v></c></row><row><c><v>2.5</v></c><c><v>4</v></c></row>`
	twoAsCSV  = "a,y\n1.5,3\n2.5,4\n"
)

func pack(t testing.TB, parts map[string]string) []byte { return formattest.Zip(t, zip.Deflate, parts) }

func input(file []byte) format.Input {
	return format.Input{Files: []format.File{{ReaderAt: bytes.NewReader(file), Size: int64(len(file))}}}
}

func TestReportAsPeopleLayItOut(t *testing.T) {
	book, day := excelize.NewFile(), time.Date(2024, 1, 15, 0, 0, 0, 0, time.UTC)
	fill(t, book, "Sheet1", 1, 1, grid{{"Sales, first quarter"}})
	fill(t, book, "Sheet1", 2, 3, grid{
		{"zone", "y", "share", "sold", "garden", "typed"},
		{"north", 1234.56789012345, 0.125, day, true, "7"},
		{"south", -2, 0.3, day.Add(36 * time.Hour), false, "8.5"},
		{"north", 1e-7, nil, day.AddDate(0, 1, 0), true, 9},
		{"Total", 1232.5},
		{},
		{"Source: the ledger"},
	})
	rounded, err := book.NewStyle(&excelize.Style{CustomNumFmt: new(`#,##0 "days";[Red](0%)`)})
	formattest.Check(t, errors.Join(err, book.SetCellStyle("Sheet1", "C4", "D6", rounded), book.SetCellFormula("Sheet1", "D7", "SUM(D4:D6)")))
	opts := dataset.Options{Missing: dataset.MissingMean}
	data := formattest.Read(t, save(t, book), opts)
	formattest.SameAsCSV(t, data, "zone,y,share,garden,typed\nnorth,1234.56789012345,0.125,True,7\nsouth,-2,0.3,False,8.5\nnorth,1e-7,,True,9\n", opts)
	formattest.Mentions(t, strings.Join(data.Notes, "\n"), `"sold": looks like a date`, `"Total"`)
}

func TestCells(t *testing.T) {
	for stored, want := range map[string]format.Cell{
		`<c><v>0.10000000000000001</v></c>`:                          {IsNumber: true, Number: 0.1},
		`<c><f>B1*2</f><v>1E-3</v></c>`:                              {IsNumber: true, Number: 0.001},
		`<c><f>B1-B1</f><v>0</v></c>`:                                {IsNumber: true},
		`<c t="str"><f>B1</f><v>a &amp; b</v></c>`:                   {Text: "a & b"},
		`<c t="str"><f>""</f><v></v></c>`:                            {},
		`<c><f>B1*2</f><v/></c>`:                                     {Text: "=B1*2", Fault: noResult},
		`<c t="e"><f>1/0</f><v>#DIV/0!</v></c>`:                      {Text: "#DIV/0!"},
		`<c t="b"><v>0</v></c>`:                                      {Text: "False"},
		`<c t="s"><v>0</v></c>`:                                      {Text: "a"},
		`<c t="inlineStr"><is><r><t>a </t></r><t>b</t></is></c>`:     {Text: "a b"},
		`<c t="str"><v>a_x000D_b_x005F_x0041__xD83D__xDE00_</v></c>`: {Text: "a\rb_x0041_😀"},
		`<x:c s="1"><x:v>45306</x:v></x:c>`:                          {Text: "2024-01-15"},
		`<c s="1"><v>45306.75</v></c>`:                               {Text: "2024-01-15 18:00:00"},
		`<c s="1"><v>0.5</v></c>`:                                    {Text: "12:00:00"},
		`<c s="1"><v>1e300</v></c>`:                                  {IsNumber: true, Number: 1e300},
		`<c t="d"><v>2024-01-15T18:00:00.000Z</v></c>`:               {Text: "2024-01-15 18:00:00"},
		`<c s="1"/>`: {},
	} {
		content, err := open(t.Context(), input(pack(t, parts(`<row r="7">`+stored+`<c r="B7"><v>1</v></c></row>`))))
		formattest.Check(t, err)
		if row, cells, err := content.Sheet.Next(); err != nil || row != 7 || len(cells) != 2 || cells[0] != want {
			t.Errorf("%s: row %d, %+v, %v; want %+v", stored, row, cells, err, want)
		}
		content.Close()
	}
}

func TestDateFormats(t *testing.T) {
	for want, codes := range map[bool][]string{
		true: {"yyyy-mm-dd", "DD.MM.YYYY", `[$-409]mmm\ d;@`, "[h]:mm", "mm:ss.0", "h AM/PM", `yyyy"年"m"月"`, "[ss].00", "ss.000", "yyyy-mm-dd 00:00", "dddd", "[$-411]ge.m.d", "aaa"},
		false: {"", "General", "GENERAL", "0.00E+00", `0 "days"`, `0.0\ \m`, "0.0 m", "[Red]0", `[$USD] #,##0`, `_-* #,##0_-;@`, "@", `"yes";"yes";"no"`, "# ?/?",
			"R$ #,##0.00", "kr 0.00", "EUR 0.00", "USD#,##0;-USD#,##0", "Rs.0.00", "Rs. #,##0", "DM 0", "HK$0", "S/ 0.00", "RMB General", `_(R$* #,##0_)`, `"a;b" CHF 0`},
	} {
		for _, code := range codes {
			if showsDate(code) != want {
				t.Errorf("showsDate(%q) is not %v", code, want)
			}
		}
	}
	if text, _ := spellDate(45306-1462, true); text != "2024-01-15" {
		t.Errorf("a date counted from 1904 is %q", text)
	}
	for days, want := range map[float64]string{1: "1900-01-01", 59: "1900-02-28", 61: "1900-03-01", lastDay: "9999-12-31", 45306 + 1.0/3: "2024-01-15 08:00:00", -1: ""} {
		if text, _ := spellDate(days, false); text != want {
			t.Errorf("day %v is %q, not %q", days, text, want)
		}
	}
}

func TestErrorCellsAndFormulas(t *testing.T) {
	withCell := func(cell string) map[string]string { return parts(twoRows + `<row>` + cell + `<c><v>5</v></c></row>`) }
	drop := dataset.Options{Missing: dataset.MissingDrop}
	formattest.SameAsCSV(t, formattest.Read(t, pack(t, withCell(`<c t="e"><v>#N/A</v></c>`)), drop), twoAsCSV, drop)
	formattest.Refused(t, pack(t, withCell(`<c t="e"><v>#DIV/0!</v></c>`)), dataset.Options{}, "row 4", `"a"`, "#DIV/0!")
	formattest.Refused(t, pack(t, withCell(`<c><f>A2*2</f></c>`)), drop, "row 4", "no saved result")

	stale := withCell(`<c><f>A2*2</f><v>0</v></c>`)
	stale[mainPart] = strings.Replace(stale[mainPart], "</sheets>", `</sheets><calcPr fullCalcOnLoad="1"/>`, 1)
	formattest.Refused(t, pack(t, stale), drop, "row 4", "no saved result")
}

func TestChoiceOfSheet(t *testing.T) {
	book := excelize.NewFile() // Sheet1 stays empty
	fill(t, book, "Notes", 1, 1, grid{{"About the data"}, {"version", 3}, {"a", "the area"}})
	fill(t, book, "2024", 1, 1, grid{{"a", "y"}, {1.5, 3}, {2.5, 4}})
	fill(t, book, "1", 1, 1, grid{{"b", "y"}, {7, 1}, {9, 2}})
	formattest.Refused(t, save(t, book), dataset.Options{}, `"2024", "1"`, "Sheet")

	formattest.Check(t, book.SetSheetVisible("1", false))
	file := save(t, book)
	for sheet, csv := range map[string]string{"": twoAsCSV, "2024": twoAsCSV, "3": twoAsCSV, "1": "b,y\n7,1\n9,2\n"} {
		formattest.SameAsCSV(t, formattest.Read(t, file, dataset.Options{Sheet: sheet}), csv, dataset.Options{})
	}
	formattest.Mentions(t, strings.Join(formattest.Read(t, file, dataset.Options{}).Notes, "\n"), `the sheet "2024"`)
	formattest.Refused(t, file, dataset.Options{Sheet: "5"}, "4 sheets", `"Notes"`)
	formattest.Refused(t, file, dataset.Options{Sheet: "sheet1"}, "no data")
}

func TestResponseFile(t *testing.T) {
	book, path := excelize.NewFile(), filepath.Join(t.TempDir(), "y.xlsx")
	fill(t, book, "Prices", 1, 1, grid{{"price"}, {3}, {4}})
	formattest.Check(t, os.WriteFile(path, save(t, book), 0o600))
	if y := formattest.Read(t, []byte("a\n1.5\n2.5\n"), dataset.Options{ResponseFile: path}).Y; !slices.Equal(y, []float64{3, 4}) {
		t.Errorf("y = %v", y)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	content, err := open(ctx, input(pack(t, parts(strings.Repeat("<row/>", 10_000)))))
	formattest.Check(t, err)
	defer content.Close()
	cancel()
	if _, _, err := content.Sheet.Next(); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}
