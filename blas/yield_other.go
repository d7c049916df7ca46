//go:build !linux

package blas

// yieldCore does nothing where the system has no cheap call for it.
func yieldCore() {}
