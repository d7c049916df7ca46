package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/sqrtreg/sqrtreg"
)

// await reads until the words have come, and then discards the rest.
func (s *shell) await(log io.Reader, words string) {
	s.Helper()
	var seen []byte
	for reader := bufio.NewReader(log); !bytes.HasSuffix(seen, []byte(words)); {
		next, err := reader.ReadByte()
		if err != nil {
			s.Fatalf("%q did not come after %q: %v", words, seen, err)
		}
		seen = append(seen, next)
	}
	go func() { _, _ = io.Copy(io.Discard, log) }()
}

// startSolving returns once the command has logged an iteration.
func (s *shell) startSolving(cmd *exec.Cmd) *bytes.Buffer {
	s.Helper()
	var out bytes.Buffer
	cmd.Args, cmd.Stdout = append(cmd.Args, "--verbose"), &out
	log, err := cmd.StderrPipe()
	s.check(err)
	s.check(cmd.Start())
	s.await(log, "seconds\n ")
	return &out
}

func (s *shell) ends(cmd *exec.Cmd, status int) {
	s.Helper()
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != status {
		s.Fatalf("%v: want exit status %d, got %v", cmd.Args, status, err)
	}
}

func TestCtrlCKeepsTheBestIterate(t *testing.T) {
	s := newShell(t)
	for line, signal := range map[string]os.Signal{"fit": unix.SIGINT, "path --select aic": unix.SIGINT, "cv": unix.SIGTERM} {
		cmd := s.command(line + endless + "--json --out m.json")
		out := s.startSolving(cmd)
		s.check(cmd.Process.Signal(signal))
		s.ends(cmd, exitStopped)
		s.contains(out.String(), `"status": "cancelled"`)
		if m := decode[sqrtreg.Model](s, s.read("m.json")); line == "fit" && (m.Status != sqrtreg.Cancelled || m.Iterations == 0) {
			t.Errorf("saved %+v", m)
		}
		s.check(os.Remove(s.path("m.json")))
	}
}

func TestASecondCtrlCEndsAtOnce(t *testing.T) {
	s := newShell(t)
	s.check(unix.Mkfifo(s.path("unread"), 0o600)) // saving to it never ends
	cmd := s.command("fit" + endless + "--out unread")
	s.startSolving(cmd)
	go func() {
		for cmd.Process.Signal(unix.SIGINT) == nil {
			time.Sleep(signalEcho)
		}
	}()
	s.ends(cmd, 130)
}

func TestAFailedWriteIsAFailureAndLosesNoFile(t *testing.T) {
	s := newShell(t)
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	s.check(err)
	unread, closed, err := os.Pipe()
	s.check(err)
	s.check(unread.Close())
	for _, out := range []*os.File{full, closed} {
		for _, line := range []string{
			"fit houses.csv --out m.json", "predict m.json houses.csv", "path houses.csv --json", "fit houses.csv --max-iter 1",
			"simulate wide", "version", "help",
		} {
			var log strings.Builder
			cmd := s.command(line)
			cmd.Stdout, cmd.Stderr = out, &log
			s.check(cmd.Start())
			s.ends(cmd, exitFailure)
			if out == full && strings.Count(log.String(), "no space left") != 1 {
				t.Errorf("%s logged %q", line, &log)
			}
		}
		s.check(os.Remove(s.path("m.json")))
		s.check(out.Close())
	}
	s.contains(s.exits(exitFailure, "fit houses.csv --out /dev/full --plot p.svg").out, "area")
	s.contains(s.svgText(), "area")
}

func TestRedirectedStreamsAreNotOverwritten(t *testing.T) {
	s := newShell(t)
	file, err := os.OpenFile(s.path("houses.csv"), os.O_RDWR, 0)
	s.check(err)
	reads, writes := s.command("fit - --out houses.csv"), s.command("simulate wide --truth houses.csv")
	reads.Stdin, writes.Stdout = file, file
	for _, cmd := range []*exec.Cmd{reads, writes} {
		s.check(cmd.Start())
		s.ends(cmd, exitUsage)
	}
	s.check(file.Close())
}

func TestABarAppearsOnlyOnATerminal(t *testing.T) {
	s := newShell(t)
	s.env = []string{"TERM=xterm"}
	if log := s.exits(exitStopped, "path"+endless+"--timeout", (2 * barDelay).String()).log; strings.Contains(log, "\r") {
		t.Errorf("a bar in a pipe: %q", log)
	}

	s.interruptAt(" of at most 100", "path"+endless+"--timeout 1m")
}

func TestInferShowsProgressAndSavesAfterCtrlC(t *testing.T) {
	s := newShell(t)
	s.env = []string{"TERM=xterm"}
	s.interruptAt("column ", "infer houses.csv --degree 6 --out t.csv")
	s.contains(s.read("t.csv"), "index,name,")
}

// interruptAt runs a command on a terminal, and presses Ctrl-C once that shows the words.
func (s *shell) interruptAt(words, line string) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		s.Skip("no terminal can be made:", err)
	}
	s.check(unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	s.check(err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	s.check(err)
	cmd := s.command(line)
	cmd.Stderr = terminal
	s.check(cmd.Start())
	s.check(terminal.Close())
	s.await(screen, words)
	s.check(cmd.Process.Signal(unix.SIGINT))
	s.ends(cmd, exitStopped)
	s.check(screen.Close())
}
