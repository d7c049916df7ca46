package main

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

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
				if _, err := dataset.ReadFile(b.Context(), path, dataset.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
