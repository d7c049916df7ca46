package blas

// goKernels is the back end that needs no cgo.
type goKernels struct{}

func (goKernels) name() string   { return "go" }
func (goKernels) kernel() string { return micro.name }
func (goKernels) open()          {}
func (goKernels) close()         {}

func (goKernels) gemv(trans bool, alpha float64, a Matrix, x, y []float64) {
	if trans {
		micro.gemvTrans(alpha, a, x, y)
	} else {
		micro.gemv(alpha, a, x, y)
	}
}

// With smaller blocks, reading and packing the operands again for each would show.
func (goKernels) blocking() (minBlock, minAspect int) { return 4 * blockAlign, 8 }

func (goKernels) gemm(work *scratch, transA, transB bool, alpha float64, a, b, c Matrix) {
	(&tiling{transA, transB, false, alpha, a, b, c}).multiply(work)
}

func (goKernels) syrk(work *scratch, trans bool, alpha float64, a, c Matrix) {
	(&tiling{trans, !trans, true, alpha, a, a, c}).multiply(work)
}
