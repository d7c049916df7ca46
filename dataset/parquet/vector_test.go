package parquet

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

type listRow[T float32 | float64 | int32 | string] struct {
	V []T     `parquet:"v,list,optional"`
	Y float64 `parquet:"y"`
}

// bareRow has the oldest form of a list: a repeated leaf.
type bareRow struct {
	V []float64 `parquet:"v"`
	Y float64   `parquet:"y"`
}

type sparkVector struct {
	Type    int32     `parquet:"type"`
	Size    *int32    `parquet:"size,optional"`
	Indices []int32   `parquet:"indices,list,optional"`
	Values  []float64 `parquet:"values,list,optional"`
}

type sparkRow struct {
	V *sparkVector `parquet:"v,optional"`
	Y float64      `parquet:"y"`
}

func sparse(size int32, indices []int32, values ...float64) *sparkVector {
	return &sparkVector{Size: &size, Indices: indices, Values: values}
}

var sparkRows = []sparkRow{
	{&sparkVector{Type: 1, Values: []float64{1, 2, 3}}, 1},
	{sparse(3, []int32{0, 2}, 4, 5), 2},
	{nil, 3},
	{sparse(3, []int32{}), 5},
}

func writeRows[T any](t testing.TB, rows []T, options ...library.WriterOption) []byte {
	t.Helper()
	var file bytes.Buffer
	formattest.Check(t, library.Write(&file, rows, options...))
	return file.Bytes()
}

var fillGaps = dataset.Options{Missing: dataset.MissingMean}

func TestVectorsGiveAColumnForEachPosition(t *testing.T) {
	const pairs = "v_0,v_1,y\n1,2,3\n5,4,7"
	for name, c := range map[string]struct {
		file []byte
		csv  string
	}{
		"float32":   {writeRows(t, []listRow[float32]{{[]float32{1, 2}, 3}, {[]float32{5, 4}, 7}}), pairs},
		"bare":      {writeRows(t, []bareRow{{[]float64{1, 2}, 3}, {[]float64{5, 4}, 7}}), pairs},
		"null list": {writeRows(t, []listRow[int32]{{nil, 0}, {[]int32{1, 2}, 3}, {[]int32{5, 4}, 7}}), "v_0,v_1,y\n,,0\n1,2,3\n5,4,7"},
		"Spark":     {writeRows(t, sparkRows), "v_0,v_1,v_2,y\n1,2,3,1\n4,0,5,2\n,,,3\n0,0,0,5"},
	} {
		t.Run(name, func(t *testing.T) {
			data := formattest.Read(t, c.file, fillGaps)
			formattest.SameAsCSV(t, data, c.csv, fillGaps)
			formattest.Mentions(t, strings.Join(data.Notes, "\n"), `read the vectors in "v" as`)
			again := formattest.Read(t, c.file, dataset.Options{Schema: data.Schema})
			if !mat.Equal(again.X, data.X) {
				t.Errorf("as new data it is\n%v", mat.Formatted(again.X))
			}
		})
	}
}

func TestVectorsAcrossPagesGroupsAndBatches(t *testing.T) {
	const rows, length = 1500, 300
	rng, want := rand.New(rand.NewPCG(7, 8)), mat.NewDense(rows, length, nil)
	var lists []listRow[float64]
	for i := range rows {
		for j := range length {
			want.Set(i, j, rng.Float64())
		}
		lists = append(lists, listRow[float64]{want.RawRowView(i), rng.Float64()})
	}
	for version := 1; version <= 2; version++ {
		file := writeRows(t, lists, library.DataPageVersion(version), library.MaxRowsPerRowGroup(1000))
		var streamed []float64
		path := filepath.Join(t.TempDir(), "vectors.parquet")
		formattest.Check(t, os.WriteFile(path, file, 0o600))
		opened, err := os.Open(path)
		formattest.Check(t, err)
		_, err = (&dataset.Stream{Input: opened}).Scan(t.Context(), func(_ int64, batch *dataset.Data) error {
			streamed = append(streamed, mat.DenseCopyOf(batch.X).RawMatrix().Data...)
			return nil
		})
		formattest.Check(t, err)
		formattest.Check(t, opened.Close())
		if !mat.Equal(formattest.Read(t, file, dataset.Options{}).X, want) || !slices.Equal(streamed, want.RawMatrix().Data) {
			t.Errorf("pages of version %d gave other values", version)
		}
	}
}

func TestVectorsKeepTheNumbersOfOtherColumns(t *testing.T) {
	type row struct {
		V    []float64 `parquet:"v,list"`
		A, B float64
	}
	file := writeRows(t, []row{{[]float64{1, 2}, 3, 4}, {[]float64{6, 5}, 7, 9}})
	formattest.SameAsCSV(t, formattest.Read(t, file, dataset.Options{Response: "3", Ignore: []string{"v"}}), "A,y\n3,4\n7,9", dataset.Options{})
	formattest.SameAsCSV(t, formattest.Read(t, file, dataset.Options{Response: "v_1", Ignore: []string{"v_0"}}), "A,B,y\n3,4,2\n7,9,5", dataset.Options{})
	formattest.Refused(t, file, dataset.Options{Response: "v"}, `such as "v_0"`)
}

func TestListsThatAreNoVectors(t *testing.T) {
	for want, file := range map[string][]byte{
		"different lengths, such as 2 and 1": writeRows(t, []bareRow{{[]float64{1, 2}, 3}, {[]float64{5}, 7}}),
		"different lengths, such as 1 and 0": writeRows(t, []bareRow{{[]float64{1}, 3}, {nil, 7}}),
		"is nested":                          writeRows(t, []listRow[string]{{[]string{"a"}, 3}}),
		"save them as LIBSVM":                writeRows(t, []sparkRow{{sparse(1<<30, []int32{5}, 1), 1}}),
		"do not rise":                        writeRows(t, []sparkRow{{sparse(3, []int32{3}, 1), 1}}),
		"2 indices for 1 values":             writeRows(t, []sparkRow{{sparse(3, []int32{0, 1}, 1), 1}}),
	} {
		formattest.Refused(t, file, dataset.Options{}, `"v"`, want)
	}
}

func TestVectorsInParts(t *testing.T) {
	folder := writeFolder(t, map[string][]column{"0.parquet": {{"v", library.Optional(double), []any{nil}}, {"y", double, []any{9.0}}}})
	for k, file := range [][]byte{writeRows(t, sparkRows[:2]), writeRows(t, []bareRow{{[]float64{7, 8, 9}, 4}})} {
		formattest.Check(t, os.WriteFile(filepath.Join(folder, fmt.Sprint(k+1, ".parquet")), file, 0o600))
	}
	formattest.SameAsCSV(t, readFolder(t, folder, fillGaps), "v_0,v_1,v_2,y\n,,,9\n1,2,3,1\n4,0,5,2\n7,8,9,4", fillGaps)
}
