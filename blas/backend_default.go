//go:build !openblas

package blas

var backend kernels = goKernels{}
