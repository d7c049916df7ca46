//go:build mpi

package cluster

import "github.com/sqrtreg/sqrtreg/cluster/internal/mpi"

func startLink() (link, error) { return mpi.Start() }
