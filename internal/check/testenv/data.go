// Package testenv holds what the tests of several packages share.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// DataFile returns the path of a real data set under $SQRTREG_DATA, and skips
// the test when that variable is not set, or under -short.
func DataFile(t testing.TB, name string) string {
	t.Helper()
	Long(t)
	dir := os.Getenv("SQRTREG_DATA")
	if dir == "" {
		t.Skip("SQRTREG_DATA is not set: skipping the real data sets (see docs/performance.md)")
	}
	return filepath.Join(dir, name)
}

// Long skips a test under -short, which is for emulated processors.
func Long(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("too long for -short")
	}
}
