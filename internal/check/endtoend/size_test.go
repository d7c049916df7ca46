package endtoend

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// allocated returns the bytes that f takes, freed or not. The test must not be parallel.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// A dense copy would take 20 GB, and its size overflows 32 bits.
func TestALargeSparseMatrixStaysSparse(t *testing.T) {
	if hurried() {
		t.Skip("this takes a 50,000 × 50,000 matrix")
	}
	const side, signal = 50_000, 50_000 - 1
	random := testenv.NewRandom(120)
	y := random.Vector(side)
	var rows, cols []int32
	var values []float64
	for i := range int32(side) {
		rows, cols, values = append(rows, i), append(cols, i), append(values, 1)
		if i%50 == 0 {
			rows, cols, values = append(rows, i), append(cols, signal), append(values, 1)
			y[i] += 3
		}
	}
	x := must(linalg.SparseFromTriplets(side, side, rows, cols, values))(t)
	for k, p := range penalties {
		c, o := calls[k%len(calls)], at(10, p.on(side, sqrtreg.Options{Pivotal: sqrtreg.PivotalFormula, Refit: true}))
		if p == "custom" { // with working sets
			o = at(10, p.on(side, sqrtreg.Options{Positive: true, Refit: true}))
		}
		var m *sqrtreg.Model
		if bytes := allocated(func() { m = last(must(c.run(t.Context(), x, y, o))(t)) }); bytes > 400<<20 {
			t.Errorf("%s with %s took %d MB", c, p, bytes>>20)
		}
		testenv.Near(t, "the planted coefficient under "+string(p), m.Beta()[signal], 3, 0.15)
	}
}

func TestAnExpansionBeyond2To31EntriesDoesNotOverflow(t *testing.T) {
	if hurried() {
		t.Skip("this takes 2,000 rows of 1,150,626 columns")
	}
	t.Parallel()
	d := planted(123, 2000, 70, 0.5)
	for i := range d.y {
		d.y[i] += 2 * math.Pow(d.x.At(i, 69), 4)
	}
	m := fit(t, d, sqrtreg.Options{Degree: 4, Refit: true})
	if c := last(m.Coefficients); c.Index != m.Columns-1 || c.Name != "x70^4" || math.Abs(c.Value-2) > 0.01 {
		t.Errorf("the model is %v, want 2·x70^4", m.Coefficients)
	}
}

func TestADenseMatrixIsNeverCopied(t *testing.T) {
	if hurried() {
		t.Skip("this takes a matrix of 64 MB")
	}
	const rows, cols = 400, 20_000
	d := planted(121, rows, cols, 1, 2, -2)
	o := sqrtreg.Options{Weights: cycle(rows, 1.0, 2, 0), Refit: true, Folds: 3, Lambdas: []float64{8, 5}}
	for _, x := range []mat.Matrix{d.x, struct{ mat.Matrix }{d.x}} {
		for _, c := range calls {
			if bytes := allocated(func() { must(c.run(t.Context(), x, d.y, o))(t) }); bytes > rows*cols*8/2 {
				t.Errorf("%s on %T took %d MB", c, x, bytes>>20)
			}
		}
	}
}

// writeNPY saves a matrix as NumPy does.
func writeNPY(t *testing.T, x mat.Matrix) string {
	t.Helper()
	var values bytes.Buffer
	var order linalg.Order
	var entries any
	switch x := x.(type) {
	case *linalg.Dense:
		order, entries = x.Raw()
	case *linalg.Dense32:
		order, entries = x.Raw()
	}
	if err := binary.Write(&values, binary.LittleEndian, entries); err != nil {
		t.Fatal(err)
	}
	rows, cols := x.Dims()
	header := fmt.Sprintf("{'descr': '<f%d', 'fortran_order': %s, 'shape': (%d, %d), }",
		values.Len()/rows/cols, map[linalg.Order]string{linalg.RowMajor: "False", linalg.ColMajor: "True"}[order], rows, cols)
	path := filepath.Join(t.TempDir(), "x.npy")
	if err := os.WriteFile(path, fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n%s", header, values.Bytes()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAMappedFileGivesTheModelOfTheMatrixInMemory(t *testing.T) {
	t.Parallel()
	d := planted(122, 70, 600, 1, 3, -2, 2)
	for _, storage := range testenv.Storages() {
		if !slices.Contains([]string{"row-major", "col-major", "row-major32", "col-major32"}, storage.Name) {
			continue
		}
		t.Run(storage.Name, func(t *testing.T) {
			x := storage.Of(d.x)
			mapped := must(dataset.Map(t.Context(), writeNPY(t, x), dataset.Options{NoResponse: true}))(t)
			for _, c := range calls {
				o := sqrtreg.Options{Penalty: sqrtreg.SCAD{}, Weights: cycle(70, 1.0, 2), Lambdas: []float64{4, 3}}
				got := must(c.run(t.Context(), mapped.X, d.y, o))(t)
				certify(t, d, o, got...)
				if fingerprint(got...) != fingerprint(must(c.run(t.Context(), x, d.y, o))(t)...) {
					t.Errorf("%s gives another model from the mapped file", c)
				}
			}
			if err := mapped.Close(); err != nil {
				t.Error(err)
			}
		})
	}
}
