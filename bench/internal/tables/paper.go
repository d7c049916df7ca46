package tables

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// A paperSection is one of the paper's tables: a penalty, on the examples or on real data.
type paperSection struct {
	title, penalty string
	real           bool
}

var paperSections = []paperSection{
	{"Table 3: ℓ1 on the examples", "", false},
	{"Table 4: ℓ1 on real data", "", true},
	{"Table 5: SCAD on the examples", "scad", false},
	{"Table 6: SCAD on real data", "scad", true},
	{"Table 7: MCP on the examples", "mcp", false},
	{"Table 8: MCP on real data", "mcp", true},
}

func (t paperSection) wants(in instance.Instance, p instance.Problem) bool {
	return in.Real() == t.real && p.Penalty == t.penalty && p.Paper.Objective > 0
}

// baselines are the paper's: two ADMMs for ℓ1, and one for SCAD and MCP.
func (t paperSection) baselines() []sqrtreg.Solver {
	if t.penalty == "" {
		return []sqrtreg.Solver{sqrtreg.PrimalADMM, sqrtreg.DualADMM}
	}
	return []sqrtreg.Solver{sqrtreg.PrimalADMM}
}

func (t paperSection) columns() []string {
	certificate := "gap"
	if t.penalty != "" {
		certificate = "stationarity"
	}
	columns := []string{"instance", "size", "λc", "solver", "objective (paper)", "η_kkt", certificate, "nnz (paper)"}
	if !t.real {
		columns = append(columns, "MSE (paper)", "true support found")
	}
	return append(columns, "iterations", "SSN steps", "time", "over ssn-pmm")
}

func paperTable(s *Session) error {
	s.Paragraph("The problems of Tang, Wang, Sun and Toh (JMLR 21, 2020), at their λ = λc·Λ(rows), with no intercept and no scaling. "+
		"ssn-pmm is their method alone, and padmm and dadmm are their baselines, on the same kernels and to the same certificate. "+
		"An ADMM is stopped after %v (-admm-cap) or 10,000 iterations.", s.admmCap)
	s.Paragraph("In brackets is what the paper prints for its PMM. Its examples are other random draws, and its example 4 differs from its text, which is followed here. " +
		"η_kkt is its KKT residual, nnz counts the coefficients that make up 99.99%% of ‖β‖₁, and MSE is ‖β̂ − β‖²/n. " +
		"The gap bounds (objective − optimum)/objective. SCAD and MCP end at stationary points, of which the lower is the better.")
	for _, section := range paperSections {
		s.Paragraph("### %s", section.title)
		if err := s.printSection(section); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) printSection(t paperSection) error {
	instances := s.Instances(t.wants)
	if len(instances) == 0 {
		s.Paragraph("None of its instances is chosen by -instances and at hand.")
		return nil
	}
	s.Header(t.columns()...)
	var speedups cell.Ratios
	var bounds int
	excess := math.Inf(-1)
	err := s.EachStored(instances, func(in instance.Instance, d instance.Data) error {
		p := in.Problems[0]
		ours, err := s.timeSolver(d, p, sqrtreg.SSNPMM)
		if err != nil {
			return err
		}
		excess = max(excess, ours.Objective/p.Paper.Objective-1)
		s.Row(slices.Concat([]string{in.Name, cell.Size(d.X), cell.Given(p.Multiple), string(sqrtreg.SSNPMM)}, solverCells(ours, d, p.Paper), []string{"1"})...)
		fastest := measure.Cost{Seconds: math.Inf(1)}
		for _, solver := range t.baselines() {
			theirs, err := s.timeSolver(d, p, solver)
			if err != nil {
				return err
			}
			if theirs.Cost.Seconds < fastest.Seconds {
				fastest = theirs.Cost
			}
			ratio := cell.AtLeast(theirs.Stopped, cell.Figure(theirs.Cost.Seconds/ours.Cost.Seconds))
			s.Row(slices.Concat([]string{"", "", "", string(solver)}, solverCells(theirs, d, instance.Published{}), []string{ratio})...)
		}
		speedups.Add(fastest.Seconds / ours.Cost.Seconds)
		if fastest.Stopped {
			bounds++
		}
		return nil
	})
	if err != nil {
		return err
	}
	s.Paragraph("The fastest ADMM's time over that of ssn-pmm, in geometric mean: %v. Lower bounds among these: %d. "+
		"Our objective over the paper's is at most %.5f.", speedups, bounds, 1+excess)
	return nil
}

func (s *Session) timeSolver(d instance.Data, p instance.Problem, solver sqrtreg.Solver) (measure.Fit, error) {
	opts := p.Options()
	opts.Solver = solver
	if solver != sqrtreg.SSNPMM {
		opts.TimeLimit = s.admmCap
	}
	return s.TimeFit(d.X, d.Y, opts)
}

// solverCells fills the columns from the objective to the time.
func solverCells(f measure.Fit, d instance.Data, paper instance.Published) []string {
	beta := f.Beta()
	nnz := (&pmm.Result{Coefficients: beta}).NNZ()
	cells := []string{beside(cell.Precise(f.Objective), paper.Objective), cell.Small(f.KKT), f.Accuracy(), beside(cell.Count(nnz), paper.NNZ)}
	if d.Truth != nil {
		distance := floats.Distance(beta, d.Truth, 2)
		cells = append(cells, beside(cell.Figure(distance*distance/float64(len(beta))), paper.MSE), supportFound(f.Model, d.Truth))
	}
	return append(cells, cell.Count(f.Iterations), cell.Count(f.SSNSteps), f.Time())
}

// beside adds the published value, if there is one.
func beside(ours string, published float64) string {
	if published == 0 {
		return ours
	}
	return fmt.Sprintf("%s (%s)", ours, cell.Given(published))
}

// supportFound is the share of the true nonzeros that a model selects.
func supportFound(model *sqrtreg.Model, truth []float64) string {
	found := 0
	for _, c := range model.Coefficients {
		if truth[c.Index] != 0 {
			found++
		}
	}
	return fmt.Sprintf("%.1f%%", 100*float64(found)/float64(floats.Count(func(b float64) bool { return b != 0 }, truth)))
}
