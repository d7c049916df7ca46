package formattest

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

// SharesAgree checks that the shares of a file add up to its matrix, and returns the last.
func SharesAgree(t testing.TB, file []byte, shares int, opts dataset.Options) (share *dataset.Data) {
	t.Helper()
	path, whole, done := filepath.Join(t.TempDir(), "data"), Read(t, file, opts), 0
	Check(t, os.WriteFile(path, file, 0o600))
	for k := range shares {
		var err error
		share, err = dataset.ReadShare(t.Context(), path, k, shares, opts)
		Check(t, err)
		if share.Schema.Width != whole.Schema.Width || !slices.Equal(share.Y, whole.Y) || !slices.Equal(share.Names, whole.Names) {
			t.Fatalf("share %d of %d describes other data: %+v", k, shares, share)
		}
		if share.X == nil {
			continue
		}
		rows, cols := share.X.Dims()
		for j := range cols {
			for i := range rows {
				if got, want := share.X.At(i, j), whole.X.At(i, done+j); got != want {
					t.Fatalf("share %d of %d has %g at (%d, %d), want %g", k, shares, got, i, j, want)
				}
			}
		}
		done += cols
	}
	if done != whole.Schema.Width {
		t.Errorf("%d shares have %d columns, want %d", shares, done, whole.Schema.Width)
	}
	return share
}
