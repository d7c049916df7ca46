package peers

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/bench/internal/gap"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
)

// Lassos names the tools that people use for a path of the ordinary Lasso, or to
// cross-validate it. Each runs with its defaults.
var Lassos = []string{"glmnet", "scikit-learn", "celer", "adelie"}

// Specialists are the tools that run only with other penalties.
var Specialists = []string{"ncvreg", "grpreg", "sortedl1"}

// With names the tools that cross-validate each other penalty. ncvreg and grpreg take no sparse matrix.
var With = map[string][]string{
	"ridge": {"glmnet"}, "scad": {"ncvreg"}, "mcp": {"ncvreg"}, "group": {"adelie", "grpreg"}, "group-mcp": {"grpreg"}, "slope": {"sortedl1"},
}

// ErrUnavailable says that a peer is not installed, or failed.
var ErrUnavailable = errors.New("the peer gave no answer")

// A Run is a peer's best time and its answers, of which a capped run has none.
type Run struct {
	measure.Cost
	Version string
	Points  []gap.Point
}

// Lasso times a job, "path" or "cv", by one of Lassos, and reads its answers.
func (f *Field) Lasso(name, job string, x mat.Matrix, y []float64) (Run, error) {
	run, err := f.Time(name, job, x, y)
	if err == nil && !run.Stopped {
		_, cols := x.Dims()
		run.Points, err = readPoints(f.answersFile(), cols)
	}
	return run, err
}

func (f *Field) answersFile() string { return filepath.Join(f.WorkDir, "answers") }

// Time times a job: one of those, or a penalty of [With]. The first call starts the tool's driver.
func (f *Field) Time(name, job string, x mat.Matrix, y []float64) (Run, error) {
	p, err := f.lasso(name)
	if err != nil {
		return Run{}, err
	}
	if err := f.load(x, y, p); err != nil {
		return Run{}, err
	}
	answer, err := p.request(job, f.answersFile(), fmt.Sprint(f.Cap.Seconds()), strconv.Itoa(f.Repeats), fmt.Sprint(measure.RepeatBudget.Seconds()))
	run := Run{Version: p.version}
	switch {
	case err != nil:
		return run, err
	case answer == "capped":
		run.Seconds, run.Stopped = f.Cap.Seconds(), true
		return run, nil
	}
	run.Seconds, err = strconv.ParseFloat(answer, 64)
	if err != nil {
		return run, ErrUnavailable
	}
	return run, nil
}

func (f *Field) lasso(name string) (*peer, error) {
	if at := slices.Index(f.Names(), name); at >= 0 {
		return f.running[at], nil
	}
	p := &peer{name: name, driver: "driver.py", interpreters: pythons()}
	if name == "glmnet" || name == "ncvreg" || name == "grpreg" {
		p.driver, p.interpreters = "driver.R", []string{"Rscript"}
	}
	return p, f.enter(p)
}

func readPoints(path string, cols int) (points []gap.Point, err error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(raw)/8)
	if len(values) == 0 || len(values)%(1+cols) != 0 {
		return nil, fmt.Errorf("a driver wrote %d values for %d columns", len(values), cols)
	}
	if _, err := binary.Decode(raw, binary.LittleEndian, values); err != nil {
		return nil, err
	}
	for point := range slices.Chunk(values, 1+cols) {
		points = append(points, gap.Point{Level: point[0], Beta: point[1:]})
	}
	return points, nil
}
