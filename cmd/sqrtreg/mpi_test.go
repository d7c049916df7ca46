//go:build mpi && linux

package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/launch"
)

// job is command, under the launcher.
func (s *shell) job(processes int, line string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(s.Context(), 2*time.Minute)
	s.Cleanup(cancel)
	cmd := launch.Command(ctx, processes, append([]string{executable}, strings.Fields(line+" --mpi")...)...)
	cmd.Dir = s.dir
	return cmd
}

func (s *shell) jobExits(status, processes int, line string) outcome {
	s.Helper()
	var out, log bytes.Buffer
	cmd := s.job(processes, line)
	cmd.Stdout, cmd.Stderr = &out, &log
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != status {
		s.Fatalf("%d processes of %s: want exit status %d, got %v\n%s", processes, line, status, err, &log)
	}
	return outcome{out.String(), log.String()}
}

func TestMPIGivesTheModelOfOneProcess(t *testing.T) {
	for name, c := range map[string]struct{ make, data, shared string }{
		"wide and sparse": {"simulate sparse --rows 150 --columns 700 --entries 9000 --nonzeros 3 --noise 0.1 --out d.svm", "d.svm", "columns"},
		"tall and sparse": {"simulate sparse --rows 3000 --columns 40 --entries 20000 --out d.svm", "d.svm", "rows"},
		"wide text":       {"simulate wide --rows 80 --columns 150 --nonzeros 3 --out d.csv", "d.csv", "columns"},
		"wide array":      {"", "x.npy --response-file y.npy", "columns"},
		"two columns":     {"", "two/x.npy --response-file two/y.npy --stream=false", "columns"},
		"tall array":      {"", "two/x.npy --response-file two/y.npy", "rows"},
		"messy parts":     {"", "parts --missing keep --weights w", "rows"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShell(t)
			s.writeSales(600)
			s.writeArrays(gaussian(300, 2))
			s.check(os.Mkdir(s.path("two"), 0o700))
			s.write("two/x.npy", s.read("x.npy"))
			s.write("two/y.npy", s.read("y.npy"))
			s.writeArrays(gaussian(60, 101))
			if c.make != "" {
				s.ok(c.make)
			}
			for k, penalty := range []string{"l1", "scad", "group --pivotal formula", "slope"} {
				line := c.data + " --json --tol 1e-9 --penalty " + penalty
				result := s.jobExits(exitOK, 4-k, "fit "+line+" --plot p.svg")
				s.sameModel(line, decode[*sqrtreg.Model](s, result.out), s.fit(line))
				s.contains(result.log, "the "+c.shared+" were shared among "+strconv.Itoa(4-k))
			}
			line := c.data + " --json --tol 1e-9 --n-lambda 8 --lambda-min-ratio 0.1"
			s.sameCurve(line, decode[cvReport](s, s.jobExits(exitOK, 4, "cv "+line).out), s.cv(line))
			s.sameModel(line, decode[pathReport](s, s.jobExits(exitOK, 3, "path "+line).out).Path[7], s.fitPath(line).Path[7])
		})
	}
}

func TestMPIRunsAsDocumented(t *testing.T) {
	s := newShell(t)
	s.env = launch.Settings
	first := codeBlock.FindStringSubmatch(s.readPath(filepath.Join(projectRoot, "docs", "cluster.md")))[2]
	s.contains(s.script(filepath.Dir(executable), strings.ReplaceAll(first, "mpirun", launch.Launcher())), "converged")
}

func TestMPINotesCoresThatBindingLeavesIdle(t *testing.T) {
	if _, err := exec.LookPath("taskset"); err != nil || runtime.NumCPU() < 2 {
		t.Skip("this needs taskset and two cores")
	}
	s := newShell(t)
	s.env = launch.Settings
	const note = "of this host idle"
	s.contains(s.script(filepath.Dir(executable), launch.Launcher()+" -n 1 taskset -c 0 sqrtreg fit houses.csv --mpi 2>&1"), note)
	if log := s.jobExits(exitOK, 1, "fit houses.csv").log; strings.Contains(log, note) {
		t.Errorf("an unbound job has the note: %s", log)
	}
}

func TestMPIReportsBadInputOnce(t *testing.T) {
	s := newShell(t)
	s.writeSales(600)
	s.write("parts/part-2.csv", s.read("parts/part-2.csv")+"1,2,3\n")
	for line, c := range map[string]struct {
		status int
		words  string
	}{
		"fit parts --missing drop --stream": {exitFailure, `"part-2.csv"`},
		"fit absent.npy":                    {exitFailure, "absent.npy"},
		"fit houses.csv --out no/m.json":    {exitFailure, "no/m.json"},
		"fit houses.csv --gamma 3":          {exitUsage, "--gamma"},
		"fit houses.csv --no-such-flag":     {exitUsage, "--no-such-flag"},
		"fit -":                             {exitUsage, "standard input"},
	} {
		log := s.jobExits(c.status, 4, line).log
		s.contains(log, c.words)
		if strings.Count(log, "sqrtreg: ") != 1 {
			t.Errorf("%s logged:\n%s", line, log)
		}
	}
}

// workers returns the processes of the command that run in the shell's directory.
func (s *shell) workers() (pids []int) {
	folders, err := filepath.Glob("/proc/[0-9]*")
	s.check(err)
	for _, folder := range folders {
		program, _ := os.Readlink(folder + "/exe")
		if dir, _ := os.Readlink(folder + "/cwd"); program == executable && dir == s.dir {
			pid, err := strconv.Atoi(filepath.Base(folder))
			s.check(err)
			pids = append(pids, pid)
		}
	}
	return pids
}

func TestMPIKeepsTheBestIterateButNoResultOfABrokenJob(t *testing.T) {
	for _, stream := range []bool{false, true} {
		t.Run(fmt.Sprint("stream ", stream), func(t *testing.T) {
			s := newShell(t)
			line := fmt.Sprint("fit", endless, "--out m.json --stream=", stream)
			s.jobExits(exitStopped, 4, line+" --timeout 200ms")
			s.contains(s.read("m.json"), `"coefficients"`)
			for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
				s.check(os.Remove(s.path("m.json")))
				cmd := s.job(4, line)
				s.startSolving(cmd)
				s.check(syscall.Kill(s.workers()[2], signal))
				if signal == syscall.SIGINT {
					s.ends(cmd, exitStopped)
					s.contains(s.read("m.json"), `"status": "cancelled"`)
					continue
				}
				err := cmd.Wait()
				if left, _ := filepath.Glob(s.path("*m.json*")); err == nil || left != nil {
					t.Errorf("the job ended with %v, and left %v", err, left)
				}
			}
		})
	}
}
