//go:build !mpi

package main

import "testing"

func TestWithoutMPIItsFlagSaysHowToBuild(t *testing.T) {
	newShell(t).refuses(exitUsage, "fit houses.csv --mpi", "-tags mpi")
}
