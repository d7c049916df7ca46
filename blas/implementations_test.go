package blas

import "testing"

// eachImplementation runs a test on the back end of this build, with every set
// of micro-kernels that the processor can run. Under -short it runs the best set alone.
func eachImplementation(t *testing.T, test func(t *testing.T)) {
	defer func(chosen microKernels) { micro = chosen }(micro)
	sets := runnable()
	if testing.Short() {
		sets = []microKernels{micro}
	}
	for _, micro = range sets {
		t.Run(Name()+"+"+micro.name, test)
	}
}
