//go:build !mpi

package cluster

import "errors"

func startLink() (link, error) {
	return nil, errors.New("this program was built without MPI: install Open MPI or MPICH with its headers, and build it with `go build -tags mpi`")
}
