//go:build mpi

package mpi

// With the tag mpicc, the compiler named by CC is MPI's own wrapper and knows the flags.

/*
#cgo !mpicc pkg-config: mpi-c
#include "calls.h"
*/
import "C"

import (
	"errors"
	"runtime"
	"slices"
	"unsafe"
)

// Link joins all the processes of the job. It is not for concurrent use.
type Link struct {
	// Piece is the most bytes in one call of MPI. It must be the same in every process.
	Piece int

	rank, size C.int
	calls      chan func()
	returned   chan struct{}
	// Space for what arrives, which is reused.
	broadcast, gathered []byte
}

// Start starts MPI, which a process can do only once.
func Start() (*Link, error) {
	l := &Link{Piece: 1 << 30, calls: make(chan func()), returned: make(chan struct{})}
	go func() {
		runtime.LockOSThread()
		for call := range l.calls {
			call()
			l.returned <- struct{}{}
		}
	}()
	var rank, size C.int
	var refusal *C.char
	l.onThread(func() { refusal = C.sqrtreg_start(&rank, &size) })
	if refusal != nil {
		close(l.calls)
		return nil, errors.New(C.GoString(refusal))
	}
	l.rank, l.size = rank, size
	return l, nil
}

// onThread makes a call on the thread that started MPI.
func (l *Link) onThread(call func()) {
	l.calls <- call
	<-l.returned
}

// Close ends MPI. Every process must call it.
func (l *Link) Close() {
	l.onThread(func() { C.sqrtreg_finish() })
	close(l.calls)
}

// Rank returns the number of this process, from 0.
func (l *Link) Rank() int { return int(l.rank) }

// Size returns the number of processes.
func (l *Link) Size() int { return int(l.size) }

// Broadcast returns the data of process 0 to every process, until the next broadcast.
func (l *Link) Broadcast(data []byte) []byte {
	l.onThread(func() {
		length := C.sqrtreg_broadcast_length(C.int64_t(len(data)))
		if l.rank > 0 {
			data = resize(&l.broadcast, length)
		}
		C.sqrtreg_broadcast(first(data), length, C.int(l.Piece))
	})
	return data
}

// Gather returns the data of every process to process 0, until the next gathering.
func (l *Link) Gather(mine []byte) [][]byte {
	lengths := make([]C.int64_t, l.size)
	l.onThread(func() {
		C.sqrtreg_share_lengths(C.int64_t(len(mine)), &lengths[0])
		if l.rank == 0 {
			var total C.int64_t
			for _, length := range lengths[1:] {
				total += length
			}
			resize(&l.gathered, total)
		}
		C.sqrtreg_gather(first(mine), first(l.gathered), &lengths[0], C.int(l.Piece))
	})
	if l.rank > 0 {
		return nil
	}
	all, rest := [][]byte{mine}, l.gathered
	for _, length := range lengths[1:] {
		all = append(all, rest[:length:length])
		rest = rest[length:]
	}
	return all
}

// Send gives data to a process that calls Receive.
func (l *Link) Send(to int, data []byte) {
	l.onThread(func() {
		C.sqrtreg_swap_lengths(C.int64_t(len(data)), C.int(to))
		C.sqrtreg_transfer(first(data), C.int64_t(len(data)), C.int(to), 1, C.int(l.Piece))
	})
}

// Receive returns what a process sends.
func (l *Link) Receive(from int) (data []byte) {
	l.onThread(func() {
		data = make([]byte, C.sqrtreg_swap_lengths(0, C.int(from)))
		C.sqrtreg_transfer(first(data), C.int64_t(len(data)), C.int(from), 0, C.int(l.Piece))
	})
	return data
}

func resize(space *[]byte, length C.int64_t) []byte {
	*space = slices.Grow((*space)[:0], int(length))[:length]
	return *space
}

func first(data []byte) *C.char { return (*C.char)(unsafe.Pointer(unsafe.SliceData(data))) }
