package tables

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/bench/internal/trial"
)

// This file times the same settings in this checkout and in the commits of -releases.

const stopwatchFolder = "bench/stopwatch"

// A stopwatch is that program, running on one version of the library.
type stopwatch struct {
	process  *exec.Cmd
	requests io.WriteCloser
	answers  *json.Decoder
}

// stopwatches has that of this checkout first, and then one for each release.
type stopwatches []stopwatch

func (s *Session) startStopwatches() (watches stopwatches, err error) {
	module, err := s.output("", "go", "env", "GOMOD")
	if err != nil {
		return nil, err
	}
	trees := []string{filepath.Dir(module)}
	for _, release := range s.releases {
		tree, err := s.checkOut(trees[0], release)
		if err != nil {
			return nil, err
		}
		trees = append(trees, tree)
	}
	for k, tree := range trees {
		w, err := s.startStopwatch(tree, filepath.Join(s.WorkDir, fmt.Sprintf("stopwatch%d.exe", k)))
		if err != nil {
			watches.stop()
			return nil, err
		}
		watches = append(watches, w)
	}
	return watches, nil
}

// checkOut returns a copy of a commit, with today's stopwatch in it.
func (s *Session) checkOut(repository, commit string) (tree string, err error) {
	tree, err = os.MkdirTemp(s.WorkDir, "release")
	if err != nil {
		return "", err
	}
	hash, err := s.output(repository, "git", "rev-parse", "--verify", "--end-of-options", commit+"^{commit}")
	if err != nil {
		return "", err
	}
	_, err = s.output("", "git", "clone", "--shared", "--no-checkout", repository, tree)
	if err != nil {
		return "", err
	}
	_, err = s.output(tree, "git", "checkout", "--detach", hash)
	if err != nil {
		return "", err
	}
	for _, name := range []string{stopwatchFolder, "bench/internal/trial"} {
		folder := filepath.Join(tree, name)
		if err := errors.Join(os.RemoveAll(folder), os.CopyFS(folder, os.DirFS(filepath.Join(repository, name)))); err != nil {
			return "", err
		}
	}
	return tree, nil
}

// output runs a command in a folder.
func (s *Session) output(folder, program string, args ...string) (string, error) {
	var complaints strings.Builder
	cmd := exec.CommandContext(s.Ctx, program, args...)
	cmd.Dir, cmd.Stderr = folder, &complaints
	text, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%v: %w\n%s", cmd, err, &complaints)
	}
	return strings.TrimSpace(string(text)), nil
}

func (s *Session) startStopwatch(tree, binary string) (w stopwatch, err error) {
	if _, err := s.output(tree, "go", "build", "-buildvcs=false", "-trimpath", "-o", binary, "./"+stopwatchFolder); err != nil {
		return w, err
	}
	w.process = exec.CommandContext(s.Ctx, binary)
	w.process.Stderr = os.Stderr
	w.requests, err = w.process.StdinPipe()
	if err != nil {
		return w, err
	}
	answers, err := w.process.StdoutPipe()
	if err != nil {
		return w, err
	}
	w.answers = json.NewDecoder(answers)
	return w, w.process.Start()
}

// stop ends the programs. One that ended badly has already failed to answer.
func (watches stopwatches) stop() {
	for _, w := range watches {
		_ = w.requests.Close()
		_ = w.process.Wait()
	}
}

// time has the versions take turns, until each has had its repeats or a turn's budget.
func (watches stopwatches) time(setting trial.Setting, repeats int) ([]trial.Time, error) {
	best := slices.Repeat([]trial.Time{{Seconds: math.Inf(1)}}, len(watches))
	spent := make([]float64, len(watches))
	for range repeats {
		for k, w := range watches {
			if spent[k] > turnBudget.Seconds() {
				continue
			}
			var took trial.Time
			if err := errors.Join(json.NewEncoder(w.requests).Encode(setting), w.answers.Decode(&took)); err != nil {
				return nil, fmt.Errorf("timing %+v: %w", setting, err)
			}
			spent[k] += took.Seconds
			if took.Seconds < best[k].Seconds {
				best[k] = took
			}
		}
	}
	return best, nil
}

func timeCell(t trial.Time) string { return cell.AtLeast(t.Stopped, cell.Duration(t.Seconds)) }

// ratioCell is a over b, marked as a bound if one of them was stopped.
func ratioCell(a, b trial.Time) string {
	return over(new(cell.Ratios), entry{Cost: costOf(a)}, entry{Cost: costOf(b)})
}

func costOf(t trial.Time) measure.Cost { return measure.Cost{Seconds: t.Seconds, Stopped: t.Stopped} }

// releaseColumns names the cells of releaseCells.
func (s *Session) releaseColumns() (columns []string) {
	for _, release := range s.releases {
		columns = append(columns, "over "+release)
	}
	return columns
}

// releaseCells sets today's time, which is the first, against each of the others.
func releaseCells(times []trial.Time) (cells []string) {
	for _, then := range times[1:] {
		cells = append(cells, ratioCell(times[0], then))
	}
	return cells
}
