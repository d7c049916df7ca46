package main

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/sqrtreg/sqrtreg/dataset"
)

// A time is the best of this many reads, or of as many as start within the budget.
const (
	repeats = 3
	budget  = 3 * time.Second
)

// A measurement is the cost of reading one file.
type measurement struct {
	seconds float64
	peak    int // growth of the resident memory in bytes, or 0 if unknown
}

// A reader reads a file once in a process of its own, so that the peak of its
// memory is its own, and prints the measurement.
type reader struct {
	name    string
	command []string // lacks the file's path; nil if the reader is not installed
}

func (r reader) measure(path string) (best measurement, err error) {
	for i, start := 0, time.Now(); i < repeats && time.Since(start) < budget; i++ {
		cmd := exec.Command(r.command[0], append(r.command[1:], path)...)
		cmd.Stderr = os.Stderr
		out, err := cmd.Output()
		if err != nil {
			return best, fmt.Errorf("%s: %w", r.name, err)
		}
		var m measurement
		if _, err := fmt.Sscan(string(out), &m.seconds, &m.peak); err != nil {
			return best, fmt.Errorf("%s printed %q: %w", r.name, out, err)
		}
		if i == 0 || m.seconds < best.seconds {
			best.seconds = m.seconds
		}
		best.peak = max(best.peak, m.peak)
	}
	return best, nil
}

//go:embed peer.py
var peerScript string

// findPeer looks for a Python that can import the module.
func findPeer(name, module string) reader {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		version, err := exec.Command(python, "-c", fmt.Sprintf("import %s as m; print(m.__version__)", module)).Output()
		if err == nil {
			return reader{name + " " + string(bytes.TrimSpace(version)), []string{python, "-c", peerScript, module}}
		}
	}
	return reader{name: name}
}

// readOnce is to package dataset what peer.py is to the peers.
func readOnce(path string) error {
	opts := readOptions(dataset.Format(strings.TrimPrefix(filepath.Ext(path), ".")))
	before, start := memoryStatus("VmRSS:"), time.Now()
	if _, err := dataset.ReadFile(context.Background(), path, opts); err != nil {
		return err
	}
	_, err := fmt.Println(time.Since(start).Seconds(), memoryStatus("VmHWM:")-before)
	return err
}

// memoryStatus returns a size in bytes from Linux's account of this process,
// and 0 on other systems.
func memoryStatus(field string) int {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := bytes.Cut(status, []byte(field))
	var kibibytes int
	_, _ = fmt.Sscan(string(rest), &kibibytes)
	return kibibytes << 10
}
