package tables

import (
	"math/bits"
	"runtime/debug"
	"strings"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func sparseTable(s *Session) error {
	s.Paragraph("A stand-in for the paper's largest problem, with power-law column counts, and a tenth of its columns and entries. " +
		"Fit has its defaults: the pivotal λ, an intercept and scaling. A pass time is one threaded sparse product Xᵀu. " +
		"The peak is of the Go heap, with the matrix and any garbage.")
	s.Header("size", "entries", "penalty", "selected", "true support found", "gap or stationarity", "Newton steps", "passes", "time", "one pass", "pass times", "matrix", "peak over matrix")
	tenth, err := s.sparseRows(s.Scale / 10)
	if err != nil {
		return err
	}
	debug.FreeOSMemory()
	full, err := s.sparseRows(s.Scale)
	if err != nil {
		return err
	}
	s.Paragraph("The full size takes %s times as long as the tenth with ℓ1, and %s times with SCAD.", cell.Figure(full[0]/tenth[0]), cell.Figure(full[1]/tenth[1]))
	return nil
}

// sparseRows returns the seconds of ℓ1 and SCAD on a share of the stand-in.
func (s *Session) sparseRows(share float64) (seconds []float64, err error) {
	text, err := synth.LargestText(share).Draw(instance.Seed)
	if err != nil {
		return nil, err
	}
	pass := s.SparsePassTime(text.X.(*linalg.Sparse), text.Y)
	starts, _, values := text.X.(*linalg.Sparse).Raw()
	const indexAndValue = 4 + 8
	bytes := float64(len(values))*indexAndValue + float64(len(starts))*bits.UintSize/8
	for _, penalty := range [...]sqrtreg.Penalty{sqrtreg.L1{}, sqrtreg.SCAD{}} {
		opts := &sqrtreg.Options{Penalty: penalty}
		f, err := s.TimeFit(text.X, text.Y, opts)
		if err != nil {
			return nil, err
		}
		peak := s.HeapOfFit(text.X, text.Y, opts)
		s.Row(cell.Size(text.X), cell.Count(len(values)), strings.ToUpper(f.Penalty), cell.Count(len(f.Coefficients)), supportFound(f.Model, text.Beta), f.Accuracy(),
			cell.Count(f.NewtonSteps), cell.Figure(f.Passes), f.Time(), cell.Duration(pass), cell.Figure(f.Cost.Seconds/pass), cell.Megabytes(bytes), cell.Figure(peak/bytes))
		seconds = append(seconds, f.Cost.Seconds)
	}
	return seconds, nil
}
