package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg"
)

const projectRoot = "../.."

// endless asks for an accuracy that cannot be reached.
const endless = " houses.csv --solver padmm --tol 1e-300 --max-iter 2000000000 "

// executable is the command, built once with the tags of the test.
var executable string

func TestMain(m *testing.M) {
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) error {
	dir, err := os.MkdirTemp("", "sqrtreg-test")
	if err != nil {
		return err
	}
	args := []string{"build", "-buildvcs=false", "-o", dir}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "-tags" {
				args = append(args, "-tags", setting.Value)
			}
		}
	}
	if output, err := exec.Command("go", args...).CombinedOutput(); err != nil {
		return errors.Join(fmt.Errorf("building the command: %w\n%s", err, output), os.RemoveAll(dir))
	}
	executable = filepath.Join(dir, "sqrtreg")
	m.Run()
	return os.RemoveAll(dir)
}

// shell runs the command in a directory of its own, which holds houses.csv.
type shell struct {
	*testing.T
	dir, stdin string
	env        []string
}

func newShell(t *testing.T) *shell {
	t.Parallel()
	s := &shell{T: t, dir: t.TempDir()}
	s.write("houses.csv", s.readPath(filepath.Join(projectRoot, "examples", "houses.csv")))
	return s
}

func (s *shell) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *shell) path(name string) string { return filepath.Join(s.dir, name) }
func (s *shell) read(name string) string { return s.readPath(s.path(name)) }

func (s *shell) readPath(path string) string {
	s.Helper()
	content, err := os.ReadFile(path)
	s.check(err)
	return string(content)
}

func (s *shell) write(name, content string) {
	s.Helper()
	s.check(os.WriteFile(s.path(name), []byte(content), 0o600))
}

// command splits its line at spaces.
func (s *shell) command(line string, more ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.Context(), executable, append(strings.Fields(line), more...)...)
	cmd.Dir, cmd.Stdin, cmd.Env = s.dir, strings.NewReader(s.stdin), append(os.Environ(), s.env...)
	return cmd
}

type outcome struct{ out, log string }

// exits runs a command that must end with the given status.
func (s *shell) exits(status int, line string, more ...string) outcome {
	s.Helper()
	var out, log bytes.Buffer
	cmd := s.command(line, more...)
	cmd.Stdout, cmd.Stderr = &out, &log
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != status || strings.Contains(log.String(), "goroutine ") {
		s.Fatalf("sqrtreg %s %q: want exit status %d, got %v\n%s", line, more, status, err, &log)
	}
	return outcome{out.String(), log.String()}
}

func (s *shell) ok(line string, more ...string) outcome {
	s.Helper()
	return s.exits(exitOK, line, more...)
}

// refuses runs a command that must print nothing but an error with the given words.
func (s *shell) refuses(status int, line, words string) {
	s.Helper()
	result := s.exits(status, line)
	s.contains(result.log, "sqrtreg: ", words)
	if result.out != "" || strings.Contains(result.log, sqrtreg.ErrInput.Error()) {
		s.Errorf("sqrtreg %s printed %q and %q", line, result.out, result.log)
	}
}

func (s *shell) contains(text string, parts ...string) {
	s.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			s.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func (s *shell) near(what string, got, want, relative float64) {
	s.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		s.Errorf("%s is %v, want %v", what, got, want)
	}
}

func decode[T any](s *shell, document string) (value T) {
	s.Helper()
	s.check(json.Unmarshal([]byte(document), &value))
	return value
}

func (s *shell) fit(line string, more ...string) *sqrtreg.Model {
	s.Helper()
	return decode[*sqrtreg.Model](s, s.ok("fit --json "+line, more...).out)
}

type pathReport struct {
	Path     []*sqrtreg.Model
	Selected *int
	End      sqrtreg.GridEnd
	Planned  int
}

type cvReport struct {
	Lambdas, MSE, SE []float64
	LambdaMin        float64 `json:"lambda_min"`
	Lambda1SE        float64 `json:"lambda_1se"`
	Model            *sqrtreg.Model
	Folds, Planned   int
	End              sqrtreg.GridEnd
}

func (s *shell) fitPath(line string) pathReport {
	s.Helper()
	return decode[pathReport](s, s.ok("path --json "+line).out)
}

func (s *shell) cv(line string) cvReport {
	s.Helper()
	return decode[cvReport](s, s.ok("cv --json "+line).out)
}

func (s *shell) predictions(output string) (values []float64) {
	s.Helper()
	lines := strings.Split(strings.TrimSuffix(output, "\n"), "\n")
	if lines[0] != "prediction" {
		s.Fatalf("the header is %q", lines[0])
	}
	for _, line := range lines[1:] {
		value, err := strconv.ParseFloat(line, 64)
		s.check(err)
		values = append(values, value)
	}
	return values
}

func names(m *sqrtreg.Model) string {
	var selected []string
	for _, c := range m.Coefficients {
		selected = append(selected, c.Name)
	}
	return strings.Join(selected, " ")
}

// gaussian returns rows of a response and standard normal columns, the first two of which matter.
func gaussian(rows, columns int) [][]float64 {
	random := rand.New(rand.NewPCG(1, 2))
	table := make([][]float64, rows)
	for i := range table {
		for range 1 + columns {
			table[i] = append(table[i], random.NormFloat64())
		}
		table[i][0] += 5 + 3*table[i][1] - 2*table[i][min(2, columns)]
	}
	return table
}

// writeTable writes a CSV file with the header y,x1,x2,…
func (s *shell) writeTable(name string, table [][]float64) {
	text := []byte("y")
	for j := 1; j < len(table[0]); j++ {
		text = fmt.Appendf(text, ",x%d", j)
	}
	for _, row := range table {
		for j, x := range row {
			text = appendExact(append(text, "\n,"[min(j, 1)]), x)
		}
	}
	s.write(name, string(text)+"\n")
}

// cells splits a plain CSV file.
func cells(text string) (rows [][]string) {
	for line := range strings.Lines(text) {
		rows = append(rows, strings.Split(strings.TrimSpace(line), ","))
	}
	return rows
}

func joinCells(rows [][]string, delimiter string) string {
	var text strings.Builder
	for _, row := range rows {
		text.WriteString(strings.Join(row, delimiter) + "\n")
	}
	return text.String()
}
