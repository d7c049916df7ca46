// Package native binds the solver's dense kernels to OpenBLAS through
// gonum.org/v1/netlib. It holds the only cgo of the module, and is empty
// without the build tag openblas.
//
// Matrices are row-major and not empty, and no size or offset may exceed
// math.MaxInt32. All functions are safe for concurrent use.
package native
