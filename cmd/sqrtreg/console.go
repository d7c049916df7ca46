package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cluster"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/printable"
)

// console is the pair of output streams. The first error of out sticks, and is
// reported when the command ends.
type console struct {
	out            *bufio.Writer
	log            *os.File
	quiet, verbose bool
	world          *cluster.World // nil without --mpi
}

// printf writes a line of the result. The caller makes users' text printable.
func (c *console) printf(format string, args ...any) { _, _ = fmt.Fprintf(c.out, format+"\n", args...) }

// logf writes a line to standard error, where a failure has nowhere to be reported.
func (c *console) logf(format string, args ...any) {
	_, _ = fmt.Fprintln(c.log, printable.Line(fmt.Sprintf(format, args...)))
}

// inform is logf for what --quiet silences. It comes after the results printed so far.
func (c *console) inform(format string, args ...any) {
	if !c.quiet {
		_ = c.out.Flush()
		c.logf(format, args...)
	}
}

func (c *console) notef(format string, args ...any) { c.inform("note: "+format, args...) }

func (c *console) notes(notes []string) {
	for _, note := range notes {
		c.notef("%s", note)
	}
}

// sentinels are there for errors.Is, and tell a person nothing.
var sentinels = strings.NewReplacer(
	sqrtreg.ErrInput.Error()+": ", "",
	": "+context.Canceled.Error(), "",
	": "+context.DeadlineExceeded.Error(), "",
)

// fail reports an error, if there is one.
func (c *console) fail(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok && strings.Contains(err.Error(), "\n") {
		for _, part := range joined.Unwrap() {
			c.fail(part)
		}
		return
	}
	if err == nil || errors.Is(err, syscall.EPIPE) { // a reader such as head has simply had enough
		return
	}
	prefix := "sqrtreg: "
	for line := range strings.Lines(sentinels.Replace(err.Error())) {
		line = strings.TrimSpace(line)
		if line != "" {
			c.logf("%s%s", prefix, line)
			prefix = "  "
		}
	}
}
