package instance

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/synth"
)

// The paper's γ. Its MCP with a = 3.7 is the ordinary one with γ = a/2.
const (
	SCADGamma = 3.7
	MCPGamma  = 1.85
)

// Published is what the paper prints for its PMM. It is 0 where that is not recorded here.
type Published struct {
	Objective, NNZ float64
	MSE            float64 // ‖β̂ − β‖²/n
}

func lasso(multiple, optimum float64, paper Published) Problem {
	return Problem{Multiple: multiple, Optimum: optimum, Paper: paper}
}

func scad(multiple float64, paper Published) Problem {
	return Problem{Penalty: "scad", Gamma: SCADGamma, Multiple: multiple, Paper: paper}
}

func mcp(multiple float64, paper Published) Problem {
	return Problem{Penalty: "mcp", Gamma: MCPGamma, Multiple: multiple, Paper: paper}
}

// expansions are the paper's real instances, with its Tables 4, 6 and 8. The optima are
// from an independent solver, at a duality gap below 1e-10.
var expansions = []Instance{
	{Name: "mpg7", File: "mpg_scale", Rows: 392, Degree: 7, Problems: []Problem{
		lasso(1, 213.2027983, Published{Objective: 213.2}),
		lasso(0.1, 71.20258785, Published{}),
		scad(0.107, Published{Objective: 55.558, NNZ: 27}),
		mcp(0.102, Published{Objective: 50.964, NNZ: 23}),
	}},
	{Name: "housing7", File: "housing_scale", Rows: 506, Degree: 7, Problems: []Problem{
		lasso(1, 269.5677554, Published{Objective: 269.57}),
		lasso(0.1, 101.5466554, Published{}),
		scad(0.07, Published{Objective: 61.449, NNZ: 62}),
		mcp(0.282, Published{Objective: 110.22, NNZ: 22}),
	}},
	{Name: "bodyfat7", File: "bodyfat_scale", Rows: 252, Degree: 7, Problems: []Problem{
		lasso(1, 4.532592384, Published{Objective: 4.5326}),
		lasso(0.1, 0.4957187229, Published{}),
		scad(0.201, Published{Objective: 0.94125, NNZ: 2}),
		mcp(0.183, Published{Objective: 0.57347, NNZ: 2}),
	}},
	{Name: "abalone7", File: "abalone_scale", Rows: 4177, Degree: 7, Problems: []Problem{
		lasso(1, 235.6198092, Published{Objective: 235.62}),
		lasso(0.1, 158.4689562, Published{}),
		scad(0.011, Published{Objective: 132.92, NNZ: 49}),
		mcp(0.012, Published{Objective: 132.71, NNZ: 55}),
	}},
	{Name: "space_ga9", File: "space_ga_scale", Rows: 3107, Degree: 9, Problems: []Problem{
		lasso(1, 13.11072073, Published{Objective: 13.111}),
		lasso(0.1, 8.612509396, Published{}),
		scad(0.043, Published{Objective: 6.9072, NNZ: 16}),
		mcp(0.046, Published{Objective: 6.6399, NNZ: 15}),
	}},
	{Name: "pyrim5", File: "pyrim_scale", Rows: 74, Degree: 5, Problems: []Problem{
		lasso(1, 3.378991861, Published{Objective: 3.379}),
		lasso(0.1, 0.6397461441, Published{}),
		scad(0.109, Published{Objective: 0.68301, NNZ: 70}),
		mcp(0.221, Published{Objective: 1.1428, NNZ: 43}),
	}},
	{Name: "triazines4", File: "triazines_scale", Rows: 186, Degree: 4, Problems: []Problem{
		lasso(1, 4.623481477, Published{}),
		lasso(0.1, 1.661211802, Published{}),
	}},
}

// examples are the problems of the paper's Tables 3, 5 and 7. Its values are of its own draws.
var examples = [synth.Examples][]Problem{{
	lasso(1, 0, Published{Objective: 3389.5, NNZ: 305}),
	scad(0.145, Published{Objective: 593.68, MSE: 9.2e-4}),
	mcp(0.209, Published{Objective: 556.95, MSE: 7.0e-4}),
}, {
	lasso(1, 0, Published{Objective: 2106.7, NNZ: 437}),
	scad(0.087, Published{Objective: 407.60, MSE: 1.3e-3}),
	mcp(0.151, Published{Objective: 452.25, MSE: 9.8e-4}),
}, {
	lasso(1, 0, Published{Objective: 2216.9, NNZ: 277}),
	scad(0.230, Published{Objective: 1548.6, MSE: 9.8e-2}),
	mcp(0.081, Published{Objective: 1359.0, MSE: 1.5e-1}),
}, {
	lasso(1, 0, Published{Objective: 4528.3, NNZ: 300}),
}}

// Instances lists those that -instances allows, with the problems that a table wants: the
// real ones whose files are present, then the examples. One with no such problem is left out.
func (c Catalogue) Instances(want func(Instance, Problem) bool) (chosen []Instance) {
	all := slices.DeleteFunc(slices.Clone(expansions), absent)
	for k, problems := range examples {
		all = append(all, Instance{Name: fmt.Sprint("example", k+1), Example: k + 1, Rows: c.Scaled(synth.TrainingRows), Problems: problems})
	}
	for _, in := range all {
		var wanted []Problem
		for _, p := range in.Problems {
			p.Lambda = p.Multiple * PaperLambda(in.Rows)
			if want(in, p) {
				wanted = append(wanted, p)
			}
		}
		in.Problems = wanted
		if len(wanted) > 0 && c.Allows(in.Name) {
			chosen = append(chosen, in)
		}
	}
	return chosen
}

// Lassos wants the ℓ1 problems.
func Lassos(_ Instance, p Problem) bool { return p.Penalty == "" }

// RealLassos wants those on real data.
func RealLassos(in Instance, p Problem) bool { return in.Real() && Lassos(in, p) }

// Housing7 returns that instance, whatever -instances says, if its file is present.
func Housing7() (in Instance, found bool) {
	instances := Catalogue{Scale: 1, Only: []string{"housing7"}}.Instances(RealLassos)
	if len(instances) == 0 {
		return in, false
	}
	return instances[0], true
}

// MissingFiles lists the files of the real instances that SQRTREG_DATA lacks.
func MissingFiles() (files []string) {
	for _, in := range expansions {
		if absent(in) {
			files = append(files, in.File)
		}
	}
	return files
}

func absent(in Instance) bool {
	_, err := os.Stat(filepath.Join(DataDir(), in.File))
	return DataDir() == "" || err != nil
}
