package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"runtime/debug"
	"time"

	"github.com/sqrtreg/sqrtreg/bench/internal/tables"
)

// lead makes the builds and has the first print each table. A table that fails
// does not keep the others from running.
func lead(s *tables.Session) (err error) {
	s.WorkDir, err = os.MkdirTemp("", "sqrtreg-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(s.WorkDir)) }()
	var made []string
	for _, build := range s.Builds {
		if err := compile(s, build); err != nil {
			log.Print(err)
			s.Paragraph("The %s build cannot be made here, and is left out.", build)
			continue
		}
		made = append(made, build)
		if !s.ComparesBuilds() {
			break
		}
	}
	s.Builds = made
	if len(made) == 0 {
		return errors.New("no build could be made; run this from a checkout")
	}
	if err := describeRun(s); err != nil {
		return err
	}
	for _, name := range s.Tables {
		if s.Ctx.Err() != nil {
			return s.Ctx.Err()
		}
		began := time.Now()
		worker := s.Worker(made[0], "-tables", name)
		worker.Stdout = s.Out
		if failure := worker.Run(); failure != nil {
			err = errors.Join(err, fmt.Errorf("table %s: %w", name, failure))
		}
		log.Printf("(%s took %.0f s)", name, time.Since(began).Seconds())
	}
	return err
}

func compile(s *tables.Session, build string) error {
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
	compiler := exec.CommandContext(s.Ctx, "go", "build", "-buildvcs=false", "-tags="+tags, "-o", s.Binary(build), self.Path)
	compiler.Env = append(os.Environ(), "CGO_ENABLED="+cgo)
	if output, err := compiler.CombinedOutput(); err != nil {
		return fmt.Errorf("building %s: %w\n%s", build, err, output)
	}
	return nil
}
