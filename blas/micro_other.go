//go:build !(amd64 || arm64) || purego

package blas

func runnable() []microKernels { return []microKernels{portable} }
