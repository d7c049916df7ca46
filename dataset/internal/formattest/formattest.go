// Package formattest has what the tests of the binary formats share.
package formattest

import (
	"archive/zip"
	"bytes"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
)

// Check stops the test at an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Read reads a file that must be sound.
func Read(t testing.TB, file []byte, opts dataset.Options) *dataset.Data {
	t.Helper()
	data, err := dataset.Read(t.Context(), bytes.NewReader(file), opts)
	Check(t, err)
	return data
}

// SameAsCSV checks that data has the names and the very values that the text gives.
func SameAsCSV(t testing.TB, data *dataset.Data, csv string, opts dataset.Options) {
	t.Helper()
	want := Read(t, []byte(csv), opts)
	if !slices.Equal(data.Names, want.Names) || !slices.Equal(data.Y, want.Y) || !mat.Equal(data.X, want.X) {
		t.Errorf("read %q, y = %v,\n%v\nwant %q, y = %v,\n%v", data.Names, data.Y, mat.Formatted(data.X, mat.Excerpt(8)), want.Names, want.Y, mat.Formatted(want.X, mat.Excerpt(8)))
	}
}

// Mentions checks that an error or a note has all the phrases.
func Mentions(t testing.TB, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q does not say %q", text, phrase)
		}
	}
}

// Refused checks that a file gives an error with all the phrases.
func Refused(t testing.TB, file []byte, opts dataset.Options, phrases ...string) {
	t.Helper()
	_, err := dataset.Read(t.Context(), bytes.NewReader(file), opts)
	if err == nil {
		t.Fatalf("the file was read; want an error that says %q", phrases)
	}
	Mentions(t, err.Error(), phrases...)
}

// Allocated returns how many bytes a call allocates.
func Allocated(call func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	call()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// Zip packs members, in the order of their names.
func Zip(t testing.TB, method uint16, members map[string]string) []byte {
	t.Helper()
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for _, name := range slices.Sorted(maps.Keys(members)) {
		member, err := w.CreateHeader(&zip.FileHeader{Name: name, Method: method})
		Check(t, err)
		_, err = member.Write([]byte(members[name]))
		Check(t, err)
	}
	Check(t, w.Close())
	return file.Bytes()
}

// Claiming returns the archive with a false unpacked size for one member.
func Claiming(t testing.TB, file []byte, name string, size uint64) []byte {
	t.Helper()
	r, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	Check(t, err)
	var forged bytes.Buffer
	w := zip.NewWriter(&forged)
	for _, member := range r.File {
		if member.Name == name {
			member.UncompressedSize64 = size
		}
		Check(t, w.Copy(member))
	}
	Check(t, w.Close())
	return forged.Bytes()
}

// NeverMisread damages a file that has checksums in many ways. Each copy must
// give an error or the same values.
func NeverMisread(t *testing.T, file []byte, opts dataset.Options) {
	t.Helper()
	const trials = 400
	want, rng, refused := Read(t, file, opts), rand.New(rand.NewPCG(1, 2)), 0
	for trial := range trials {
		broken, at := slices.Clone(file), rng.IntN(len(file))
		broken[at] ^= 1 << rng.IntN(8)
		if trial%8 == 0 {
			broken = file[:at]
		}
		data, err := dataset.Read(t.Context(), bytes.NewReader(broken), opts)
		if err != nil {
			refused++
		} else if !mat.Equal(data.X, want.X) || !slices.Equal(data.Y, want.Y) {
			t.Errorf("damage at byte %d changed the values, and gave no error", at)
		}
	}
	if refused < trials/4 {
		t.Errorf("only %d of %d damaged files were refused", refused, trials)
	}
}
