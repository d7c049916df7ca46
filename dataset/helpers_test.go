package dataset_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func writeFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func npyFile[T any](descr string, fortran bool, shape string, values []T) string {
	order := map[bool]string{false: "False", true: "True"}[fortran]
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }", descr, order, shape))
	var byteOrder binary.ByteOrder = binary.LittleEndian
	if descr[0] == '>' {
		byteOrder = binary.BigEndian
	}
	file, err := binary.Append([]byte("\x93NUMPY\x01\x00\x76\x00"+header), byteOrder, values)
	if err != nil {
		panic(err)
	}
	return string(file)
}

func market(kind, body string) string { return "%%MatrixMarket matrix " + kind + "\n" + body }

func read(t *testing.T, content string, opts dataset.Options) *dataset.Data {
	t.Helper()
	data, err := dataset.Read(t.Context(), strings.NewReader(content), opts)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func wantValues[T comparable](t *testing.T, what string, got, want []T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// wantMatrix compares x with its entries listed by rows.
func wantMatrix(t *testing.T, x mat.Matrix, rows int, entries ...float64) {
	t.Helper()
	if want := mat.NewDense(rows, len(entries)/rows, entries); !mat.Equal(x, want) {
		t.Errorf("X =\n%v\nwant\n%v", mat.Formatted(x), mat.Formatted(want))
	}
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q does not mention %q", text, part)
		}
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one that mentions %q", parts)
	}
	wantText(t, err.Error(), parts...)
}

// A refusal is a file that must not be read, and what its error must mention,
// separated by " … ".
type refusal struct {
	content string
	opts    dataset.Options
	mention string
}

func wantRefusals(t *testing.T, cases map[string]refusal) {
	t.Helper()
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			_, err := dataset.Read(t.Context(), strings.NewReader(c.content), c.opts)
			wantError(t, err, strings.Split(c.mention, " … ")...)
			_, err = dataset.ReadFile(t.Context(), writeFile(t, c.content), c.opts)
			wantError(t, err, strings.Split(c.mention, " … ")...)
		})
	}
}
