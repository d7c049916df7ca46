//go:build openblas

package native

// An OpenBLAS built from source has LAPACKE inside. Debian's keeps it apart.

/*
#cgo !pkgconfig LDFLAGS: -lopenblas -llapacke
#cgo pkgconfig pkg-config: openblas
*/
import "C"
