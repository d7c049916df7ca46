package dataset_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// manyLevels has gaps in each column, and a category of so many levels.
func manyLevels(rows, levels int) string {
	random := rand.New(rand.NewPCG(1, uint64(levels)))
	lines := []string{"a,g,flag,y"}
	for i := range rows {
		cells := []string{fmt.Sprint(random.IntN(5)), fmt.Sprint(i % levels), []string{"no", "yes"}[random.IntN(2)], fmt.Sprint(random.Float64())}
		if random.IntN(50) == 0 {
			cells[random.IntN(len(cells))] = ""
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	return strings.Join(lines, "\n")
}

func TestSparseIndicatorsHaveTheValuesOfDenseOnes(t *testing.T) {
	same := func(content string, opts dataset.Options) *dataset.Schema {
		t.Helper()
		dense := read(t, content, opts)
		opts.Sparse = true
		sparse := read(t, content, opts)
		x, isSparse := sparse.X.(*linalg.Sparse)
		if _, isDense := dense.X.(*linalg.Dense); !isDense || !isSparse {
			t.Fatalf("X is %T, and under Sparse %T", dense.X, sparse.X)
		}
		rows, cols := x.Dims()
		spread := mat.NewDense(cols, rows, nil)
		x.DoNonZero(func(i, j int, v float64) { spread.Set(j, i, v) })
		if !mat.Equal(spread.T(), dense.X) {
			t.Errorf("the matrices differ under %q", opts.Missing)
		}
		wantValues(t, "Y", sparse.Y, dense.Y)
		wantValues(t, "Absent", sparse.Absent, dense.Absent)
		return sparse.Schema
	}
	var schema *dataset.Schema
	for _, missing := range []dataset.Missing{dataset.MissingDrop, dataset.MissingMean, dataset.MissingKeep} {
		schema = same(manyLevels(2400, 1900), dataset.Options{Categorical: []string{"g"}, Missing: missing})
	}
	same(strings.Replace(manyLevels(2400, 1910), "flag", "other", 1), dataset.Options{Schema: schema, Tolerant: true, HeldOut: true})

	opts := dataset.Options{Categorical: []string{"g"}, Missing: dataset.MissingKeep, Sparse: true}
	if _, isDense := read(t, manyLevels(200, 50), opts).X.(*linalg.Dense); !isDense {
		t.Error("a small table is not dense")
	}
	dataset.ShrinkBatches(t)
	streamsAsRead(t, writeFile(t, manyLevels(200, 50)), opts)
}
