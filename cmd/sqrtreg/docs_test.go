package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

var (
	codeBlock  = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```")
	invocation = regexp.MustCompile(`(^|\| |&& )(go run \./cmd/)?sqrtreg `)
	// workDone is the part of a report that differs from run to run, or between builds.
	workDone = regexp.MustCompile(`with (gap|stationarity) .*| in \S+ s\b`)
)

// TestTheDocumentedCommandsRun runs each page's commands in order, beside a copy of examples/.
// A block of text must be in the output of the commands just before it. The commands that
// install are left to .ci/install, and those of a cluster to mpi_test.go.
func TestTheDocumentedCommandsRun(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	mustHaveCommands := []string{"README.md", "examples/README.md", "docs/cli.md", "docs/inference.md"}
	pages, _ := fs.Glob(os.DirFS(projectRoot), "docs/*.md")
	pages = slices.DeleteFunc(pages, func(page string) bool { return page == "docs/cluster.md" || slices.Contains(mustHaveCommands, page) })
	for _, page := range append(pages, mustHaveCommands...) {
		t.Run(page, func(t *testing.T) {
			s := newShell(t)
			s.check(os.CopyFS(s.path("examples"), os.DirFS(filepath.Join(projectRoot, "examples"))))
			if s.follow(s.readPath(filepath.Join(projectRoot, page))) == 0 && slices.Contains(mustHaveCommands, page) {
				t.Error("no command was run")
			}
		})
	}
}

func (s *shell) follow(page string) (commands int) {
	output := ""
	for _, block := range codeBlock.FindAllStringSubmatch(strings.NewReplacer("\r", "", "\\\n", " ").Replace(page), -1) {
		language, code := block[1], block[2]
		if language == "text" {
			s.contains(workDone.ReplaceAllString(output, ""), workDone.ReplaceAllString(code, ""))
		}
		output = ""
		for line := range strings.Lines(code) {
			if language == "sh" && invocation.MatchString(line) {
				output += s.script(filepath.Dir(executable), invocation.ReplaceAllString(line, "${1}sqrtreg "))
				commands++
			}
		}
	}
	return commands
}

func TestTheManualListsEveryFlag(t *testing.T) {
	s := newShell(t)
	manual := s.readPath(filepath.Join(projectRoot, "docs", "cli.md"))
	for _, cmd := range newRoot(&console{}).Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !strings.Contains(manual, "`--"+f.Name+"`") && !strings.Contains(manual, "`--"+f.Name+" ") {
				t.Errorf("docs/cli.md lacks --%s of %s", f.Name, cmd.Name())
			}
		})
	}
}
