package main

import (
	"io"
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func TestASignalEndsAStreamedPredictionWithItsOwnStatus(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(200, 3))
	s.ok("fit d.csv --out m.json")
	header, rows, _ := strings.Cut(s.read("d.csv"), "\n")
	for signal, status := range map[os.Signal]int{unix.SIGTERM: 143, unix.SIGINT: 130} {
		cmd := s.command("predict m.json - --stream --out p.csv")
		cmd.Stdin = nil
		input, err := cmd.StdinPipe()
		s.check(err)
		s.check(cmd.Start())
		// Once far more is written than a pipe holds, the command is at work. It then waits for more.
		_, err = io.WriteString(input, header+"\n"+strings.Repeat(rows, 1+(16<<20)/len(rows)))
		s.check(err)
		s.check(cmd.Process.Signal(signal))
		s.ends(cmd, status)
		if _, err := os.Stat(s.path("p.csv")); err == nil {
			t.Errorf("%v left a partial file", signal)
		}
	}
}
