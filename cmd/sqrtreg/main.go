// Sqrtreg fits sparse linear models with the square-root loss to data in files.
// Run "sqrtreg help" for its commands, or see docs/cli.md.
package main

import (
	"bufio"
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
)

const (
	exitOK = iota
	exitFailure
	exitUsage
	exitStopped
)

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	// A closed pipe is then a failed write, and cannot end the process before its files are saved.
	signal.Ignore(syscall.SIGPIPE)
	endOnSignals()

	c := &console{out: bufio.NewWriter(os.Stdout), log: os.Stderr}
	defer c.leave()
	root := newRoot(c)
	root.SetArgs(args)
	parsed := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		parsed = true
		return checkConflicts(cmd)
	}
	cmd, err := root.ExecuteContextC(context.Background())
	if err != nil && !parsed {
		err = explainMisuse(cmd, args, err)
	}
	err = c.oncePerJob(args, err)

	if writeErr := c.out.Flush(); writeErr != nil && !errors.Is(err, writeErr) {
		err = errors.Join(writeErr, err)
	}
	c.fail(err)
	switch err.(type) { //nolint:errorlint // a stop that is joined with a failure is a failure
	case nil:
		return exitOK
	case usageError:
		c.logf("Run '%s --help' for usage.", cmd.CommandPath())
		return exitUsage
	case stoppedError:
		return exitStopped
	}
	if cause, ok := errors.AsType[interruption](err); ok && !errors.Is(err, sqrtreg.ErrStopped) {
		return exitFor(cause.Signal)
	}
	return exitFailure
}

// stoppedError ends a command that did not converge, but has delivered its result.
type stoppedError struct {
	error
	status sqrtreg.Status
}

func (e stoppedError) Error() string {
	return e.error.Error() + map[sqrtreg.Status]string{
		sqrtreg.IterationLimit: "; raise --max-iter or --tol",
		sqrtreg.TimeLimit:      "; raise --timeout",
		sqrtreg.Stalled:        "; rounding error is in the way, so raise --tol",
	}[e.status]
}
