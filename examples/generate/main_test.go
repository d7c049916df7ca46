package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestTheShippedFilesAreTheGeneratedOnes(t *testing.T) {
	for name, want := range files() {
		got, err := os.ReadFile(filepath.Join("..", name))
		if err != nil || !bytes.Equal(bytes.ReplaceAll(got, []byte("\r"), nil), want) {
			t.Errorf("%s is out of date (%v): run go generate ./examples/...", name, err)
		}
	}
}
