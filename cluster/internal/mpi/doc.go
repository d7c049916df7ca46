// Package mpi is the thin layer over the system's MPI library. It moves bytes, and knows
// nothing of what they mean. Without the build tag mpi it is empty.
//
// It keeps three of MPI's rules for its callers: one thread of the system makes every
// call, no count exceeds 32 bits, and a process that waits is asleep.
package mpi
