package bench_test

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"strconv"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

// BenchmarkRead reads files of full-precision Gaussian values, of about 20 and
// 200 MB. peak/matrix is the growth of the heap, garbage included, over the
// size of the matrix.
func BenchmarkRead(b *testing.B) {
	const entriesPerRow = 200
	for _, format := range []dataset.Format{dataset.CSV, dataset.LIBSVM} {
		for _, rows := range []int{5_000, 50_000} {
			b.Run(fmt.Sprintf("%s/rows=%d", format, rows), func(b *testing.B) {
				path, size := writeGaussianFile(b, format, rows, entriesPerRow)
				entryBytes := 8
				if format == dataset.LIBSVM {
					entryBytes += 4 // the row index
				}
				peak := peakHeapOfRead(b, path)
				b.SetBytes(size)
				for b.Loop() {
					if _, err := dataset.ReadFile(b.Context(), path, dataset.Options{}); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(peak)/float64(rows*entriesPerRow*entryBytes), "peak/matrix")
			})
		}
	}
}

// peakHeapOfRead samples the heap at each block of the file, and once the
// matrix is made, when the blocks that it was made from have not been freed.
func peakHeapOfRead(b *testing.B, path string) uint64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	heap := func() uint64 {
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	runtime.GC()
	start := heap()
	peak := start
	if _, err := dataset.ReadFile(b.Context(), path, dataset.Options{Progress: func(int64) { peak = max(peak, heap()) }}); err != nil {
		b.Fatal(err)
	}
	return max(peak, heap()) - start
}

func writeGaussianFile(b *testing.B, format dataset.Format, rows, entriesPerRow int) (path string, size int64) {
	const meanIndexGap = 50
	path = filepath.Join(b.TempDir(), "data")
	f, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	w := bufio.NewWriter(f)
	rng := rand.New(rand.NewPCG(1, 2))
	var line []byte
	if format == dataset.CSV {
		line = append(line, 'y')
		for j := range entriesPerRow {
			line = fmt.Appendf(line, ",x%d", j+1)
		}
		line = append(line, '\n')
	}
	for range rows {
		line = strconv.AppendFloat(line, rng.NormFloat64(), 'g', -1, 64)
		index := 0
		for range entriesPerRow {
			if format == dataset.CSV {
				line = append(line, ',')
			} else {
				index += 1 + rng.IntN(2*meanIndexGap)
				line = fmt.Appendf(line, " %d:", index)
			}
			line = strconv.AppendFloat(line, rng.NormFloat64(), 'g', -1, 64)
		}
		n, _ := w.Write(append(line, '\n')) // Flush reports any error
		size, line = size+int64(n), line[:0]
	}
	if err := errors.Join(w.Flush(), f.Close()); err != nil {
		b.Fatal(err)
	}
	return path, size
}
