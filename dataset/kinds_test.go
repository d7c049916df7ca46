package dataset_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func TestTheOrderOfTheRowsDoesNotDecideAKind(t *testing.T) {
	var sizes []string
	for k := range 55 {
		sizes = append(sizes, fmt.Sprint([]string{"", "S"}[min(k/25, 1)], k))
	}
	for want, levels := range map[string][]string{
		"[g=1 g=A g=B g=C]":           {"1", "A", "B", "C"},
		"[g=01 g=02 g=A g=B g=C]":     {"01", "02", "A", "B", "C"},
		"[g=1.50 g=2.00 g=A g=B g=C]": {"1.50", "2.00", "A", "B", "C"},
		"[g=1 g=A g=B g=None]":        {"1", "None", "A", "B"},
		"[g=0 g=5 kg g=6 kg]":         {"0", "5 kg", "6 kg"},
		"[g=$5 g=Ask g=Free]":         {"$5", "Ask", "Free"},
		"[g g is missing]":            {"?", "1", "2"},
		`"oops" is not a finite`:      {"1", "2", "oops"},
		`"refused" is not a finite`:   {"refused", "1", "2"},
		"g=23 g=24 g=S25":             sizes,
	} {
		repeats := 1100
		if len(levels) > 10 {
			repeats = 10
		}
		var sorted []string
		for _, level := range levels {
			sorted = append(sorted, slices.Repeat([]string{level}, repeats)...)
		}
		var schemas []string
		for _, order := range [][]string{sorted, slices.Repeat(levels, repeats)} {
			y := slices.Repeat([]float64{1}, len(order))
			provideTable(t, []int{50, len(y) - 50}, fakeColumn{name: "g", words: order}, fakeColumn{name: "y", numbers: y})
			text, opts := "g,y\n"+strings.Join(order, ",1\n")+",1\n", dataset.Options{Missing: dataset.MissingKeep}
			for _, content := range []string{text, parquetStart} {
				data, err := dataset.Read(t.Context(), strings.NewReader(content), opts)
				if err != nil {
					wantText(t, err.Error(), want)
					continue
				}
				wantText(t, fmt.Sprint(data.Names), want)
				schemas = append(schemas, fmt.Sprint(*data.Schema))
			}
			dataset.ShrinkBatches(t)
			streamsAsRead(t, writeFile(t, text), opts)
		}
		if len(slices.Compact(schemas)) > 1 {
			t.Errorf("the schemas differ: %q", schemas)
		}
	}
}

func TestManyValuesAreWeighedInAnyOrder(t *testing.T) {
	lines := func(pattern string, n int) string {
		var text strings.Builder
		for k := range n {
			fmt.Fprintf(&text, pattern+",%d,1\n", k, k%7)
		}
		return text.String()
	}
	const header = "code,a,y\n"
	numbers, words, gaps := lines("%d", 12_000), lines("T%d", 15_000), strings.Repeat("?,1,1\n", 1200)
	for _, content := range []string{numbers + words, words + numbers} {
		wantValues(t, "Names", read(t, header+content, dataset.Options{}).Names, []string{"a"})
	}
	if x := read(t, header+gaps+numbers, dataset.Options{Missing: dataset.MissingDrop}).X; x.At(11_999, 0) != 11_999 {
		t.Errorf("the last code is %v", x.At(11_999, 0))
	}
	wantRefusals(t, map[string]refusal{"stray": {content: header + numbers + "oops,1,1\n", mention: `line 12002 … "oops"`}})
}

func TestIgnoreTakesPatterns(t *testing.T) {
	const content = "f*,f1,f2,fy,a,y\n1,2,3,4,5,6\n2,1,5,3,8,7\n"
	wantValues(t, "Names", read(t, content, dataset.Options{Ignore: []string{"f*"}}).Names, []string{"f1", "f2", "fy", "a"})
	wantValues(t, "Names", read(t, content, dataset.Options{Ignore: []string{"*y", "*1", "*2"}, Categorical: []string{"f2"}}).Names, []string{"f*", "f2=5", "a"})
	wantRefusals(t, map[string]refusal{"no match": {content, dataset.Options{Ignore: []string{"q*"}}, `no column "q*"`}})
}
