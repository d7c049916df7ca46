package cluster

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/sqrtreg/sqrtreg/internal/cores"
)

// link is all that the package asks of MPI. See package mpi for its methods.
type link interface {
	Rank() int
	Size() int
	Broadcast(data []byte) []byte
	Gather(mine []byte) [][]byte
	Send(to int, data []byte)
	Receive(from int) []byte
	Close()
}

// World is the processes of a job. Exchange, ShareColumns, ShareRows and Close are
// collective: every process calls them, one at a time and in the same order.
//
// A process that dies cannot be replaced. Its launcher then ends the others.
type World struct {
	// Threads is the number of threads that work on this process's share. Join divides
	// the cores among the processes that may run on them.
	Threads int

	link  link
	hosts []string
	// sharing is set while the other processes answer process 0, and closed for good.
	sharing       *session
	closed        bool
	bytes, rounds atomic.Int64
}

// Join starts MPI, which a process can do only once. A program that no launcher
// started is a world of one process.
func Join() (*World, error) {
	l, err := startLink()
	if err != nil {
		return nil, err
	}
	if launched := launchedProcesses(); l.Size() == 1 && launched > 1 {
		l.Close()
		return nil, fmt.Errorf("%d processes were started, but MPI does not join them: use the launcher of the MPI library that this program was built with", launched)
	}
	return newWorld(l)
}

// launchedProcesses asks the launchers of Open MPI, MPICH and Slurm.
func launchedProcesses() int {
	for _, name := range []string{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"} {
		if count, err := strconv.Atoi(os.Getenv(name)); err == nil {
			return count
		}
	}
	return 1
}

func newWorld(l link) (*World, error) {
	w := &World{link: l}
	// Where these are unknown they are empty, and the same for all.
	host, _ := os.Hostname()
	mask := cores.Mask("self")

	var mine message
	put(&mine, []byte(host)...)
	put(&mine, []byte(mask)...)
	all, err := w.exchangeMessages(mine, nil)
	if err != nil {
		return nil, err
	}
	rivals := 0
	for rank, m := range all {
		w.hosts = append(w.hosts, string(take[byte](&m)))
		theirs := string(take[byte](&m))
		if w.hosts[rank] == host && theirs == mask {
			rivals++
		}
	}
	w.Threads = max(min(runtime.NumCPU()/rivals, runtime.GOMAXPROCS(0)), 1)
	return w, nil
}

// Rank returns the number of this process, from 0.
func (w *World) Rank() int { return w.link.Rank() }

// Size returns the number of processes.
func (w *World) Size() int { return w.link.Size() }

// Traffic returns, in process 0, the bytes that all processes have received so far, and
// the rounds in which they did.
func (w *World) Traffic() (bytes, rounds int64) { return w.bytes.Load(), w.rounds.Load() }

// Exchange gives every process the bytes of all, in order of rank. If any passes a
// failure, all get that of the lowest rank instead. So it is also the way to agree
// that every share has been loaded.
func (w *World) Exchange(mine []byte, failure error) ([][]byte, error) {
	switch {
	case w.closed:
		return nil, errors.New("the world is closed")
	case w.sharing != nil:
		return nil, errors.New("a collective call cannot be made while data are shared")
	}
	all, _, err := w.exchange(mine, failure, false)
	return all, err
}

func (w *World) exchangeMessages(mine message, failure error) ([]message, error) {
	all, err := w.Exchange(mine.bytes, failure)
	messages := make([]message, len(all))
	for rank, bytes := range all {
		messages[rank].bytes = bytes
	}
	return messages, err
}

// exchange also counts the processes that are leaving.
func (w *World) exchange(mine []byte, failure error, leaving bool) (all [][]byte, leavers int, err error) {
	var sent, joined message
	sent.putFlag(leaving)
	sent.putError(failure)
	put(&sent, mine...)
	for _, bytes := range w.gather(sent.bytes) {
		joined.bytes = append(joined.bytes, bytes...)
	}
	joined.bytes = slices.Clone(w.broadcast(joined.bytes))
	w.rounds.Add(1)

	for rank := range w.Size() {
		left, theirs := joined.flag(), joined.error()
		all = append(all, take[byte](&joined))
		leavers += int(flag(left))
		if theirs != nil && rank == w.Rank() {
			theirs = failure
		}
		if theirs != nil && err == nil {
			err = w.blame(rank, theirs)
		}
	}
	if err != nil {
		all = nil
	}
	return all, leavers, err
}

// blame names the process of an error, unless that is the one which reports it.
func (w *World) blame(rank int, err error) error {
	if rank == 0 || rank >= len(w.hosts) {
		return err
	}
	return fmt.Errorf("process %d on %s: %w", rank, w.hosts[rank], err)
}

func (w *World) broadcast(data []byte) []byte {
	w.bytes.Add(int64(len(data)) * int64(w.Size()-1))
	return w.link.Broadcast(data)
}

func (w *World) gather(mine []byte) [][]byte {
	all := w.link.Gather(mine)
	for rank := 1; rank < len(all); rank++ {
		w.bytes.Add(int64(len(all[rank])))
	}
	return all
}

// Close waits for the other processes, and ends MPI. If they make another collective
// call first, it fails, so a process may leave early without hanging the job.
func (w *World) Close() {
	// While sharing, only a panic gets here. It must go on, and end the job.
	if w.closed || w.sharing != nil {
		return
	}
	for leavers := 0; leavers < w.Size(); {
		_, leavers, _ = w.exchange(nil, errors.New("the process has left the job"), true)
	}
	w.closed = true
	w.link.Close()
}
