package infer_test

import (
	"fmt"
	"testing"

	"github.com/sqrtreg/sqrtreg"
)

func BenchmarkAllColumns(b *testing.B) {
	for _, c := range []struct {
		rows, columns int
		rho           float64
	}{{100, 4000, 0.5}, {100, 4000, 0.9}, {20000, 200, 0.5}} {
		b.Run(fmt.Sprintf("%dx%d/rho=%v", c.rows, c.columns, c.rho), func(b *testing.B) {
			x, y := drawn(c.rows, c.columns, c.rho)
			for b.Loop() {
				infer(b, x, y, sqrtreg.Options{}, sqrtreg.Question{})
			}
		})
	}
}

func BenchmarkSaturated(b *testing.B) {
	x, y := drawn(100, 20000, 0.5)
	for b.Loop() {
		infer(b, x, y, sqrtreg.Options{}, sqrtreg.Question{Of: upTo(240)})
	}
}

func BenchmarkSparseText(b *testing.B) {
	data := realData(b, "we8there.libsvm", "")
	var of []int
	for j := 0; j < 2640; j += 22 {
		of = append(of, j)
	}
	for b.Loop() {
		infer(b, data.X, data.Y, sqrtreg.Options{}, sqrtreg.Question{Of: of})
	}
}
