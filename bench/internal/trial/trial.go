// Package trial describes what the stopwatch times, in terms that every release has.
package trial

import (
	"fmt"
	"time"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// A Design has AR(0.5) columns if its Density is 1, and is otherwise like sparse text.
// It has 20 unit coefficients and unit noise.
type Design struct {
	Rows, Cols int
	Density    float64
}

// Draw always gives the same data.
func (d Design) Draw() (*synth.Instance, error) {
	const seed = 1
	nonzeros := min(20, d.Cols)
	if d.Density == 1 {
		return synth.AR{Rows: d.Rows, Cols: d.Cols, Rho: 0.5, Nonzeros: nonzeros, Noise: 1, Order: linalg.ColMajor}.Draw(seed)
	}
	entries := max(int(d.Density*float64(d.Rows*d.Cols)), d.Cols)
	return synth.Text{Rows: d.Rows, Cols: d.Cols, Entries: entries, Nonzeros: nonzeros, Noise: 1}.Draw(seed)
}

// A Setting is one call. A Lambda of 0 stands for ten-fold cross-validation over a short grid.
type Setting struct {
	Design
	Penalty string
	Lambda  float64
	Limit   time.Duration
	// Serial asks for the processor time on one thread, which a busy machine disturbs little.
	Serial bool
}

// The short grid has GridPoints from λmax down to GridEnd times that.
const (
	GridPoints = 30
	GridEnd    = 0.05
)

// Options are the defaults, but for what the setting says.
func (s Setting) Options() (*sqrtreg.Options, error) {
	opts, err := WithPenalty(s.Penalty, s.Cols)
	if err != nil {
		return nil, err
	}
	opts.TimeLimit = s.Limit
	if s.Lambda > 0 {
		opts.Lambda = sqrtreg.Fixed(s.Lambda)
	}
	opts.NumLambdas, opts.LambdaMinRatio = GridPoints, GridEnd
	if s.Serial {
		opts.Threads = 1
	}
	return opts, nil
}

// Time is what a setting took. It is a lower bound if the call was Stopped.
type Time struct {
	Seconds float64
	Stopped bool
}

// GroupSize neighbouring columns make a group.
const GroupSize = 5

// WithPenalty returns the options of a penalty on so many columns. "ridge" is ℓ1 with a ridge of 1.
func WithPenalty(name string, cols int) (*sqrtreg.Options, error) {
	labels := Neighbours(cols, GroupSize)
	opts, known := map[string]*sqrtreg.Options{
		"l1":           {},
		"ridge":        {Ridge: 1},
		"scad":         {Penalty: sqrtreg.SCAD{}},
		"mcp":          {Penalty: sqrtreg.MCP{}},
		"group":        {Penalty: sqrtreg.Group{Labels: labels}},
		"group-mcp":    {Penalty: sqrtreg.GroupMCP{Labels: labels}},
		"sparse-group": {Penalty: sqrtreg.SparseGroup{Labels: labels}},
		"slope":        {Penalty: sqrtreg.SLOPE{}},
	}[name]
	if !known {
		return nil, fmt.Errorf("there is no penalty %q", name)
	}
	return opts, nil
}

// Neighbours returns labels that put the columns into groups of a size.
func Neighbours(cols, size int) []int {
	labels := make([]int, cols)
	for j := range labels {
		labels[j] = j / size
	}
	return labels
}
