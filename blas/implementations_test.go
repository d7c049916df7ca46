package blas

import "testing"

// eachImplementation runs a test on the back end of this build, with every set
// of micro-kernels that the processor can run.
func eachImplementation(t *testing.T, test func(t *testing.T)) {
	defer func(chosen microKernels) { micro = chosen }(micro)
	for _, micro = range runnable() {
		t.Run(Name()+"+"+micro.name, test)
	}
}
