package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cluster"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/cores"
)

// join makes this process part of its job. Only process 0 keeps its voice.
func (c *console) join() (err error) {
	if c.world != nil {
		return nil
	}
	c.world, err = cluster.Join()
	if err == nil && c.world.Rank() > 0 {
		c.out.Reset(io.Discard)
		c.log, c.quiet = nil, true
	}
	return err
}

// oncePerJob returns the error that this process is to end with. Process 0 ends for the whole
// job, also on a command line that was too wrong to get as far as joining it.
func (c *console) oncePerJob(args []string, err error) error {
	if _, misused := errors.AsType[usageError](err); misused && slices.Contains(args, "--mpi") {
		_ = c.join() // without MPI there is one process to tell of it
	}
	if c.world != nil && c.world.Rank() > 0 {
		return nil
	}
	return err
}

// leave waits for the other processes, whose end would make the launcher cut process 0 short.
func (c *console) leave() {
	if c.world != nil {
		c.world.Close()
	}
}

// agree returns the error of any process of the job, in all of them.
func (c *console) agree(err error) error {
	if c.world != nil {
		_, err = c.world.Exchange(nil, err)
	}
	return err
}

// runShared is run for one of the processes of a job.
func (j *job) runShared(ctx context.Context, t task, path string) error {
	if err := cmp.Or(j.checkShared(path), j.check(t, path)); err != nil {
		return err
	}
	if err := j.join(); err != nil {
		return usagef("--mpi: %w", err)
	}
	w := j.world
	if err := j.noteIdleCores(); err != nil {
		return err
	}
	w.Threads = cmp.Or(j.opts.Threads, w.Threads)
	if err := j.agreeOnFiles(path); err != nil {
		return err
	}
	byRows, err := j.agreeOnRows(ctx, path)
	switch {
	case err != nil:
		return err
	case byRows:
		return j.runOnRows(ctx, confirmed{t, w}, path)
	}
	return j.runOnColumns(ctx, confirmed{t, w}, path)
}

// noteIdleCores tells if the launcher could use cores of this host that the job cannot.
func (j *job) noteIdleCores() error {
	host, _ := os.Hostname() // if unknown it is empty, and the same for all
	places, err := j.world.Exchange([]byte(host+" "+cores.Mask("self")), nil)
	if err != nil {
		return err
	}
	var masks []string
	for _, place := range places {
		if mask, here := strings.CutPrefix(string(place), host+" "); here {
			masks = append(masks, mask)
		}
	}
	if idle := cores.Idle(cores.Mask(strconv.Itoa(os.Getppid())), masks); idle > 0 && j.opts.Threads == 0 {
		j.notef("the launcher has bound the processes to few cores, which leaves %s of this host idle: "+
			"start the job with mpirun --bind-to none, or give each process its cores with srun --cpus-per-task", count(idle, "core"))
	}
	return nil
}

// agreeOnRows follows --stream. Without it, process 0 looks whether the table is so tall that
// its summaries are smaller than its rows.
func (j *job) agreeOnRows(ctx context.Context, path string) (bool, error) {
	if j.cmd.Flag("stream").Changed {
		return j.reader.stream, nil
	}
	var tall []byte
	if j.world.Rank() == 0 && j.checkStream() == nil {
		if e := j.reader.estimateExtent(ctx, j.console, path, j.checkWidth); e.rows > defaultFolds*e.columns {
			tall = []byte{1}
		}
	}
	all, err := j.world.Exchange(tall, nil)
	return err == nil && len(all[0]) > 0, err
}

func (j *job) runOnRows(ctx context.Context, t task, path string) error {
	w := j.world
	if err := j.loadStream(ctx, path); err != nil {
		return err
	}
	return w.ShareRows(j.whileServing(ctx), j.summary, func(ctx context.Context, all *sqrtreg.Summary) error {
		j.summary, j.problem = all, all
		return j.finishShared(ctx, t, "rows")
	})
}

func (j *job) checkShared(path string) error {
	if path == stdinName {
		return usagef("under --mpi every process reads DATA, so it cannot be standard input: give a file's name")
	}
	return onlyIf(j.cmd, false, "without --mpi", "mmap")
}

// agreeOnFiles makes sure that process 0 can write, and that all can read. Where each host has
// a copy of DATA, one of another size must not pass for it.
func (j *job) agreeOnFiles(path string) error {
	err := j.checkNoPipes(path)
	if err == nil && j.world.Rank() == 0 {
		err = j.prepareFiles(path)
	}
	if err == nil {
		_, err = os.Stat(path)
	}
	sizes, err := j.world.Exchange(strconv.AppendInt(nil, max(fileSize(path), 0), 10), err)
	for rank, size := range sizes {
		if !slices.Equal(size, sizes[0]) {
			return fmt.Errorf("%s has %s bytes for process 0, but %s for process %d: all must see the same file", path, sizes[0], size, rank)
		}
	}
	return err
}

// checkNoPipes refuses an input that only one process could read.
func (j *job) checkNoPipes(path string) error {
	for _, input := range append([]string{path}, sideFiles(j.cmd)...) {
		if info, err := os.Stat(input); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			return fmt.Errorf("%s is a pipe or a device, and --mpi needs files that every process can read", input)
		}
	}
	return nil
}

func (j *job) runOnColumns(ctx context.Context, t task, path string) error {
	w := j.world
	var err error
	j.data, err = dataset.ReadShare(ctx, path, w.Rank(), w.Size(), j.reader.Options)
	err = j.agree(err)
	if err != nil {
		return err
	}
	j.noteData(path, j.data)
	return w.ShareColumns(j.whileServing(ctx), j.data.X, func(ctx context.Context, x mat.Matrix) error {
		j.data.X = x
		j.problem, j.opts.Weights = inMemory{j.data}, j.data.Weights
		if err := j.readClusters(ctx); err != nil {
			return err
		}
		return j.finishShared(ctx, t, "columns")
	})
}

// whileServing lets the other processes outlive a Ctrl-C, since process 0 needs them for its best iterate.
func (j *job) whileServing(ctx context.Context) context.Context {
	if j.world.Rank() == 0 {
		return ctx
	}
	return j.interruptible(ctx, j.onStop)
}

// finishShared is finish in process 0.
func (j *job) finishShared(ctx context.Context, t task, shared string) error {
	err := j.finish(ctx, t)
	if _, stopped := errors.AsType[stoppedError](err); err == nil || stopped {
		bytes, rounds := j.world.Traffic()
		j.notef("the %s were shared among %d of MPI's processes: %s MB travelled, in %s",
			shared, j.world.Size(), rounded(float64(bytes)/1e6, 3), count(int(rounds), "round"))
	}
	return err
}

// confirmed is a task that delivers nothing if a process has died.
type confirmed struct {
	task
	world *cluster.World
}

func (c confirmed) solve(ctx context.Context) error {
	err := c.task.solve(ctx)
	c.world.Confirm()
	return err
}
