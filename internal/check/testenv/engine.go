package testenv

import (
	"testing"

	"github.com/sqrtreg/sqrtreg/blas"
)

// Engine returns an engine of two threads that is closed when the test ends.
func Engine(t testing.TB) *blas.Engine {
	e := blas.New(2)
	t.Cleanup(e.Close)
	return e
}
