// Package native runs the solver's dense kernels on LAPACKE and, through
// gonum.org/v1/netlib, on OpenBLAS. It is the back end of package blas under the build tag
// openblas, and is empty without that tag.
//
// The kernels are meant to be serial, since package blas shares the work among
// goroutines: call them between [Hold] and [Release]. All functions are safe for
// concurrent use.
//
// No matrix may be empty, and Rows·Stride must not exceed math.MaxInt32, because
// OpenBLAS counts in 32 bits. As in gonum, a slice too short for its shape panics.
// op(A) is Aᵀ if the matching trans is true, and else A.
//
// The package links with -lopenblas -llapacke. With the further tag pkgconfig it
// takes its flags from "pkg-config openblas" instead.
package native
