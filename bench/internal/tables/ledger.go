package tables

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
)

// A task is one job, by one tool, on one problem.
type task struct{ Problem, Tool, Job string }

// An entry is what a task took. The zero entry is of a task that did not run.
type entry struct {
	task
	measure.Cost
	Version string `json:",omitempty"`
	// Gap is the worst of the Points answers that were checked.
	Points int
	Gap    float64
}

// A ledger keeps entries in a file, one line of JSON each, so that a table can be
// measured in several sittings and still be summed up.
type ledger struct {
	path    string // "" keeps them in memory only
	entries map[task]entry
}

func openLedger(path string) (*ledger, error) {
	l := &ledger{path, map[task]entry{}}
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for line := range bytes.Lines(text) {
		var e entry
		if err := json.Unmarshal(line, &e); err != nil {
			return nil, fmt.Errorf("the ledger %s: %w", path, err)
		}
		l.entries[e.task] = e
	}
	return l, nil
}

func (l *ledger) add(e entry) error {
	l.entries[e.task] = e
	if l.path == "" {
		return nil
	}
	file, err := os.OpenFile(l.path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(json.NewEncoder(file).Encode(e), file.Close())
}
