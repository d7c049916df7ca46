// Package cluster fits data that are shared among the processes of an MPI job.
//
// Start one program many times with mpirun or srun. Each process calls [Join], loads its
// own share, and passes it to [World.ShareColumns] if the data are wide, or to
// [World.ShareRows] if they are tall. Process 0 then runs the usual solver on the whole,
// while the others work for it.
//
// Build with -tags mpi, against Open MPI or MPICH. Without the tag the package needs
// neither, and Join returns an error. The hosts must have one byte order.
// See docs/cluster.md for the command, and for what a fit costs.
package cluster
