package dataset_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

// A report has groups of rows, each followed by its sums, and then the sums of all.
type report struct {
	labels []string
	a, y   []float64
	totals []int
}

// newReport words the label of a subtotal from that of its group. Each two groups have a total too.
func newReport(subtotal func(group string) string) (r report) {
	random := rand.New(rand.NewPCG(3, 4))
	var a, y [3]float64 // the sums of each tier
	add := func(label string, u, v float64) {
		r.labels, r.a, r.y = append(r.labels, label), append(r.a, math.Round(u*100)/100), append(r.y, math.Round(v*100)/100)
	}
	total := func(label string, tier int) {
		r.totals = append(r.totals, len(r.y))
		add(label, a[tier], y[tier])
		a[tier], y[tier] = 0, 0
	}
	for k, group := range []string{"u", "v", "w", "x"} {
		for range 9 {
			u, v := 5+random.NormFloat64(), 20+3*random.NormFloat64()
			add(group, u, v)
			for tier := range a {
				a[tier], y[tier] = a[tier]+u, y[tier]+v
			}
		}
		total(subtotal(group), 0)
		if k%2 == 1 {
			total(subtotal("both"), 1)
		}
	}
	total(subtotal("every"), 2)
	return r
}

func (r report) text(delimiter string) string {
	lines := []string{strings.Join([]string{"g", "a", "y"}, delimiter)}
	for i, label := range r.labels {
		lines = append(lines, fmt.Sprint(label, delimiter, r.a[i], delimiter, r.y[i]))
	}
	return strings.Join(lines, "\n")
}

func TestSubtotalsAreSkippedUnderAnyLabel(t *testing.T) {
	for name, subtotal := range map[string]func(string) string{
		"Excel":   func(group string) string { return group + " Total" },
		"Finnish": func(group string) string { return group + " yhteensä" },
		"none":    func(string) string { return "" },
		"group":   func(group string) string { return group },
	} {
		t.Run(name, func(t *testing.T) {
			r := newReport(subtotal)
			provideTable(t, []int{20, len(r.y) - 20}, fakeColumn{name: "g", words: r.labels}, fakeColumn{name: "a", numbers: r.a}, fakeColumn{name: "y", numbers: r.y})
			for _, content := range []string{r.text(","), workbook(t, r.text("|")), parquetStart} {
				data := read(t, content, dataset.Options{})
				wantValues(t, "Dropped", data.Dropped, r.totals)
				wantValues(t, "Names", data.Names, []string{"g=u", "g=v", "g=w", "g=x", "a"})
				wantText(t, data.Notes[0], "skipped 7 rows with the sums")
				if len(data.Notes) != 2 {
					t.Errorf("the notes are %q", data.Notes)
				}

				fresh := read(t, content, dataset.Options{Schema: data.Schema, Tolerant: true, Missing: dataset.MissingMean})
				for i, y := range fresh.Y {
					if len(fresh.Y) != len(r.y) || math.IsNaN(y) != slices.Contains(r.totals, i) {
						t.Fatalf("new data has the responses %v", fresh.Y)
					}
				}
				wantValues(t, "held out", read(t, content, dataset.Options{Schema: data.Schema, Tolerant: true, HeldOut: true}).Y, data.Y)
			}
			dataset.ShrinkBatches(t)
			streamsAsRead(t, writeFile(t, r.text(",")), dataset.Options{})
		})
	}
}

func TestALastRowIsSkippedOnlyIfItsSumsProveIt(t *testing.T) {
	const body = "year,cost,rate,y\n2020,$12,0.5,31\n2021,$15,0.25,47\n2022,$11,0.75,29\n2023,$19,0.5,54\n"
	for last, rows := range map[string]int{
		"Yhteensä,$57,2,161":     4,
		",$57,,161":              4,
		"8086,$57,2,161":         4,
		"All years,$57,0.48,161": 4,
		"2024,$57,0.5,40":        5,
		"2024,$70,3,190":         5,
	} {
		if data := read(t, body+last, dataset.Options{}); len(data.Y) != rows || len(data.Names) != 3 {
			t.Errorf("%q leaves %d rows of %q, with the notes %q", last, len(data.Y), data.Names, data.Notes)
		}
	}
	for _, response := range []string{"1\n2\n3\n4\n", "1\n2\n3\n4\n10\n"} {
		wantValues(t, "Y", read(t, body+",$57,2,161", dataset.Options{ResponseFile: writeFile(t, response)}).Y, []float64{1, 2, 3, 4})
	}
	for _, content := range []string{"a,y\n1,2\n2,4\n3,6\n", "a,y\n1,3\n2,6\n4,12\n8,24\n16,48\n32,96\n64,192\n128,384\n", "a,y\n0,0\n1.234,5.678\n0,0\n1.234,5.678\n"} {
		wantValues(t, content, read(t, content, dataset.Options{}).Dropped, nil)
	}
}

func TestRowsOfDataHardlyEverPassForTotals(t *testing.T) {
	random, wrong := rand.New(rand.NewPCG(5, 6)), 0
	const tables = 4000
	for range tables {
		columns, places, skewed := 2+random.IntN(3), random.IntN(4), random.IntN(2) == 0
		lines := []string{"y,a,b,c"[:2*columns-1]}
		for range 4 + random.IntN(60) {
			shared, cells := random.NormFloat64(), make([]string, columns)
			for j := range cells {
				v := shared + 0.5*random.NormFloat64()
				if skewed {
					v = math.Exp(v)
				}
				cells[j] = strconv.FormatFloat(v, 'f', places, 64)
			}
			lines = append(lines, strings.Join(cells, ","))
		}
		wrong += len(read(t, strings.Join(lines, "\n"), dataset.Options{}).Dropped)
	}
	if wrong > tables/1000 {
		t.Errorf("%d rows of %d tables were skipped", wrong, tables)
	}
}

func TestNewDataLosesNoRowThatMayBeData(t *testing.T) {
	opts := schemaOf(t, "firm,a,y\nA,1,1\nB,2,5\nC,4,3\n", dataset.Options{})
	opts.Tolerant = true
	const body = "firm,a\nShell,3.5\nEni,4.25\nBP,1.5\n"
	for content, lines := range map[string]int{
		body + "Total,2.75\n":        4,
		body + "Other,9.25\n":        4,
		body + "Repsol,\n":           4,
		body + "Total,9.25\n":        3,
		body + "Mean,3.08\n":         3,
		body + ",\nSource: a poll\n": 3,
		body + ",\n,\n":              5,
		body + "\n\n":                3,
		"firm\ta\nBP\t1\n\t\n":       2,
		"firm,a\n,\n":                1,
		"a\n\n1\n\n\n3\n4\n":         6,
		"a\r\n1\r\n\r\n3\r\n":        3,
		"a\n1\n\"\"\n":               2,
	} {
		data := read(t, content, opts)
		if got := len(data.Dropped) + rowsOf(data); got != lines || strings.Contains(fmt.Sprint(data.Notes), "blank") {
			t.Errorf("%q gives %d rows, not %d, with the notes %q", content, got, lines, data.Notes)
		}
		streamed := 0
		_, err := (&dataset.Stream{Input: strings.NewReader(content), Options: opts}).Scan(t.Context(), func(_ int64, batch *dataset.Data) error {
			streamed += len(batch.Dropped) + rowsOf(batch)
			return nil
		})
		if err != nil || streamed != lines {
			t.Errorf("%q streams %d rows, not %d: %v", content, streamed, lines, err)
		}
	}
	for content, line := range map[string]string{"a\n1\n2\n\n": "line 4", "a\r\r\n1\r\r\n2\r\r\n": "line 2", "1:1\n\n1:2\n": "line 2"} {
		data := read(t, content, opts)
		wantMatrix(t, data.X, 2, 1, 2)
		wantText(t, fmt.Sprint(data.Notes), "blank "+line)
	}
}

func rowsOf(data *dataset.Data) (rows int) {
	if data.X != nil {
		rows, _ = data.X.Dims()
	}
	return rows
}

func TestTheTotalOfALargeTable(t *testing.T) {
	const rows = 12_000
	a, y := make([]float64, rows+1), make([]float64, rows+1)
	text := []byte("a,y\n")
	for i := range rows {
		a[i], y[i] = float64(i%7), float64(i%11)
		a[rows], y[rows] = a[rows]+a[i], y[rows]+y[i]
		text = fmt.Appendf(text, "%v,%v\n", a[i], y[i])
	}
	provideTable(t, []int{rows + 1}, fakeColumn{name: "a", numbers: a}, fakeColumn{name: "y", numbers: y})
	dataset.ShrinkBatches(t)
	for _, content := range []string{fmt.Sprintf("%s%v,%v\n", text, a[rows], y[rows]), parquetStart} {
		wantValues(t, "Dropped", read(t, content, dataset.Options{}).Dropped, []int{rows})
		streamsAsRead(t, writeFile(t, content), dataset.Options{})
	}
}
