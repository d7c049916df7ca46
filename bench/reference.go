package main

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

// lassoInstances lists the ℓ1 problems: the real ones, if present, then the examples.
func (s *session) lassoInstances() ([]instance, error) {
	instances, err := readInstances("lasso.tsv")
	// The objective and nnz of the paper's Table 3, on its own draws.
	for k, table := range [synth.Examples][2]float64{{3389.5, 305}, {2106.7, 437}, {2216.9, 277}, {4528.3, 300}} {
		instances = append(instances, s.example(k+1, problem{multiple: 1, published: table[0], publishedNNZ: table[1]}))
	}
	return instances, err
}

// nonconvexInstances lists the SCAD and MCP problems: the real ones or, in their
// absence, the examples at the paper's λ.
func (s *session) nonconvexInstances() ([]instance, error) {
	if dataDir() != "" {
		return readInstances("nonconvex.tsv")
	}
	var instances []instance
	for k, study := range publishedStudy {
		instances = append(instances, s.example(k+1, study[0].problem, study[1].problem))
	}
	return instances, nil
}

// housing7 returns that instance, if the real data are present.
func (s *session) housing7() (in instance, found bool, err error) {
	instances, err := s.lassoInstances()
	if at := slices.Index(names(instances), "housing7"); at >= 0 {
		return instances[at], true, nil
	}
	return in, false, err
}

// The paper's γ. Its MCP with a = 3.7 is the ordinary one with γ = a/2.
const scadGamma, mcpGamma = 3.7, 1.85

// A studyResult is a problem at the λ that validation chose, with ‖β̂ − β‖²/n.
type studyResult struct {
	problem
	mse float64
}

// publishedStudy holds the paper's Tables 5 and 7: SCAD and MCP on examples 1 to 3.
var publishedStudy = [][2]studyResult{
	{
		{problem{penalty: "scad", gamma: scadGamma, multiple: 0.145, published: 593.68}, 9.2e-4},
		{problem{penalty: "mcp", gamma: mcpGamma, multiple: 0.209, published: 556.95}, 7.0e-4},
	}, {
		{problem{penalty: "scad", gamma: scadGamma, multiple: 0.087, published: 407.60}, 1.3e-3},
		{problem{penalty: "mcp", gamma: mcpGamma, multiple: 0.151, published: 452.25}, 9.8e-4},
	}, {
		{problem{penalty: "scad", gamma: scadGamma, multiple: 0.230, published: 1548.6}, 9.8e-2},
		{problem{penalty: "mcp", gamma: mcpGamma, multiple: 0.081, published: 1359.0}, 1.5e-1},
	},
}

func (s *session) example(number int, problems ...problem) instance {
	for k := range problems {
		problems[k].lambda = problems[k].multiple * paperLambda(s.scaled(synth.TrainingRows))
	}
	return instance{name: fmt.Sprint("example", number), example: number, problems: problems}
}

// readInstances reads a table of problems under SQRTREG_DATA, if that is set.
func readInstances(name string) (instances []instance, err error) {
	if dataDir() == "" {
		return nil, nil
	}
	path := filepath.Join(dataDir(), name)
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
		at := slices.Index(names(instances), cell("instance"))
		if at < 0 {
			at = len(instances)
			instances = append(instances, instance{name: cell("instance"), file: cell("file"), degree: int(number("degree"))})
		}
		instances[at].problems = append(instances[at].problems, problem{
			penalty: cell("penalty"), gamma: number("gamma"), multiple: number("lambda_c"), lambda: number("lambda"),
			optimum: number("optimum"), published: number("published"), publishedNNZ: number("published_nnz"),
		})
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return instances, nil
}
