package instance

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/internal/synth"
)

// LassoInstances lists the ℓ1 problems: the real ones, if present, then the examples.
func (c Catalogue) LassoInstances() ([]Instance, error) {
	instances, err := readInstances("lasso.tsv")
	// The objective and nnz of the paper's Table 3, on its own draws.
	for k, table := range [synth.Examples][2]float64{{3389.5, 305}, {2106.7, 437}, {2216.9, 277}, {4528.3, 300}} {
		instances = append(instances, c.example(k+1, Problem{Multiple: 1, Published: table[0], PublishedNNZ: table[1]}))
	}
	return instances, err
}

// NonconvexInstances lists the SCAD and MCP problems: the real ones or, in their
// absence, the examples at the paper's λ.
func (c Catalogue) NonconvexInstances() ([]Instance, error) {
	if DataDir() != "" {
		return readInstances("nonconvex.tsv")
	}
	var instances []Instance
	for k, study := range PublishedStudy {
		instances = append(instances, c.example(k+1, study[0].Problem, study[1].Problem))
	}
	return instances, nil
}

// Housing7 returns that instance, if the real data are present.
func (c Catalogue) Housing7() (in Instance, found bool, err error) {
	instances, err := c.LassoInstances()
	if at := slices.Index(Names(instances), "housing7"); at >= 0 {
		return instances[at], true, nil
	}
	return in, false, err
}

// The paper's γ. Its MCP with a = 3.7 is the ordinary one with γ = a/2.
const (
	SCADGamma = 3.7
	MCPGamma  = 1.85
)

// A StudyResult is a problem at the λ that validation chose, with ‖β̂ − β‖²/n.
type StudyResult struct {
	Problem
	MSE float64
}

// PublishedStudy holds the paper's Tables 5 and 7: SCAD and MCP on examples 1 to 3.
var PublishedStudy = [][2]StudyResult{
	{
		{Problem{Penalty: "scad", Gamma: SCADGamma, Multiple: 0.145, Published: 593.68}, 9.2e-4},
		{Problem{Penalty: "mcp", Gamma: MCPGamma, Multiple: 0.209, Published: 556.95}, 7.0e-4},
	}, {
		{Problem{Penalty: "scad", Gamma: SCADGamma, Multiple: 0.087, Published: 407.60}, 1.3e-3},
		{Problem{Penalty: "mcp", Gamma: MCPGamma, Multiple: 0.151, Published: 452.25}, 9.8e-4},
	}, {
		{Problem{Penalty: "scad", Gamma: SCADGamma, Multiple: 0.230, Published: 1548.6}, 9.8e-2},
		{Problem{Penalty: "mcp", Gamma: MCPGamma, Multiple: 0.081, Published: 1359.0}, 1.5e-1},
	},
}

func (c Catalogue) example(number int, problems ...Problem) Instance {
	for k := range problems {
		problems[k].Lambda = problems[k].Multiple * PaperLambda(c.Scaled(synth.TrainingRows))
	}
	return Instance{Name: fmt.Sprint("example", number), Example: number, Problems: problems}
}

// readInstances reads a table of problems under SQRTREG_DATA, if that is set.
func readInstances(name string) (instances []Instance, err error) {
	if DataDir() == "" {
		return nil, nil
	}
	path := filepath.Join(DataDir(), name)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	for line := 1; line < len(rows) && err == nil; line++ {
		cell := func(column string) string {
			if at := slices.Index(rows[0], column); at >= 0 {
				return rows[line][at]
			}
			return ""
		}
		number := func(column string) float64 {
			value, failure := strconv.ParseFloat(cmp.Or(cell(column), "0"), 64)
			if failure != nil {
				err = errors.Join(err, fmt.Errorf("line %d, %s: %w", line+1, column, failure))
			}
			return value
		}
		at := slices.Index(Names(instances), cell("instance"))
		if at < 0 {
			at = len(instances)
			instances = append(instances, Instance{Name: cell("instance"), File: cell("file"), Degree: int(number("degree"))})
		}
		instances[at].Problems = append(instances[at].Problems, Problem{
			Penalty: cell("penalty"), Gamma: number("gamma"), Multiple: number("lambda_c"), Lambda: number("lambda"),
			Optimum: number("optimum"), Published: number("published"), PublishedNNZ: number("published_nnz"),
		})
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return instances, nil
}
