package dataset_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// plainTable reads a clean file with the standard library. Its first column is y.
func plainTable(t *testing.T, text string) (y, x []float64) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for j, cell := range record {
			if row[j], err = strconv.ParseFloat(cell, 64); err != nil {
				t.Fatal(err)
			}
		}
		y, x = append(y, row[0]), append(x, row[1:]...)
	}
	return y, x
}

func TestProstateReadsAlikeHoweverItIsSaved(t *testing.T) {
	file, err := os.ReadFile(testenv.DataFile(t, "prostate.csv"))
	if err != nil {
		t.Fatal(err)
	}
	text := strings.TrimSpace(string(file))
	y, x := plainTable(t, text)
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }
	header, body, _ := strings.Cut(text, "\n")
	labeled := func(corner, label string) string {
		rows := strings.Split(body, "\n")
		for i := range rows {
			rows[i] = fmt.Sprintf(label, i+1) + "," + rows[i]
		}
		return corner + header + "\n" + strings.Join(rows, "\n")
	}
	for name, content := range map[string]string{
		"clean":           text,
		"byte-order mark": "\ufeff" + text,
		"UTF-16":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replaced(",", "\t", "\n", "\r\n")),
		"Windows-1252":    encoded(charmap.Windows1252, replaced("age", "âge")),
		"decimal commas":  replaced(",", ";", ".", ","),
		"tabs":            replaced(",", "\t"),
		"spaces":          replaced(",", "  "),
		"quotes":          `"` + replaced(",", `","`, "\n", "\"\n\"") + `"`,
		"CRLF":            replaced("\n", "\r\n"),
		"empty rows":      replaced("\n", "\n\n,,,,,,,,\n"),
		"title":           "Prostate study, 1989\n\n" + text,
		"no header":       body,
		"pandas":          labeled(",", "%d"),
		"R's write.csv":   labeled(`"",`, `"%d"`),
		"R's write.table": strings.ReplaceAll(labeled("", `"%d"`), ",", " "),
		"gzip":            gzipped(t, text),
		"xz":              compressed(t, text, xz.NewWriter),
		"zstd":            compressed(t, text, newZstd),
	} {
		t.Run(name, func(t *testing.T) {
			var opts dataset.Options
			if content == body {
				opts.Response = "1"
			}
			data := read(t, content, opts)
			wantMatrix(t, data.X, len(y), x...)
			wantValues(t, "Y", data.Y, y)
		})
	}
}

func TestOtherProjectsFilesAreReadOrRefusedByName(t *testing.T) {
	// Both tables go by a part of the file's name.
	refused := map[string]string{
		"complex": "complex", "2x3x4": "3-D", "example_": "3-D", "scalar": "scalar", "nans_inf": "infinite", "multilabel": "multi-label",
	}
	counting := []float64{0, 1, 2, 3, 4, 5}
	known := map[string]mat.Matrix{
		"eye3":       mat.NewDiagDense(3, slices.Repeat([]float64{1}, 3)),
		"2x3_corder": mat.NewDense(2, 3, counting),
		"2x3_forder": mat.NewDense(3, 2, counting).T(),
		"6x1":        mat.NewDense(6, 1, counting),
	}
	paths, err := filepath.Glob(testenv.DataFile(t, "formats/*/*"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files: %v", err)
	}
	matrices := map[string]mat.Matrix{}
	for _, path := range paths {
		name := filepath.Base(path)
		data, err := dataset.ReadFile(t.Context(), path, matrixOnly)
		if mention, ok := byPartOf(name, refused); ok {
			wantError(t, err, path+": ")
			wantText(t, strings.TrimPrefix(err.Error(), path), mention)
			continue
		}
		if err != nil {
			t.Fatal(err)
		}
		if want, ok := byPartOf(name, known); ok && !mat.Equal(data.X, want) {
			t.Errorf("%s reads as\n%v", name, mat.Formatted(data.X))
		}
		matrices[name] = data.X
	}
	for name, x := range matrices {
		if twin, ok := matrices[plainTwin(name)]; ok && !mat.Equal(x, twin) {
			t.Errorf("%s differs from %s", name, plainTwin(name))
		}
	}
}

func byPartOf[T any](name string, table map[string]T) (value T, ok bool) {
	for part, value := range table {
		if strings.Contains(name, part) {
			return value, true
		}
	}
	return value, false
}

// plainTwin names the file that, if it exists, holds the same matrix without
// free spacing, compression or symmetry.
func plainTwin(name string) string {
	switch {
	case strings.Contains(name, "nist_ex1"):
		return "nist_ex1.mtx"
	case strings.Contains(name, ".mtx."):
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	return strings.Replace(name, ".mtx", "_general.mtx", 1)
}
