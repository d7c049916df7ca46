package dataset_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func counting[T int16 | float32 | float64](n int) []T {
	values := make([]T, n)
	for k := range values {
		values[k] = T(k % 30011)
	}
	return values
}

func TestSharesSideBySideAreTheWholeMatrix(t *testing.T) {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	testenv.Must(packer.Write([]byte(npyFile("<f8", true, "3, 7", counting[float64](21)))))
	formattest.Check(t, packer.Close())
	for name, c := range map[string]struct {
		file  string
		whole bool
	}{
		"C order":            {file: npyFile("<f8", false, "3, 7", counting[float64](21))},
		"long rows":          {file: npyFile("<f4", false, "2, 70001", counting[float32](140002))},
		"Fortran order":      {file: npyFile(">i2", true, "9001, 9", counting[int16](81009))},
		"two columns":        {file: npyFile("<f8", false, "3, 2", counting[float64](6))},
		"compressed":         {file: packed.String()},
		"LIBSVM from 1":      {file: "1 1:2 3:4 9:0\n2 2:5\n3 3:6 7:8\n"},
		"LIBSVM from 0":      {file: "1 0:2 3:4\n2\n3 3:6 4:8\n"},
		"far indices":        {file: "1 1:2 1048577:4\n2 5:1 2200001:3\n"},
		"symmetric":          {file: market("coordinate real symmetric", "4 4 3\n1 1 2\n3 1 5\n4 2 7\n")},
		"a table with names": {file: "a,b,c\n1,north,2\n3,south,4\n5,east,7\n6,east,1\n1,north,0\n", whole: true},
	} {
		t.Run(name, func(t *testing.T) {
			for _, shares := range []int{1, 3, 4} {
				data := formattest.SharesAgree(t, []byte(c.file), shares, dataset.Options{NoResponse: true})
				if noted := strings.Contains(strings.Join(data.Notes, " "), "read all columns"); noted != (c.whole && shares > 1) {
					t.Errorf("in %d shares, the notes are %q", shares, data.Notes)
				}
			}
		})
	}
}

func TestSparseSharesAreEvenInEntriesAndNotInColumns(t *testing.T) {
	const rows, shares = 400, 4
	var text strings.Builder
	for i := range rows {
		text.WriteString("1")
		for j := 1; j <= 100; j++ {
			fmt.Fprintf(&text, " %d:1", j) // as common words are
		}
		fmt.Fprintf(&text, " %d:1\n", 1000+i)
	}
	path := writeFile(t, text.String())
	for k := range shares {
		_, _, values := testenv.Must(dataset.ReadShare(t.Context(), path, k, shares, dataset.Options{})).X.(*linalg.Sparse).Raw()
		testenv.Near(t, "the entries of a share", float64(len(values)), rows*101/shares, rows)
	}
}

func TestAShareIsAllThatIsHeld(t *testing.T) {
	const rows, cols = 100, 10_000
	path := writeFile(t, npyFile("<f8", false, fmt.Sprint(rows, ", ", cols), counting[float64](rows*cols)))
	var x mat.Matrix
	if bytes := formattest.Allocated(func() {
		x = testenv.Must(dataset.ReadShare(t.Context(), path, 2, 4, dataset.Options{NoResponse: true})).X
	}); bytes > 8*rows*cols*3/10 || x.At(0, 0) != cols/2 {
		t.Errorf("a quarter that starts with %g took %d bytes", x.At(0, 0), bytes)
	}
}

func TestAFaultInAShareHasItsPlaceInTheFile(t *testing.T) {
	values := counting[float64](12)
	values[10] = math.NaN()
	share := func(file string, index int, opts dataset.Options) error {
		_, err := dataset.ReadShare(t.Context(), writeFile(t, file), index, 2, opts)
		return err
	}
	alone := dataset.Options{NoResponse: true}
	wantError(t, share(npyFile("<f8", false, "3, 4", values), 1, alone), "data: row 3, column 3", "NaN")
	wantError(t, share(npyFile("<f8", true, "3, 4", values), 1, alone), "row 2, column 4")
	wantError(t, share(npyFile("<f8", true, "4, 4", values), 0, alone), "holds only 12")
	wantError(t, share(npyFile("<f8", true, "3, 4", values), 0, dataset.Options{}), "no response")
	wantError(t, share(market("coordinate real general", "2 4 2\n1 1 1\n2 4 inf\n"), 1, alone), "row 2, column 4")
	wantError(t, share("1 1:1\n2 5:x\n", 0, alone), "line 2")
	wantError(t, share("1 1:1\n", 2, alone), "no share 2 among 2")
}
