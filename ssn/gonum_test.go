package ssn_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/ssn"
)

func TestNewMatrixMultipliesAsGonumDoes(t *testing.T) {
	const rows, cols = 9, 6
	random := rand.New(rand.NewPCG(1, 2))
	dense, u := mat.NewDense(rows, cols, nil), mat.NewVecDense(rows, nil)
	var is, js []int32
	var values []float64
	for i := range rows {
		u.SetVec(i, random.NormFloat64())
		for j := i % 2; j < cols; j += 1 + i%3 {
			dense.Set(i, j, random.NormFloat64())
			is, js, values = append(is, int32(i)), append(js, int32(j)), append(values, dense.At(i, j))
		}
	}
	chosen, scale := []int{4, 0, 3}, []float64{2, 1, -3}
	for name, x := range map[string]mat.Matrix{
		"dense":      dense,
		"transposed": mat.DenseCopyOf(dense.T()).T(),
		"sparse":     testenv.Must(linalg.SparseFromTriplets(rows, cols, is, js, values)),
	} {
		e := testenv.Engine(t)
		adapted, norms, err := ssn.NewMatrix(t.Context(), e, x)
		if err != nil {
			t.Fatal(err)
		}
		dots, sum := make([]float64, 3), mat.NewVecDense(rows, nil)
		gram := blas.Matrix{Rows: 3, Cols: 3, Stride: 3, Data: make([]float64, 9)}
		adapted.Dots(e, chosen, u.RawVector().Data, dots)
		adapted.AddColumns(e, chosen, scale, sum.RawVector().Data)
		adapted.Gram(e, gram, chosen, scale)
		for k, j := range chosen {
			column := dense.ColView(j)
			testenv.Near(t, name+": a norm", norms[j], mat.Norm(column, 2), 1e-13)
			testenv.Near(t, name+": a product with u", dots[k], mat.Dot(column, u), 1e-13)
			for l := k; l < len(chosen); l++ {
				testenv.Near(t, name+": a product of columns", gram.Row(k)[l], scale[k]*scale[l]*mat.Dot(column, dense.ColView(chosen[l])), 1e-12)
			}
			sum.AddScaledVec(sum, -scale[k], column)
		}
		testenv.Near(t, name+": the error of a sum of columns", mat.Norm(sum, 2), 0, 1e-13)
	}
}

func TestNewMatrixRefusesBadInput(t *testing.T) {
	for phrase, x := range map[string]mat.Matrix{"nil": nil, "0 × 0": &mat.Dense{}, "X[1, 0]": mat.NewDense(2, 1, []float64{1, math.NaN()})} {
		_, _, err := ssn.NewMatrix(t.Context(), testenv.Engine(t), x)
		testenv.Refused(t, err, phrase)
	}
}
