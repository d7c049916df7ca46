package tables

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/sqrtreg/sqrtreg/blas"
)

// Binary is the path of a build.
func (s *Session) Binary(build string) string { return filepath.Join(s.WorkDir, build+".exe") }

// Worker runs a build with this command line and some more flags.
func (s *Session) Worker(build string, flags ...string) *exec.Cmd {
	args := append([]string{}, os.Args[1:]...)
	args = append(args, "-work-dir", s.WorkDir, "-builds", s.Builds.String())
	cmd := exec.CommandContext(s.Ctx, s.Binary(build), append(args, flags...)...)
	cmd.Stderr = os.Stderr
	return cmd
}

// A task is a measurement that needs another build, or a process of its own.
const (
	TaskKernelName = "kernel-name"
	taskKernels    = "kernels"
	taskJobs       = "jobs"
	taskInstances  = "instances"
	taskPeak       = "peak"
)

// Ask has a build carry out a task on the given instances.
func Ask[T any](s *Session, build, task string, instances ...string) (answer T, err error) {
	flags := []string{"-task", task}
	if len(instances) > 0 {
		flags = append(flags, "-instances", strings.Join(instances, ","))
	}
	output, err := s.Worker(build, flags...).Output()
	if err != nil {
		return answer, fmt.Errorf("the %s build, task %s: %w", build, task, err)
	}
	err = json.NewDecoder(bytes.NewReader(output)).Decode(&answer)
	return answer, err
}

// ServeTask is the other end of Ask.
func (s *Session) ServeTask() error {
	switch s.Task {
	case TaskKernelName:
		return reply(s, func(*Session) (string, error) { return blas.Kernel(), nil })
	case taskKernels:
		return reply(s, timeKernels)
	case taskJobs:
		return reply(s, timeJobs)
	case taskInstances:
		return reply(s, timeInstances)
	case taskPeak:
		return reply(s, peakOfPolynomialFits)
	}
	return fmt.Errorf("there is no task %q", s.Task)
}

func reply[T any](s *Session, task func(*Session) (T, error)) error {
	answer, err := task(s)
	if err != nil {
		return err
	}
	return json.NewEncoder(s.Out).Encode(answer)
}
