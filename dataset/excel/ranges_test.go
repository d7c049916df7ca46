package excel

import (
	"archive/zip"
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

// sheetOf lays out lines of cells. A cell "=5" is a formula with the saved result 5.
func sheetOf(lines string) map[string]string {
	var rows strings.Builder
	for line := range strings.SplitSeq(lines, "\n") {
		rows.WriteString("<row>")
		for cell := range strings.SplitSeq(line, ",") {
			result, isFormula := strings.CutPrefix(cell, "=")
			_, err := strconv.ParseFloat(cell, 64)
			switch {
			case isFormula:
				rows.WriteString("<c><f>Z9</f><v>" + result + "</v></c>")
			case err == nil:
				rows.WriteString("<c><v>" + cell + "</v></c>")
			default:
				rows.WriteString(`<c t="str"><v>` + cell + "</v></c>")
			}
		}
		rows.WriteString("</row>")
	}
	return parts(rows.String())
}

func withMerged(book map[string]string, ranges ...string) map[string]string {
	list := `</sheetData><autoFilter ref="A1:B2"/><mergeCells><mergeCell ref="` + strings.Join(ranges, `"/><mergeCell ref="`) + `"/></mergeCells>`
	book[sheetPart] = strings.Replace(book[sheetPart], "</sheetData>", list, 1)
	return book
}

func withTable(book map[string]string, table string) map[string]string {
	book[linksPart(sheetPart)] = `<Relationships><Relationship Id="t" Type="` + linkKinds + `/table" Target="../tables/one.xml"/></Relationships>`
	book["xl/tables/one.xml"] = table
	return book
}

func withTotals(book map[string]string, span string) map[string]string {
	return withTable(book, `<table`+namespace+` displayName="Sales" ref="`+span+`" totalsRowCount="1"/>`)
}

func stale(book map[string]string) map[string]string {
	book[mainPart] = strings.Replace(book[mainPart], "</sheets>", `</sheets><calcPr fullCalcOnLoad="1"/>`, 1)
	return book
}

// readsAs returns the notes.
func readsAs(t *testing.T, book map[string]string, csv string) string {
	t.Helper()
	data := formattest.Read(t, pack(t, book), dataset.Options{})
	formattest.SameAsCSV(t, data, csv, dataset.Options{})
	return strings.Join(data.Notes, "\n")
}

func TestMergedCells(t *testing.T) {
	for name, c := range map[string]struct{ sheet, ranges, csv string }{
		"index of pandas":   {"g,h,y\nu,p,1\n,q,2\nv,,3\n,p,5", "A4:A5 A2:A3 B3:B4", "g,h,y\nu,p,1\nu,q,2\nv,q,3\nv,p,5"},
		"block of numbers":  {"a,b,y\n7,,1\n,,2\n3,4,5", "A2:B3", "a,b,y\n7,7,1\n7,7,2\n3,4,5"},
		"text side by side": {"g,h,y\nu,,1\nv,u,2\nu,v,4", "A2:B2", "g,h,y\nu,u,1\nv,u,2\nu,v,4"},
		"title and remark":  {"Report\n,a,y\n,1,3\n,,4\n,2,9\nSource: us", "A1:XFD1 B3:B4 A6:C6", "a,y\n1,3\n1,4\n2,9"},
		"headings on top":   {"inputs,,output\na,b,y\n1,2,3\n4,6,5", "A1:B1", "a,b,y\n1,2,3\n4,6,5"},
		"label of sums":     {"g,year,a,y\nu,1,1,3\nv,3,2,4\nu,2,5,9\nv,7,3,1\nErgebnis,,11,17", "A6:B6", "g,year,a,y\nu,1,1,3\nv,3,2,4\nu,2,5,9\nv,7,3,1"},
		"widened cells":     {"y,,a\n3,,1\n4,,2", "A1:B1 A2:B2 A3:B3", "y,a\n3,1\n4,2"},
		"heightened rows":   {"a,y\n\n1,3\n\n2,4", "A1:A2 B1:B2 A3:A4 B3:B4 A5:A6 B5:B6", "a,y\n1,3\n2,4"},
		"ranges in error":   {"a,y\n1,3\n,4\n2,5", "A2:A1048576 A2 B9:A1 A4:B4 ?", "a,y\n1,3\n1,4\n2,5"},
	} {
		t.Run(name, func(t *testing.T) {
			book := withMerged(sheetOf(c.sheet), strings.Fields(c.ranges)...)
			readsAs(t, book, c.csv)
			book[sheetPart] = regexp.MustCompile(`</?`).ReplaceAllString(book[sheetPart], "${0}x:")
			readsAs(t, book, c.csv)
		})
	}
}

func TestMergedCellsFarDown(t *testing.T) {
	const rows = 1500
	sheet, csv := "g,y\nu,0", "g,y\nu,0"
	for i := 1; i < rows; i++ {
		sheet += fmt.Sprintf("\n,%d", i%7)
		csv += fmt.Sprintf("\nu,%d", i%7)
	}
	readsAs(t, withMerged(sheetOf(sheet+"\nv,1\n,2"), "A2:A1501", "A1502:A1503"), csv+"\nv,1\nv,2")
}

func TestTotalsOfATable(t *testing.T) {
	const csv = "a,b,y\n1,5,3\n2,7,4"
	for _, totals := range []string{"=3,=12,=7", "=2,,=3.5", "Ergebnis,,=7", "=1.5,=6,=4\n\nSource: us"} {
		formattest.Mentions(t, readsAs(t, withTotals(sheetOf(csv+"\n"+totals), "A1:C4"), csv), `totals of the table "Sales", on row 4`)
	}
	readsAs(t, withTotals(sheetOf(csv+"\n=3,=12,=7"), "A1:B4"), csv)
	readsAs(t, withTable(sheetOf(csv), `<table ref="A1:C3" totalsRowShown="1"/>`), csv)

	// A small table at the side costs the main one no row.
	opts := dataset.Options{Ignore: []string{"rate"}}
	data := formattest.Read(t, pack(t, withTotals(sheetOf("a,y,rate\n1,3,5\n2,4,=5\n6,9"), "C1:C3")), opts)
	if !slices.Equal(data.Y, []float64{3, 4, 9}) {
		t.Errorf("y = %v", data.Y)
	}
}

func TestFormulasThatGiveZero(t *testing.T) {
	if notes := readsAs(t, stale(sheetOf("a,y\n=0,3\n=0,4\n=1,6")), "a,y\n0,3\n0,4\n1,6"); notes != "" {
		t.Errorf("the notes are %q", notes)
	}
	formattest.Mentions(t, readsAs(t, stale(sheetOf("a,b,y\n=2,=0,3\n=1,=0,4")), "a,b,y\n2,0,3\n1,0,4"), "every formula in column B ")
	formattest.Refused(t, pack(t, stale(sheetOf("a,y\n=0,3\n=0,4"))), dataset.Options{}, "row 2", "no saved result")
	formattest.Refused(t, pack(t, stale(withTotals(sheetOf("a,y\n=0,3\n=0,4\n,=7"), "A1:B4"))), dataset.Options{}, "row 2", "no saved result")
}

func TestCurrenciesAreNumbers(t *testing.T) {
	book := parts(strings.ReplaceAll(twoRows, "<c>", `<c s="1">`))
	book[stylesPart] = strings.Replace(book[stylesPart], "d/m/yy", "R$ #,##0.00", 1)
	readsAs(t, book, twoAsCSV)
}

// FuzzRanges goes through package dataset, which decides where merged values go.
func FuzzRanges(f *testing.F) {
	f.Add("Report\n,g,a,y\n,u,=0,3\n,,=1,4\n,v,,6\n,,=2,=9", "A1:D1 B3:B4 C4:C5", "B2:D6")
	f.Fuzz(func(t *testing.T, sheet, merged, table string) {
		book := stale(withTotals(withMerged(sheetOf(sheet), strings.Fields(merged)...), table))
		_, err := dataset.Read(t.Context(), bytes.NewReader(formattest.Zip(t, zip.Store, book)), dataset.Options{Missing: dataset.MissingMean})
		if strings.Contains(fmt.Sprint(err), "runtime error") {
			t.Fatal(err)
		}
	})
}
