package parquet

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	library "github.com/parquet-go/parquet-go"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

func readFolder(t *testing.T, folder string, opts dataset.Options) *dataset.Data {
	t.Helper()
	data, err := dataset.ReadFile(t.Context(), folder, opts)
	formattest.Check(t, err)
	return data
}

// numbered gives each part one row, with its place among the names.
func numbered(names ...string) map[string][]column {
	parts := map[string][]column{}
	for k, name := range names {
		parts[name] = []column{{"a", double, []any{0.5}}, {"y", double, []any{float64(k)}}}
	}
	return parts
}

func wantParts(t *testing.T, folder string, count int) (notes string) {
	t.Helper()
	data := readFolder(t, folder, dataset.Options{})
	if len(data.Y) != count || !slices.IsSorted(data.Y) {
		t.Errorf("read the parts %v; want %d in order", data.Y, count)
	}
	return strings.Join(data.Notes, "\n")
}

func TestNumbersInNamesSortAsNumbers(t *testing.T) {
	const tail = "f0c1d2e3a4b5968778695a4b3c2d1e-0.parquet"
	for _, names := range [][]string{
		{"part.0.parquet", "part.1.parquet", "part.2.parquet", "part.10.parquet", "part.11.parquet"},
		{"part.1.9", "part.1.10", "part.2.0", "part.03.0"},
		{"m=2/9", "m=2/10", "m=10/1"},
		{"dose=0.25/0", "dose=0.5/0", "dose=2/0", "dose=10.5/0"},
		{"10" + tail, "9a" + tail, "a0" + tail},
	} {
		wantParts(t, writeFolder(t, numbered(names...)), len(names))
	}
	folder := t.TempDir()
	for k := range 12 {
		formattest.Check(t, os.WriteFile(filepath.Join(folder, fmt.Sprint(k, ".part")), fmt.Appendf(nil, "a,y\n0.5,%d\n", k), 0o600))
	}
	wantParts(t, folder, 12)
}

func TestPartitionsWithoutKeys(t *testing.T) {
	formattest.Mentions(t, wantParts(t, writeFolder(t, numbered("2023/9/part-0", "2023/10/part-0", "2024/1/part-0")), 3), `"2023/9"`, "key=value")
	wantParts(t, writeFolder(t, numbered("k=1/x/part-0", "k=2/x/part-0")), 2)

	// Beside data, such a folder is no partition.
	formattest.Mentions(t, wantParts(t, writeFolder(t, numbered("k=1/0", "backup/0")), 1), `skipped "backup"`)
	folder := writeFolder(t, numbered("backup/0"))
	formattest.Check(t, os.WriteFile(filepath.Join(folder, "rows.csv"), []byte("a,y\n1,2\n3,4\n"), 0o600))
	formattest.Mentions(t, wantParts(t, folder, 2), `skipped "backup"`)

	_, err := dataset.ReadFile(t.Context(), writeFolder(t, numbered("data/0", "metadata/v1.metadata.json")), dataset.Options{})
	formattest.Mentions(t, fmt.Sprint(err), "Iceberg")
}

func TestPartitionsThatAreLinks(t *testing.T) {
	folder, elsewhere := writeFolder(t, numbered("k=1/0")), writeFolder(t, numbered("_", "0"))
	if err := os.Symlink(elsewhere, filepath.Join(folder, "k=2")); err != nil {
		t.Skip("no symbolic links here:", err)
	}
	formattest.SameAsCSV(t, readFolder(t, folder, dataset.Options{}), "a,y,k\n0.5,0,1\n0.5,1,2", dataset.Options{})

	formattest.Check(t, os.Symlink(folder, filepath.Join(elsewhere, "loop=1")))
	_, err := dataset.ReadFile(t.Context(), folder, dataset.Options{})
	formattest.Mentions(t, fmt.Sprint(err), `"k=2/loop=1"`, "count twice")
}

func TestAPartWithOnlyGapsTakesTheKindOfTheOthers(t *testing.T) {
	part := func(node library.Node, values ...any) []column {
		return []column{{"a", library.Optional(node), values}, {"y", double, []any{1.0, 2.0}}}
	}
	words, numbers, nans := part(text, "u", "v"), part(double, 3.0, nil), part(double, math.NaN(), nil)
	opts := dataset.Options{Missing: dataset.MissingKeep}
	for csv, parts := range map[string]map[string][]column{
		",1\n,2\n,1\n,2\nu,1\nv,2": {"0": nans, "1": part(double, nil, nil), "2": words},
		"u,1\nv,2\n,1\n,2":         {"0": words, "1": nans},
		",1\n,2\n3,1\n,2":          {"0": part(text, nil, nil), "1": numbers},
	} {
		formattest.SameAsCSV(t, readFolder(t, writeFolder(t, parts), opts), "a,y\n"+csv, opts)
	}
	_, err := dataset.ReadFile(t.Context(), writeFolder(t, map[string][]column{"0": nans, "1": numbers, "2": words}), opts)
	formattest.Mentions(t, fmt.Sprint(err), `holds numbers in part "1", but holds text in part "2"`)
}
