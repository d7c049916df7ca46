package dataset_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func TestFurtherHeaderRows(t *testing.T) {
	const body = "1.5,2,3,4,5\n2.5,7,1,8,2\n4,1,9,2,6\n"
	plain, grouped := []string{"rain", "heat", "wind", "sun"}, []string{"spring rain", "spring heat", "autumn rain", "autumn heat"}
	for header, names := range map[string][]string{
		"crop,rain,heat,wind,sun\nt/ha,mm,C,m/s,h\n":                        plain,
		"Trial,,,,\ncrop,rain,heat,wind,sun\n,(mm),,,\n":                    plain,
		"crop,rain,heat,wind,sun\nYield,Rainfall,Heat sum,Gusts,Sunshine\n": plain,
		"crop,spring,,autumn,\n,rain,heat,rain,heat\n":                      grouped,
		"crop,spring,spring,autumn,autumn\n,rain,heat,rain,heat\n":          grouped,
		"crop,spring,,autumn,\n,rain,heat,rain,heat\nt/ha,mm,°C,mm,°C\n":    grouped,
		"crop,2020,,2021,\n,rain,heat,rain,heat\n":                          {"2020 rain", "2020 heat", "2021 rain", "2021 heat"},
		",spring,,autumn,\ncrop,rain,heat,wind,sun\n":                       plain,
		"Crops,of the north,,,\ncrop,rain,heat,wind,sun\nt/ha,mm,-,m/s,h\n": plain,
	} {
		for _, content := range []string{header + body, workbook(t, strings.ReplaceAll(header+body, ",", "|"))} {
			data := read(t, content, dataset.Options{Response: "crop"})
			wantValues(t, header, data.Names, names)
			wantValues(t, header, data.Y, []float64{1.5, 2.5, 4})
			wantMatrix(t, read(t, content, dataset.Options{Schema: data.Schema, Tolerant: true}).X, 3, 2, 3, 4, 5, 7, 1, 8, 2, 1, 9, 2, 6)
		}
		dataset.ShrinkBatches(t)
		streamsAsRead(t, writeParts(t, ".csv", header+strings.Repeat(body, 9), header+body, body), dataset.Options{Response: "crop"})
	}
	data := read(t, "site;y;a\nname;kg;cm\nu;1,5;2\nv;2,5;3\nu;3;1\n", dataset.Options{})
	wantText(t, fmt.Sprint(data.Notes), "lines 1 to 2 as a header", `"site", "y", "a"`)

	for below, names := range map[string][]string{"": {"spring rain", "spring heat"}, "day": {"day", "spring rain", "spring heat"}} { // as pandas saves two levels of names
		data = read(t, workbook(t, "|y|spring|\n||rain|heat\n"+below+"\n0|1.5|2|3\n1|2.5|7|1"), dataset.Options{})
		wantValues(t, "Names", data.Names, names)
		wantValues(t, "Dropped", data.Dropped, nil)
	}
}

func TestAFirstRowOfDataIsNoHeader(t *testing.T) {
	wantRefusals(t, map[string]refusal{
		"one stray":     {content: "g,y\nu,oops\nv,1\nw,2\n", mention: `line 2 … "oops"`},
		"the same word": {content: "a,y\nn.d.,n.d.\n1,2\n3,4\n", mention: `line 2 … "n.d."`},
		"with a number": {content: "a,b,y\nmm,kg,1\n1,2,3\n4,5,6\n", mention: `line 2 … "mm"`},
		"bounds":        {content: "a,y\n<1,>9\n1,2\n3,4\n", mention: `line 2 … ">9"`},
	})
	opts := schemaOf(t, "g,h,y\nA,B,1\n1,2,2\nC,D,3\n", dataset.Options{Categorical: []string{"g", "h"}})
	wantMatrix(t, read(t, "g,h\nA,B\n1,2\n", opts).X, 2, 0, 1, 0, 0, 1, 0, 1, 0, 0, 1, 0, 0)
}
