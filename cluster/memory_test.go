//go:build !mpi

package cluster

import (
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// inWorlds runs a test in each process of worlds of these sizes. Here the processes are
// goroutines; under the tag mpi the same tests run in real ones.
func inWorlds(t *testing.T, sizes []int, test func(t *testing.T, w *World)) {
	for _, size := range sizes {
		t.Run(strconv.Itoa(size), func(t *testing.T) {
			pipes := make([]chan []byte, size*size)
			for k := range pipes {
				pipes[k] = make(chan []byte)
			}
			var processes sync.WaitGroup
			for rank := range size {
				processes.Go(func() {
					w, err := newWorld(memoryLink{rank, size, pipes})
					if err != nil {
						t.Error(err)
						return
					}
					defer w.Close()
					test(t, w)
				})
			}
			processes.Wait()
		})
	}
}

// memoryLink has a pipe from each process to each other.
type memoryLink struct {
	rank, size int
	pipes      []chan []byte
}

func (l memoryLink) Rank() int                { return l.rank }
func (l memoryLink) Size() int                { return l.size }
func (l memoryLink) Close()                   {}
func (l memoryLink) Send(to int, data []byte) { l.pipes[l.rank*l.size+to] <- slices.Clone(data) }
func (l memoryLink) Receive(from int) []byte  { return <-l.pipes[from*l.size+l.rank] }

func (l memoryLink) Broadcast(data []byte) []byte {
	if l.rank > 0 {
		return l.Receive(0)
	}
	for to := 1; to < l.size; to++ {
		l.Send(to, data)
	}
	return data
}

func (l memoryLink) Gather(mine []byte) [][]byte {
	if l.rank > 0 {
		l.Send(0, mine)
		return nil
	}
	all := [][]byte{mine}
	for from := 1; from < l.size; from++ {
		all = append(all, l.Receive(from))
	}
	return all
}

func TestWithoutTheTagJoinSaysHowToBuild(t *testing.T) {
	if _, err := Join(); err == nil || !strings.Contains(err.Error(), "-tags mpi") {
		t.Errorf("the error is %v", err)
	}
}
