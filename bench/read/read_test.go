package main

import (
	"fmt"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
)

// Times are compared across formats, so the formats must hold the same matrix.
func TestSamplesAgree(t *testing.T) {
	read := func(format dataset.Format) mat.Matrix {
		path := filepath.Join(t.TempDir(), "sample")
		if _, err := (sample{format, 5, 20}).write(path); err != nil {
			t.Fatal(err)
		}
		data, err := dataset.ReadFile(t.Context(), path, readOptions(format))
		if err != nil {
			t.Fatal(err)
		}
		return data.X
	}
	for binary, text := range map[dataset.Format]dataset.Format{dataset.Parquet: dataset.CSV, dataset.Excel: dataset.CSV, dataset.NPZ: dataset.LIBSVM} {
		if !mat.Equal(read(binary), read(text)) {
			t.Errorf("the samples of %s and %s differ", binary, text)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for _, s := range samples() {
		b.Run(fmt.Sprintf("%s/digits=%d/rows=%d", s.format, s.digits, s.rows), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "sample")
			size, err := s.write(path)
			if err != nil {
				b.Fatal(err)
			}
			b.SetBytes(size)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := dataset.ReadFile(b.Context(), path, readOptions(s.format)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
