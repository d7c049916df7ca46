package parquet

import (
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

// A level and the gaps come after the first batch, so the stream needs a second pass.
func TestAStreamAndItsSharesAreTheTableInMemory(t *testing.T) {
	const rows = 400_000
	random := rand.New(rand.NewPCG(1, 2))
	y, a, side := column{"y", double, nil}, column{"a", library.Optional(double), make([]any, rows)}, column{"side", text, nil}
	for i := range rows {
		late := i / (rows - 1000)
		y.values = append(y.values, random.Float64())
		side.values = append(side.values, []string{"north", "south", "east"}[random.IntN(2+late)])
		if late == 0 || i%9 > 0 {
			a.values[i] = random.Float64()
		}
	}
	file, opts := write(t, []column{a, side, y}, library.MaxRowsPerRowGroup(70_000)), dataset.Options{Missing: dataset.MissingKeep}
	whole := formattest.Read(t, file, opts)

	path := filepath.Join(t.TempDir(), "table.parquet")
	formattest.Check(t, os.WriteFile(path, file, 0o600))
	opened, err := os.Open(path)
	formattest.Check(t, err)
	defer func() { formattest.Check(t, opened.Close()) }()
	stream := &dataset.Stream{Input: opened, Options: opts}
	if _, err := stream.Scan(t.Context(), func(int64, *dataset.Data) error { return nil }); !errors.Is(err, dataset.ErrRescan) {
		t.Fatalf("the first pass gives %v", err)
	}
	for _, stream.Shares = range []int{1, 4} {
		var x, responses []float64
		for stream.Share = range stream.Shares {
			_, err := stream.Scan(t.Context(), func(_ int64, batch *dataset.Data) error {
				x, responses = append(x, mat.DenseCopyOf(batch.X).RawMatrix().Data...), append(responses, batch.Y...)
				return nil
			})
			formattest.Check(t, err)
		}
		if !floats.Equal(responses, whole.Y) || !floats.EqualApprox(x, mat.DenseCopyOf(whole.X).RawMatrix().Data, 1e-13) {
			t.Errorf("%d shares differ from the table in memory", stream.Shares)
		}
	}
}
