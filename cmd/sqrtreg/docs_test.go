package main

import (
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
	shellBlock = regexp.MustCompile("(?ms)^ *```sh\n(.*?)^ *```")
	invocation = regexp.MustCompile(`(^|\| )(go run \./cmd/|\./)?sqrtreg `)
	fileName   = regexp.MustCompile(`/|\.[a-z]+$|^[A-Z]+$`)
	// outside matches what may reach beyond the test's directory.
	outside = regexp.MustCompile(`[~$]|[ >=](/|\.\.)`)
)

// TestTheDocumentedCommandsRun runs each page's commands in order, beside a copy of examples/.
func TestTheDocumentedCommandsRun(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	for _, page := range []string{"README.md", "docs/cli.md", "docs/inference.md", "examples/README.md"} {
		t.Run(page, func(t *testing.T) {
			s := newShell(t)
			text, err := os.ReadFile(filepath.Join(projectRoot, page))
			s.check(err)
			s.check(os.CopyFS(s.path("examples"), os.DirFS(filepath.Join(projectRoot, "examples"))))
			ran := 0
			for _, block := range shellBlock.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\\\n", " "), -1) {
				for line := range strings.Lines(block[1]) {
					if s.runDocumented(strings.TrimSpace(line)) {
						ran++
					}
				}
			}
			if ran == 0 {
				t.Error("no command was run")
			}
		})
	}
}

func (s *shell) runDocumented(line string) (ran bool) {
	line, _, _ = strings.Cut(line, " #")
	if !invocation.MatchString(line) {
		return false
	}
	line = invocation.ReplaceAllString(line, "${1}sqrtreg ")
	if outside.MatchString(line) || s.lacksInput(strings.Fields(line)) {
		s.Logf("skipped: %s", line)
		return false
	}
	cmd := exec.CommandContext(s.Context(), "sh", "-ec", line)
	cmd.Dir, cmd.Env = s.dir, append(os.Environ(), "PATH="+filepath.Dir(executable)+string(os.PathListSeparator)+os.Getenv("PATH"))
	if output, err := cmd.CombinedOutput(); err != nil {
		s.Errorf("%s: %v\n%s", line, err, output)
	}
	return true
}

// lacksInput reports a file that the project does not ship. One under examples/ must be there.
func (s *shell) lacksInput(words []string) bool {
	for k, word := range words[1:] {
		isOutput := slices.Contains([]string{"--out", "--plot", "--truth", ">"}, words[k])
		if _, err := os.Stat(s.path(word)); err != nil && !isOutput && fileName.MatchString(word) && !strings.HasPrefix(word, "examples/") {
			return true
		}
	}
	return false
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
