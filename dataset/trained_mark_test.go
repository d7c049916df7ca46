package dataset_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func TestTheDecimalMarkOfAFitSettlesOnlyDoubtfulNewRows(t *testing.T) {
	read := func(text string, opts dataset.Options) (*dataset.Data, error) {
		path := filepath.Join(t.TempDir(), "cars.csv")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return dataset.ReadFile(t.Context(), path, opts)
	}
	for _, c := range []struct {
		mark rune
		cell string
		want float64
	}{{'.', "40,000", 40000}, {',', "40,000", 40}, {',', "1.234", 1.234}, {'.', "2,5", 2.5}} {
		trained, err := read("miles,doors,y\n\"102,686\",3,1\n\"27,298\",5,2\n", dataset.Options{Decimal: c.mark, Delimiter: ','})
		if err != nil {
			t.Fatal(err)
		}
		rows, err := read("miles,doors\n\""+c.cell+"\",5\n", dataset.Options{Schema: trained.Schema})
		if err != nil {
			t.Fatalf("%s after a fit with %q: %v", c.cell, c.mark, err)
		}
		if got := rows.X.At(0, 0); got != c.want {
			t.Errorf("%s after a fit with %q is %v", c.cell, c.mark, got)
		}
	}
}
