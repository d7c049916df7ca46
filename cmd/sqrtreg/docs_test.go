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
	// printed is the comment that shows what a line of Go prints.
	printed = regexp.MustCompile(`(?m)^fmt\.Print.* // (.*)$`)
	link    = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	// notInAnchor is what a heading loses when it becomes an anchor.
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

// TestTheDocumentedCommandsRun runs each page's commands in order, beside a copy of examples/.
// A block of text must be in the output of the commands just before it. The commands that
// install are left to .ci/install, those of a cluster to mpi_test.go, and Python to its own tests.
func TestTheDocumentedCommandsRun(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	mustHaveCommands := []string{"README.md", "examples/README.md", "docs/recipes.md", "docs/cli.md", "docs/inference.md"}
	for _, page := range manual() {
		if page == "docs/cluster.md" {
			continue
		}
		t.Run(page, func(t *testing.T) {
			s := newShell(t)
			s.check(os.CopyFS(s.path("examples"), os.DirFS(filepath.Join(projectRoot, "examples"))))
			if s.follow(s.page(page)) == 0 && slices.Contains(mustHaveCommands, page) {
				t.Error("no command was run")
			}
		})
	}
}

func (s *shell) follow(page string) (commands int) {
	output := ""
	for _, block := range codeBlock.FindAllStringSubmatch(strings.ReplaceAll(page, "\\\n", " "), -1) {
		language, code := block[1], block[2]
		if language == "text" {
			s.shows(workDone.ReplaceAllString(output, ""), workDone.ReplaceAllString(code, ""))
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

// shows requires the output to hold a quotation from the docs, in which … stands for any part of a line.
func (s *shell) shows(output, quotation string) {
	s.Helper()
	pattern := strings.ReplaceAll(regexp.QuoteMeta(quotation), "…", ".*")
	if !regexp.MustCompile(strings.TrimSuffix(pattern, "\n")).MatchString(output) {
		s.Errorf("the docs show\n%s\nbut the output is\n%s", quotation, output)
	}
}

func (s *shell) page(name string) string {
	return strings.ReplaceAll(s.readPath(filepath.Join(projectRoot, name)), "\r", "")
}

func (s *shell) goBlocks(name string) (blocks []string) {
	for _, block := range codeBlock.FindAllStringSubmatch(s.page(name), -1) {
		if block[1] == "go" {
			blocks = append(blocks, block[2])
		}
	}
	return blocks
}

// goRun runs a program at the root of the project, and returns its output.
func (s *shell) goRun(program string) string {
	s.Helper()
	s.write("main.go", program)
	cmd := exec.CommandContext(s.Context(), "go", "run", s.path("main.go"))
	cmd.Dir = projectRoot
	output, err := cmd.CombinedOutput()
	if err != nil {
		s.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

// TestTheDocumentedGoRuns runs the README's program, and then the recipes inside it, as their page tells a reader to.
func TestTheDocumentedGoRuns(t *testing.T) {
	s := newShell(t)
	program := s.goBlocks("README.md")[0]
	s.contains(s.goRun(program), "station_km")

	const firstLine = "ctx := context.Background()\n"
	top, _, _ := strings.Cut(program, firstLine)
	top = strings.Replace(top, "import (", "import (\n\"encoding/json\"\n\"gonum.org/v1/gonum/mat\"", 1)
	recipes := s.goBlocks("docs/recipes.md")
	helper, body := recipes[0], strings.Join(recipes[1:], "")
	lines := slices.Collect(strings.Lines(s.goRun(top + firstLine + body + "}\n" + helper)))
	comments := printed.FindAllStringSubmatch(body, -1)
	if len(lines) != len(comments) || len(lines) == 0 {
		t.Fatalf("the recipes show %d lines, but print %q", len(comments), lines)
	}
	for k, comment := range comments {
		s.shows(lines[k], comment[1])
	}

	for _, page := range manual() {
		if page != "README.md" && page != "docs/recipes.md" && len(s.goBlocks(page)) > 0 {
			t.Errorf("%s has Go code that no test runs", page)
		}
	}
}

func manual() []string {
	pages, _ := fs.Glob(os.DirFS(projectRoot), "docs/*.md")
	return append(pages, "README.md", "examples/README.md")
}

func TestTheLinksOfTheManualLeadSomewhere(t *testing.T) {
	s := newShell(t)
	for _, page := range manual() {
		prose := codeBlock.ReplaceAllString(s.page(page), "")
		for _, match := range link.FindAllStringSubmatch(prose, -1) {
			target, anchor := page, match[2]
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			if _, err := os.Stat(filepath.Join(projectRoot, target)); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.Contains(anchors(s.page(target)), anchor) {
				t.Errorf("%s: %s has no heading #%s", page, target, anchor)
			}
		}
	}
}

func anchors(page string) (names []string) {
	for _, match := range heading.FindAllStringSubmatch(page, -1) {
		words := notInAnchor.ReplaceAllString(strings.ToLower(match[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

func TestTheManualListsEveryFlag(t *testing.T) {
	s := newShell(t)
	page := s.page("docs/cli.md")
	for _, cmd := range newRoot(&console{}).Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !strings.Contains(page, "`--"+f.Name+"`") {
				t.Errorf("docs/cli.md lacks --%s of %s", f.Name, cmd.Name())
			}
		})
	}
}
