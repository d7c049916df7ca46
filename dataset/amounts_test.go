package dataset_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

// withColumn returns a table whose column a has the given cells, which bars separate.
func withColumn(values string) string {
	content := "y\ta\n"
	for i, cell := range strings.Split(values, "|") {
		content += fmt.Sprintf("%d\t%s\n", i, cell)
	}
	return content
}

func TestAmountsAreNumbers(t *testing.T) {
	for values, want := range map[string][]float64{
		"R$ 5.768,96|R$ 1.200|-R$ 3,50":              {5768.96, 1200, -3.5},
		"CHF 5768.96|CHF 1'200.50|CHF -3":            {5768.96, 1200.5, -3},
		"5 768,96 zł|1\u00a0200\u00a0zł|−3,5 zł":     {5768.96, 1200, -3.5},
		"$138|$1,200|$.50|$138":                      {138, 1200, 0.5, 138},
		" $1,200.00 | $(300.00)|($5)| $-   |-$2|$-1": {1200, -300, -5, 0, -2, -1},
		"1.234,5 €|7€|0":                             {1234.5, 7, 0},
		"Rs.50|Rs. 1,00,000|Rs.7":                    {50, 100000, 7},
		"5%|7.3%|5%|-0.7 %":                          {0.05, 0.073, 0.05, -0.007},
		"(5)|3|(1,200.5)":                            {-5, 3, -1200.5},
		"12 kg|13 kg|1.5kg":                          {12, 13, 1.5},
		"12kg|13kg|70kg":                             {12, 13, 70},
		"1 year|2 years|3 years":                     {1, 2, 3},
		"-4 °C|0,5 °C|21 °C":                         {-4, 0.5, 21},
	} {
		t.Run(values, func(t *testing.T) {
			data := read(t, withColumn(values), dataset.Options{})
			wantMatrix(t, data.X, len(want), want...)
			wantText(t, strings.Join(data.Notes, "\n"), `read "a" as numbers: "`)
			for _, opts := range []dataset.Options{{Schema: throughJSON(t, data.Schema)}, {Response: "a"}} {
				again := read(t, withColumn(values), opts)
				if opts.Schema == nil {
					wantValues(t, "the response", again.Y, want)
				} else {
					wantMatrix(t, again.X, len(want), want...)
				}
			}
			side := read(t, withColumn(values), dataset.Options{Ignore: []string{"a"}, ResponseFile: writeFile(t, strings.ReplaceAll(values, "|", "\n"))})
			wantValues(t, "the response file", side.Y, want)
		})
	}
}

func TestATableOfAmountsAloneKeepsItsLayout(t *testing.T) {
	for _, content := range []string{"y;a\nR$ 1,50;R$ 2,25\nR$ 3,50;R$ 4,75\nR$ 5,50;R$ 6,00\n", "$1.50,$2.25\n$3.50,$4.75\n$5.50,$6\n", "1.5 kg,2.25 m\n3.5 kg,4.75 m\n5.5 kg,6 m\n"} {
		data := read(t, content, dataset.Options{Response: "1"})
		wantMatrix(t, data.X, 3, 2.25, 4.75, 6)
		wantValues(t, "Y", data.Y, []float64{1.5, 3.5, 5.5})
	}
	wantValues(t, "Names", read(t, "Spectra\nt,400 nm,5%\n1,2,3\n4,5,6\n", dataset.Options{Response: "1"}).Names, []string{"400 nm", "5%"})
}

func TestAmountsPastTheLimitOfLevelsAreNumbers(t *testing.T) {
	const rows = 10_500
	var values []string
	var want []float64
	for i := range rows {
		values, want = append(values, fmt.Sprintf("CHF %d.5", i)), append(want, float64(i)+0.5)
	}
	values[3] = "?"
	data := read(t, withColumn(strings.Join(values, "|")), dataset.Options{Missing: dataset.MissingDrop})
	wantMatrix(t, data.X, rows-1, slices.Delete(want, 3, 4)...)
}

func TestWhatOnlyLooksLikeAnAmountStaysText(t *testing.T) {
	for values, names := range map[string][]string{
		"36 months|60 months|36 months|60 months": {"a=60 months"},
		"CHF 5|CHF 9|CHF 5|CHF 9":                 {"a=CHF 9"},
		"5mg|9mg|5mg|none":                        {"a=5mg", "a=9mg", "a=none"},
	} {
		wantValues(t, values, read(t, withColumn(values), dataset.Options{}).Names, names)
	}
	for _, values := range []string{"CAD-1|CAD-2|CAD-3", "CAD1|CAD2|CAD3", "CAD 001|CAD 002|CAD 003", "Lot 1|Lot 2|Lot 3", "XYZ 1|XYZ 2|XYZ 3", "1A|2A|3A"} {
		wantRefusals(t, map[string]refusal{values: {content: withColumn(values), mention: "identifier"}})
	}
}

func TestMixedAndDoubtfulAmountsAreRefused(t *testing.T) {
	for values, mention := range map[string]string{
		"12 kg|13 lb|14 kg":        `line 3, column 2 … "lb" … "kg" … Ignore`,
		"$5|€6":                    `line 3 … "€" … "$"`,
		"CHF 5|EUR 6|CHF 7":        `line 3 … "EUR" … "CHF"`,
		"5%|0.07":                  `line 3 … 0.07 has no unit … "%"`,
		"0.07|5%":                  `line 3 … "%" … none`,
		"1 m|2 ms|3 m":             `"ms" … "m"`,
		"R$ 1.200|R$ 900|R$ 1.500": "line 2 … 1.2 or 1200 … Decimal",
		"12 kg|13 kg|heavy|14 kg":  `line 4 … "heavy"`,
		"5-|3":                     "plain numbers",
	} {
		wantRefusals(t, map[string]refusal{values: {content: withColumn(values), mention: mention}})
	}
	wantMatrix(t, read(t, withColumn("R$ 1.200|R$ 900|R$ 1.500"), dataset.Options{Decimal: ','}).X, 3, 1200, 900, 1500)
}

func TestNewDataKeepsTheModelsUnit(t *testing.T) {
	opts := schemaOf(t, withColumn("R$ 5.768,96|R$ 1,50|R$ 2,00"), dataset.Options{})
	for _, content := range []string{"a\nR$ 1.200\n", "a\n1200\n", "a\nR$ 1.200,00\n"} {
		wantMatrix(t, read(t, content, opts).X, 1, 1200)
	}
	wantRefusals(t, map[string]refusal{
		"another unit": {"a\n$5\n", opts, `line 2 … "$" … "R$"`},
		"percent":      {"a\n5%\n", schemaOf(t, withColumn("5|6"), dataset.Options{}), "percentage"},
	})
	wantText(t, strings.Join(read(t, "a\n5\n", schemaOf(t, withColumn("5%|6%"), dataset.Options{})).Notes, "\n"), "0.05 stands for 5%")
}
