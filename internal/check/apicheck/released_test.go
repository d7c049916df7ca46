package apicheck

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The record can be edited, so it is held to the copies that the releases left.
func TestTheRecordHasAllThatWasReleased(t *testing.T) {
	linesOf := func(path string) []string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	}
	copies, err := filepath.Glob(filepath.Join(root, "testdata", "release*", recordFile))
	if err != nil || len(copies) == 0 {
		t.Fatalf("no release has a record: %v", err)
	}
	for _, released := range copies {
		if lost := lacking(linesOf(recordFile), linesOf(released)); len(lost) > 0 {
			t.Errorf("these are in %s, and must stay:\n%s", released, strings.Join(lost, "\n"))
		}
	}
}
