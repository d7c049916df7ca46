package endtoend

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// reserve returns zeros that take memory only where they are touched.
func reserve(t *testing.T, count int64) []float64 {
	t.Helper()
	if hurried() || 8*count > math.MaxInt {
		t.Skip("this takes more than 16 GB of addresses")
	}
	region, err := unix.Mmap(-1, 0, int(8*count), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON|unix.MAP_NORESERVE)
	if err != nil {
		t.Skipf("the system refuses the addresses: %v", err)
	}
	t.Cleanup(func() { _ = unix.Munmap(region) })
	return unsafe.Slice((*float64)(unsafe.Pointer(&region[0])), count)
}

// shareZeros lays one small file of zeros over reserved entries again and again,
// so that reading them takes no memory either.
func shareZeros(t *testing.T, entries []float64) {
	t.Helper()
	const block = 1 << 17 // entries
	file := must(os.Create(filepath.Join(t.TempDir(), "zeros")))(t)
	defer func() { _ = file.Close() }()
	must(file.Write(make([]byte, 8*block)))(t)
	for ; len(entries) >= block; entries = entries[block:] {
		must(unix.MmapPtr(int(file.Fd()), 0, unsafe.Pointer(&entries[0]), 8*block, unix.PROT_READ, unix.MAP_SHARED|unix.MAP_FIXED))(t)
	}
}

func TestRowsFarApartInMemoryDoNotOverflow32Bits(t *testing.T) {
	const stride = 100_000_000 // the last rows start beyond 2³²
	d := everyday(130)
	var x mat.Dense
	x.SetRawMatrix(blas64.General{
		Rows: everydayRows, Cols: everydayCols, Stride: stride, Data: reserve(t, everydayRows*stride),
	})
	x.Copy(d.x)
	for _, p := range penalties {
		for _, c := range calls {
			o := p.on(everydayCols, sqrtreg.Options{})
			certify(t, d, o, must(c.run(t.Context(), &x, d.y, o))(t)...)
		}
	}
}

var huge = flag.Bool("huge", false, "also fit a stored matrix of more than 2³¹ entries")

func TestAStoredMatrixBeyond2To31EntriesDoesNotOverflow(t *testing.T) {
	if !*huge {
		t.Skip("this reads 17 GB of mapped zeros twice: run `go test ./internal/check/endtoend -huge`")
	}
	// The data are in the far corner, all beyond entry 2³¹ in either order.
	const side, rows, cols = 46_400, 40, 6
	entries := reserve(t, side*side)
	first := len(entries) - rows*side
	shareZeros(t, entries[:first])

	corner := planted(131, rows, cols, 0.5, 3, -2)
	narrow := data{mat.NewDense(side, cols, nil), append(make([]float64, side-rows), corner.mapY(1, -5).y...)}
	narrow.x.Slice(side-rows, side, 0, cols).(*mat.Dense).Copy(corner.x)
	o := at(50, sqrtreg.Options{Threads: 1})
	want := fit(t, narrow, o)

	square := mat.NewDense(side, side, entries)
	for _, x := range []mat.Matrix{square, square.T()} {
		clear(entries[first:])
		if x == mat.Matrix(square) {
			square.Slice(side-rows, side, side-cols, side).(*mat.Dense).Copy(corner.x)
		} else {
			square.Slice(side-cols, side, side-rows, side).(*mat.Dense).Copy(corner.x.T())
		}
		m := must(sqrtreg.Fit(t.Context(), x, narrow.y, &o))(t)
		testenv.Near(t, "the objective", m.Objective, want.Objective, 1e-6*want.Objective)
		testenv.AllNear(t, "β", m.Beta()[side-cols:], want.Beta(), 1e-4)
		if len(m.Coefficients) != 2 {
			t.Errorf("the columns are %v, want the two planted ones", support(m))
		}
	}
}
