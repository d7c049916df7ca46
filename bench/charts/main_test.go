package main

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestAColumnIsReadFromTheTableUnderItsHeading(t *testing.T) {
	const page = "## A\n\n| p | r |\n|---|--:|\n| a | 9 |\n\n## B\n\nWords.\n\n| p | q | r |\n|---|--:|--:|\n| a | x | 0.5 (7) |\n| **b** |  | **2** |\n\n| p | r |\n"
	names, values, err := series{heading: "B", column: "r"}.read(page)
	if err != nil || !slices.Equal(names, []string{"a", "b"}) || !slices.Equal(values, []float64{0.5, 2}) {
		t.Errorf("got %q, %v and %v", names, values, err)
	}
	for _, s := range []series{{heading: "C", column: "r"}, {heading: "A", column: "q"}, {heading: "B", column: "q"}} {
		if _, _, err := s.read(page); err == nil {
			t.Errorf("%+v was read", s)
		}
	}
}

func TestThePicturesInTheDocsAreThoseOfItsTables(t *testing.T) {
	const docs = "../../docs"
	folder := t.TempDir()
	if err := drawAll(docs, folder); err != nil {
		t.Fatal(err)
	}
	if runtime.GOOS+"/"+runtime.GOARCH != "linux/amd64" {
		t.Skip("the last digits and the line ends may differ here")
	}
	for _, c := range charts {
		if !bytes.Equal(testenv.Must(os.ReadFile(filepath.Join(folder, c.file))), testenv.Must(os.ReadFile(filepath.Join(docs, "images", c.file)))) {
			t.Errorf("%s is out of date: run `go run ./bench/charts`", c.file)
		}
	}
}
