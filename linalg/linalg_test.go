package linalg_test

import (
	"errors"
	"math"
	"math/bits"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// checkMatrix compares got with want as any mat.Matrix: entries, transpose and bounds.
func checkMatrix(t *testing.T, got, want mat.Matrix) {
	t.Helper()
	if !mat.Equal(got, want) || !mat.Equal(got.T(), want.T()) || !mat.Equal(got.T().T(), want) {
		t.Fatalf("the %T is\n%v\nwant\n%v", got, mat.Formatted(got), mat.Formatted(want))
	}
	rows, cols := want.Dims()
	for at, cause := range map[[2]int]error{
		{-1, 0}: mat.ErrRowAccess, {rows, 0}: mat.ErrRowAccess, {0, -1}: mat.ErrColAccess, {0, cols}: mat.ErrColAccess,
	} {
		if err := panicOf(func() { got.At(at[0], at[1]) }); !errors.Is(err, cause) {
			t.Errorf("At%v of a %T gives %v, want %v", at, got, err, cause)
		}
	}
}

func panicOf(call func()) (err error) {
	defer func() { err, _ = recover().(error) }()
	call()
	return nil
}

func TestDenseMatricesShareTheirData(t *testing.T) {
	want := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	for order, data := range map[linalg.Order][]float64{linalg.RowMajor: {1, 2, 3, 4, 5, 6}, linalg.ColMajor: {1, 4, 2, 5, 3, 6}} {
		var narrow []float32
		for _, v := range data {
			narrow = append(narrow, float32(v))
		}
		double, single := testenv.Must(linalg.NewDense(2, 3, order, data)), testenv.Must(linalg.NewDense32(2, 3, order, narrow))
		checkMatrix(t, double, want)
		checkMatrix(t, single, want)
		if got, raw := double.Raw(); got != order || &raw[0] != &data[0] {
			t.Error("a Dense does not give back its arguments")
		}
		if got, raw := single.T().(*linalg.Dense32).Raw(); got == order || &raw[0] != &narrow[0] {
			t.Error("the transpose of a Dense32 is not the same data in the other order")
		}
	}
}

func TestEveryWayIntoSparseGivesSortedColumns(t *testing.T) {
	random := testenv.NewRandom(1)
	for range 300 {
		rows, cols := 1+random.IntN(20), 1+random.IntN(6)
		want, rowStart := mat.NewDense(rows, cols, nil), []int{0}
		var rowIndex, colIndex []int32
		var values []float64
		for i := range rows {
			for range random.IntN(5) { // with empty rows, repeats and stored zeros
				j, v := random.IntN(cols), float64(random.IntN(9)-4)
				rowIndex, colIndex, values = append(rowIndex, int32(i)), append(colIndex, int32(j)), append(values, v)
				want.Set(i, j, want.At(i, j)+v)
			}
			rowStart = append(rowStart, len(values))
		}
		fromRows := testenv.Must(linalg.SparseFromRows(rows, cols, rowStart, colIndex, values))
		random.Shuffle(len(values), func(a, b int) {
			rowIndex[a], rowIndex[b] = rowIndex[b], rowIndex[a]
			colIndex[a], colIndex[b] = colIndex[b], colIndex[a]
			values[a], values[b] = values[b], values[a]
		})
		given := slices.Clone(values)
		fromTriplets := testenv.Must(linalg.SparseFromTriplets(rows, cols, rowIndex, colIndex, given))
		testenv.AllNear(t, "the caller's values", given, values, 0)
		clear(given)

		for _, s := range []*linalg.Sparse{fromRows, fromTriplets} {
			start, index, entries := s.Raw()
			checkMatrix(t, testenv.Must(linalg.NewSparse(rows, cols, start, index, entries)), want)
			visited := mat.NewDense(rows, cols, nil)
			s.DoNonZero(visited.Set)
			checkMatrix(t, s, visited)
		}
	}
}

func TestSparseSidesMayMultiplyPast32Bits(t *testing.T) {
	const rows, cols = math.MaxInt32 - 1, 50_000
	s := testenv.Must(linalg.SparseFromTriplets(rows, cols, []int32{rows - 1}, []int32{cols - 1}, []float64{7}))
	if s.At(rows-1, cols-1) != 7 || s.At(rows-2, cols-1) != 0 {
		t.Error("the last entry is misplaced")
	}
}

func TestPolynomialHoldsEveryMonomial(t *testing.T) {
	base := mat.NewDense(2, 2, []float64{2, 3, -1, 0})
	p := testenv.Must(linalg.NewPolynomial(base, 3))
	checkMatrix(t, p, mat.NewDense(2, 10, []float64{
		1, 2, 3, 4, 6, 9, 8, 12, 18, 27,
		1, -1, 0, 1, 0, 0, -1, 0, 0, 0,
	}))
	if x, degree := p.Base(); x != base || degree != 3 || !slices.Equal(p.Monomial(7), []int{0, 0, 1}) || len(p.Monomial(0)) != 0 {
		t.Errorf("degree %d, monomials %v and %v", degree, p.Monomial(0), p.Monomial(7))
	}
}

func TestZeroValuesAreEmpty(t *testing.T) {
	for _, x := range []mat.Matrix{&linalg.Dense{}, &linalg.Dense32{}, &linalg.Sparse{}, &linalg.Polynomial{}} {
		if rows, cols := x.T().Dims(); rows != 0 || cols != 0 {
			t.Errorf("a zero %T is %d × %d", x, cols, rows)
		}
	}
	if x, degree := new(linalg.Polynomial).Base(); x != nil || degree != 0 {
		t.Errorf("a zero Polynomial has the base %v and degree %d", x, degree)
	}
}

func errorOf[T mat.Matrix](_ T, err error) error { return err }

func TestBadArgumentsAreRefusedByName(t *testing.T) {
	two, pair := []float64{1, 2}, []int32{0, 1}
	const wraps = 1 << (bits.UintSize / 2) // its square overflows to 0
	for _, c := range []struct {
		err    error
		phrase string
	}{
		{errorOf(linalg.NewDense(2, 2, linalg.RowMajor, two)), "2 values do not fill 2 × 2"},
		{errorOf(linalg.NewDense(2, 0, linalg.RowMajor, two)), "do not fill"},
		{errorOf(linalg.NewDense(wraps, wraps, linalg.RowMajor, nil)), "do not fill"},
		{errorOf(linalg.NewDense(-1, -2, linalg.RowMajor, two)), "negative"},
		{errorOf(linalg.NewDense(1, 2, 2, two)), "order 2"},
		{errorOf(linalg.NewDense32(1, 2, linalg.ColMajor, []float32{1, 2, 3})), "3 values do not fill"},

		{errorOf(linalg.NewSparse(-1, 1, []int{0, 2}, pair, two)), "size -1 × 1"},
		{errorOf(linalg.NewSparse(math.MaxInt32, 1, []int{0, 2}, pair, two)), "a side"},
		{errorOf(linalg.NewSparse(2, 1, []int{0, 2}, pair[:1], two)), "1 indices for 2 values"},
		{errorOf(linalg.NewSparse(2, 1, nil, pair, two)), "colStart has length 0, want 2"},
		{errorOf(linalg.NewSparse(2, 1, []int{1, 2}, pair, two)), "runs from 1 to 2"},
		{errorOf(linalg.NewSparse(2, 1, []int{0, 1}, pair, two)), "runs from 0 to 1"},
		{errorOf(linalg.NewSparse(2, 2, []int{0, 3, 2}, pair, two)), "decreases at position 2"},
		{errorOf(linalg.NewSparse(1, 1, []int{0, 2}, pair, two)), "row index 1, outside 0 to 0"},
		{errorOf(linalg.NewSparse(2, 1, []int{0, 2}, []int32{1, 1}, two)), "must increase"},

		{errorOf(linalg.SparseFromRows(1, 2, []int{0, 1, 2}, pair, two)), "rowStart has length 3"},
		{errorOf(linalg.SparseFromRows(1, 1, []int{0, 2}, pair, two)), "entry 1 has column index 1"},
		{errorOf(linalg.SparseFromRows(1, 2, []int{0, 2}, nil, two)), "0 indices for 2 values"},
		{errorOf(linalg.SparseFromTriplets(2, 2, pair, nil, two)), "0 indices for 2 values"},
		{errorOf(linalg.SparseFromTriplets(2, 2, []int32{0, -1}, pair, two)), "entry 1 has row index -1"},
		{errorOf(linalg.SparseFromTriplets(2, 2, pair, []int32{-1, 0}, two)), "entry 0 has column index -1"},

		{errorOf(linalg.NewPolynomial(nil, 2)), "nil"},
		{errorOf(linalg.NewPolynomial((*mat.Dense)(nil), 2)), "nil"},
		{errorOf(linalg.NewPolynomial(mat.Transpose{}, 2)), "nil"},
		{errorOf(linalg.NewPolynomial(mat.NewDense(1, 2, two), 0)), "degree 0"},
		{errorOf(linalg.NewPolynomial(mat.NewDense(1, 60, nil), 30)), "the limit"},
	} {
		testenv.Refused(t, c.err, c.phrase)
		if !errors.Is(c.err, linalg.ErrInput) {
			t.Errorf("%v is no linalg.ErrInput", c.err)
		}
	}
}
