package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

var recorder = flag.String("record", "", "write the transcript anew with the sqrtreg in this `folder`")

func TestTheFirstReleasesScriptsAndModelsGiveTheSameResults(t *testing.T) { replay(t, "release1") }

func TestTheSecondReleasesScriptsAndModelsGiveTheSameResults(t *testing.T) { replay(t, "release2") }

// replay runs a release's transcript, which has shell commands after "$ ", each followed by what
// it printed. Its folder's README says how it was made.
func replay(t *testing.T, release string) {
	transcript := filepath.Join(projectRoot, "testdata", release, "transcript.txt")
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	s := newShell(t)
	s.check(os.CopyFS(s.path("examples"), os.DirFS(filepath.Join(projectRoot, "examples"))))
	steps := strings.Split("\n"+strings.TrimSpace(s.readPath(transcript)), "\n$ ")[1:]
	if len(steps) == 0 {
		t.Fatal("the transcript is empty")
	}
	var recorded strings.Builder
	for _, step := range steps {
		line, then, _ := strings.Cut(step, "\n")
		if *recorder != "" {
			fmt.Fprintf(&recorded, "$ %s\n%s", line, compacted(s.script(*recorder, line)))
			continue
		}
		if err := stillHolds("the output", parsed(then), parsed(s.script(filepath.Dir(executable), line))); err != nil {
			t.Errorf("%s\n%v", line, err)
		}
		// Later commands read the model that the release wrote, and not today's.
		if _, file, saved := strings.Cut(line, "| tee "); saved {
			s.write(file, then)
		}
	}
	if *recorder != "" {
		s.check(os.WriteFile(transcript, []byte(recorded.String()), 0o600))
	}
}

// script runs a line of shell with the sqrtreg in folder, and returns its standard output.
func (s *shell) script(folder, line string) string {
	s.Helper()
	var log bytes.Buffer
	cmd := exec.CommandContext(s.Context(), "sh", "-ec", line)
	cmd.Dir, cmd.Stderr = s.dir, &log
	cmd.Env = append(append(os.Environ(), s.env...), "PATH="+folder+string(os.PathListSeparator)+os.Getenv("PATH"))
	out, err := cmd.Output()
	if err != nil {
		s.Errorf("%s: %v\n%s", line, err, &log)
	}
	return string(out)
}

func compacted(output string) string {
	var compact bytes.Buffer
	if json.Compact(&compact, []byte(output)) != nil {
		return output
	}
	return compact.String() + "\n"
}

// parsed reads JSON, or else a list of words and numbers.
func parsed(output string) (value any) {
	if json.Unmarshal([]byte(output), &value) == nil {
		return value
	}
	var words []any
	for _, word := range strings.Fields(strings.ReplaceAll(output, ",", " ")) {
		if x, err := strconv.ParseFloat(word, 64); err == nil && !math.IsNaN(x) {
			words = append(words, x)
		} else {
			words = append(words, word)
		}
	}
	return words
}

// changeable fields must stay, with their types. They tell of the work and the machine.
var changeable = map[string]bool{
	"gap": true, "stationarity": true, "kkt": true, "iterations": true, "newton_steps": true, "passes": true,
	"seconds": true, "backend": true, "version": true, "kernel": true, "threads": true, "notes": true,
}

// stillHolds allows further fields, and numbers that differ as two converged fits can.
func stillHolds(place string, then, now any) error {
	if fmt.Sprintf("%T", then) != fmt.Sprintf("%T", now) {
		return fmt.Errorf("%s was %v, and is %v", place, then, now)
	}
	switch then := then.(type) {
	case map[string]any:
		for key, value := range then {
			current, kept := now.(map[string]any)[key]
			if !kept {
				return fmt.Errorf("%s has lost %s", place, key)
			}
			if changeable[key] && fmt.Sprintf("%T", value) == fmt.Sprintf("%T", current) {
				continue
			}
			if err := stillHolds(place+"."+key, value, current); err != nil {
				return err
			}
		}
	case []any:
		if len(now.([]any)) != len(then) {
			return fmt.Errorf("%s had %d entries, and has %d", place, len(then), len(now.([]any)))
		}
		for k, value := range then {
			if err := stillHolds(fmt.Sprintf("%s[%d]", place, k), value, now.([]any)[k]); err != nil {
				return err
			}
		}
	case float64:
		if !(math.Abs(now.(float64)-then) <= 1e-4*math.Abs(then)+1e-7) {
			return fmt.Errorf("%s was %v, and is %v", place, then, now)
		}
	default:
		if then != now {
			return fmt.Errorf("%s was %v, and is %v", place, then, now)
		}
	}
	return nil
}
