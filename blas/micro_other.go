//go:build !amd64 || purego

package blas

func runnable() []microKernels { return []microKernels{portable} }
