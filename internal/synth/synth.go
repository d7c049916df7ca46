// Package synth draws regression problems whose true coefficients are known. The
// values depend on the seed alone: not on the storage order or the threads.
package synth

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// Instance is a draw of y = Xβ + noise.
type Instance struct {
	// X is a *linalg.Dense or a *linalg.Sparse.
	X       mat.Matrix
	Y, Beta []float64
}

// maxEntries bounds a matrix at 16 GB, or at what a 32-bit machine can address.
const maxEntries = min(1<<31, math.MaxInt/8)

// stream returns one of the independent generators of a seed. PCG states that
// differ in few bits give related output, so they are drawn from ChaCha8.
func stream(seed uint64, number int) *rand.Rand {
	var key [32]byte
	for k := range 8 {
		key[k], key[8+k] = byte(seed>>(8*k)), byte(uint64(number)>>(8*k))
	}
	mixer := rand.NewChaCha8(key)
	return rand.New(rand.NewPCG(mixer.Uint64(), mixer.Uint64()))
}

func checkShape(rows, cols, nonzeros int, noise float64) error {
	switch {
	case rows < 1 || cols < 1:
		return fault.Input("the size is %d × %d; it needs a row and a column", rows, cols)
	case max(rows, cols) >= maxEntries:
		return fault.Input("the size is %d × %d; each side must be below %d", rows, cols, int64(maxEntries))
	case nonzeros < 0 || nonzeros > cols:
		return fault.Input("%d true coefficients do not fit in %d columns", nonzeros, cols)
	case !(noise >= 0) || math.IsInf(noise, 0):
		return fault.Input("the noise is %v; it must be finite and not negative", noise)
	}
	return nil
}

// columnRule draws column j of a block of rows into x, which holds column j − 1.
// What else it must remember goes in state, of the same length.
type columnRule func(rng *rand.Rand, j int, x, state []float64)

// blockRows rows share a generator and are drawn together, which is fast in
// either storage order.
const blockRows = 64

func drawDense(rows int, beta []float64, noise float64, order linalg.Order, seed uint64, next columnRule) (*Instance, error) {
	cols := len(beta)
	data, y := make([]float64, rows*cols), make([]float64, rows)
	x, err := linalg.NewDense(rows, cols, order, data)
	if err != nil {
		return nil, err
	}
	e := blas.New(0)
	defer e.Close()
	e.Run((rows+blockRows-1)/blockRows, func(_ *blas.Engine, _, block int) {
		first := block * blockRows
		response := y[first:min(first+blockRows, rows)]
		rng, column, state := stream(seed, block), make([]float64, len(response)), make([]float64, len(response))
		for j, b := range beta {
			next(rng, j, column, state)
			blas.Axpy(b, column, response)
			if order == linalg.ColMajor {
				copy(data[j*rows+first:], column)
				continue
			}
			for i, value := range column {
				data[(first+i)*cols+j] = value
			}
		}
		addNoise(rng, noise, response)
	})
	return &Instance{x, y, beta}, nil
}

func checkDense(rows, cols, nonzeros int, noise float64) error {
	if err := checkShape(rows, cols, nonzeros, noise); err != nil {
		return err
	}
	if rows > maxEntries/cols {
		return fault.Input("%d × %d is more than %d entries", rows, cols, int64(maxEntries))
	}
	return nil
}

func addNoise(rng *rand.Rand, deviation float64, x []float64) {
	for i := range x {
		x[i] += deviation * rng.NormFloat64()
	}
}
