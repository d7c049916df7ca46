package blas

import "testing"

func eachImplementation(t *testing.T, test func(t *testing.T)) { t.Run(Kernel(), test) }
