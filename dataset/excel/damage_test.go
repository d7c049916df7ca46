package excel

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

func TestDamageIsNamed(t *testing.T) {
	withRows := func(rows string) string { return parts(twoRows + rows)[sheetPart] }
	for _, c := range []struct{ part, content, want string }{
		{sheetPart, "<worksheet><sheetData>" + twoRows, "cut short"},
		{sheetPart, withRows(`<row><c><v>1</c></v></row>`), `sheet "Data", cell A4: the workbook is damaged`},
		{sheetPart, withRows(`<row><c><v>1 < 2</v></c></row>`), "XML cannot be read"},
		{sheetPart, withRows(`<row r="2"/>`), `row is numbered "2"`},
		{sheetPart, withRows(`<row r="2000000000"/>`), "1048576 rows"},
		{sheetPart, withRows(`<row><c r="B4"/><c r="A4"/></row>`), `cell is named "A4"`},
		{sheetPart, withRows(`<row><c r="ZZZ4"/></row>`), "16384 columns"},
		{sheetPart, withRows(`<row><c t="s"><v>2</v></c></row>`), `no string number "2"`},
		{sheetPart, withRows(`<row><c t="q"><v>2</v></c></row>`), `type "q"`},
		{sheetPart, withRows(strings.Repeat("<a>", 100)), "nested deeper"},
		{sheetPart, withRows(`<row x="` + strings.Repeat("x", 2*maxTextBytes) + `"/>`), "longer than the limit"},
		{stringsPart, "<sst><si>" + strings.Repeat("<t>"+strings.Repeat("x", 1<<16)+"</t>", 17) + "</si></sst>", "longer than the limit"},
		{stringsPart, "<sst>" + strings.Repeat("<si/>", freeItems+1<<17) + "</sst>", "strings, the limit"},
		{stylesPart, "<styleSheet" + namespace + "><cellXfs>", "XML cannot be read"},
		{stylesPart, strings.Repeat("<", maxDescriptionItems+1), "tags and attributes; the limit"},
		{mainPart, "<workbook" + namespace + "/>", "lists no sheets"},
		{mainPart, strings.Replace(parts("")[mainPart], "</sheets>", `<sheet name="Twin" r:id="worksheet"/></sheets>`, 1), `"Twin" has no part`},
		{stylesPart, strings.Replace(parts("")[stylesPart], "d/m/yy", strings.Repeat("0", maxFormatsBytes+1), 1), "number formats take more"},
		{"_rels/.rels", "", "damaged"},
	} {
		book := parts(twoRows)
		book[c.part] = c.content
		formattest.Refused(t, pack(t, book), dataset.Options{}, c.want)
	}
	book := parts(twoRows)
	delete(book, sheetPart)
	formattest.Refused(t, pack(t, book), dataset.Options{}, `sheet "Data"`, "missing")
}

func TestFalseSizesAreRefused(t *testing.T) {
	file := pack(t, parts(twoRows))
	formattest.Refused(t, formattest.Claiming(t, file, sheetPart, 1<<40), dataset.Options{}, "1099511627776 bytes; the limit")
	formattest.Refused(t, formattest.Claiming(t, file, sheetPart, 100), dataset.Options{}, "damaged")
}

// drain goes around package dataset, which would turn a panic into an error.
func drain(t *testing.T, file []byte) error {
	content, err := open(t.Context(), input(file))
	if err != nil {
		return err
	}
	defer content.Close()
	for last := 0; ; {
		row, cells, err := content.Sheet.Next()
		if err != nil {
			return err
		}
		if row <= last || len(cells) == 0 {
			t.Fatalf("row %d, of %d cells, follows row %d", row, len(cells), last)
		}
		last = row
	}
}

func TestSmallFilesOfHugeSheetsAreRefused(t *testing.T) {
	wide := parts(`<row><c r="XFD1"><v>1</v></c></row>` + strings.Repeat(`<row><c><v>1</v></c></row>`, 3000))
	formattest.Mentions(t, fmt.Sprint(drain(t, pack(t, wide))), "2049 × 16384 cells", "limit")

	wordy := parts(strings.Repeat(headerRow, 5000))
	wordy[stringsPart] = "<sst>" + strings.Repeat("<si><t>"+strings.Repeat("x", 32767)+"</t></si>", 2) + "</sst>"
	formattest.Mentions(t, fmt.Sprint(drain(t, pack(t, wordy))), "bytes of text", "limit")
}

func TestDamageIsNeverMisread(t *testing.T) {
	for _, method := range []uint16{zip.Store, zip.Deflate} {
		formattest.NeverMisread(t, formattest.Zip(t, method, parts(twoRows)), dataset.Options{})
	}
}

// FuzzParts packs the parts itself, since checksums would stop any other change.
func FuzzParts(f *testing.F) {
	seed := parts(twoRows + `<row r="9"><c r="B9" s="1"><f>A1</f><v>45306.5</v></c><c t="inlineStr"><is><t>_x0041_</t></is></c><c t="b"><v>1</v></c><c t="d"><v>2024-01-15T00:00:00</v></c></row>`)
	f.Add(seed[sheetPart], seed[stringsPart], seed[stylesPart], seed[mainPart], "")
	f.Add(withMerged(seed, "A2:A3", "B2:C9")[sheetPart], seed[stringsPart], seed[stylesPart], stale(seed)[mainPart], `<table ref="A1:B3" totalsRowCount="1"/>`)
	f.Fuzz(func(t *testing.T, sheet, shared, styles, main, table string) {
		book := withTable(parts(""), table)
		book[sheetPart], book[stringsPart], book[stylesPart], book[mainPart] = sheet, shared, styles, main
		_ = drain(t, formattest.Zip(t, zip.Store, book))
	})
}

func FuzzNumberFormat(f *testing.F) {
	f.Add(`[$-409][Red][>=1]d\ mmm "of" yyyy h:mm:ss.0 AM/PM;_(* #,##0.0E+0%);# ?/?;@`)
	f.Fuzz(func(_ *testing.T, code string) { showsDate(code) })
}
