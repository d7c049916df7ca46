package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"time"

	"github.com/sqrtreg/sqrtreg/blas"
)

// Each build but "go" is the build tag of its name.
var allBuilds = []string{"openblas", "go", "purego"}

// lead makes the builds and has the first print each table. A table that fails
// does not keep the others from running.
func (s *session) lead() (err error) {
	if s.workDir, err = os.MkdirTemp("", "sqrtreg-bench-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(s.workDir)) }()
	var made list
	for _, build := range s.builds {
		if err := s.compile(build); err != nil {
			log.Print(err)
			s.paragraph("The %s build cannot be made here, and is left out.", build)
			continue
		}
		made = append(made, build)
	}
	if s.builds = made; len(made) == 0 {
		return errors.New("no build could be made; run this from a checkout")
	}
	if err := s.describeRun(); err != nil {
		return err
	}
	for _, name := range s.tables {
		if s.ctx.Err() != nil {
			return s.ctx.Err()
		}
		began := time.Now()
		worker := s.worker(made[0], "-tables", name)
		worker.Stdout = s.out
		if failure := worker.Run(); failure != nil {
			err = errors.Join(err, fmt.Errorf("table %s: %w", name, failure))
		}
		log.Printf("(%s took %.0f s)", name, time.Since(began).Seconds())
	}
	return err
}

func (s *session) binary(build string) string { return filepath.Join(s.workDir, build+".exe") }

func (s *session) compile(build string) error {
	self, ok := debug.ReadBuildInfo()
	if !ok {
		return errors.New("this program was not built as a module")
	}
	tags, cgo := build, "0"
	switch build {
	case "go":
		tags = ""
	case "openblas":
		cgo = "1"
	}
	compiler := exec.CommandContext(s.ctx, "go", "build", "-tags="+tags, "-o", s.binary(build), self.Path)
	compiler.Env = append(os.Environ(), "CGO_ENABLED="+cgo)
	if output, err := compiler.CombinedOutput(); err != nil {
		return fmt.Errorf("building %s: %w\n%s", build, err, output)
	}
	return nil
}

// worker runs a build with this command line and some more flags.
func (s *session) worker(build string, flags ...string) *exec.Cmd {
	args := append([]string{}, os.Args[1:]...)
	args = append(args, "-work-dir", s.workDir, "-builds", s.builds.String())
	cmd := exec.CommandContext(s.ctx, s.binary(build), append(args, flags...)...)
	cmd.Stderr = os.Stderr
	return cmd
}

// A task is a measurement that needs another build, or a process of its own.
const (
	taskKernel = "kernel"
	taskOrders = "orders"
	taskPeak   = "peak"
)

// ask has a build carry out a task on the given instances.
func ask[T any](s *session, build, task string, instances ...string) (answer T, err error) {
	flags := []string{"-task", task}
	if len(instances) > 0 {
		flags = append(flags, "-instances", strings.Join(instances, ","))
	}
	output, err := s.worker(build, flags...).Output()
	if err != nil {
		return answer, fmt.Errorf("the %s build, task %s: %w", build, task, err)
	}
	err = json.NewDecoder(bytes.NewReader(output)).Decode(&answer)
	return answer, err
}

func (s *session) serveTask() error {
	switch s.task {
	case taskKernel:
		return reply(s, func(*session) (string, error) { return blas.Kernel(), nil })
	case taskOrders:
		return reply(s, timeBothOrders)
	case taskPeak:
		return reply(s, peakOfPolynomialFits)
	}
	return fmt.Errorf("there is no task %q", s.task)
}

func reply[T any](s *session, task func(*session) (T, error)) error {
	answer, err := task(s)
	if err != nil {
		return err
	}
	return json.NewEncoder(s.out).Encode(answer)
}
