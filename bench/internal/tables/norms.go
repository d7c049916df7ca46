package tables

import (
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

const (
	groupSize  = 10
	normsShare = 0.1 // of each norm's own λmax
)

// A namedNorm's problem is at normsShare of its λmax.
type namedNorm struct {
	name    string
	problem pmm.Problem
}

// convexProblems has the ℓ1 norm first, and the command's default weights for the others.
func convexProblems(d instance.Data) []namedNorm {
	_, cols := d.X.Dims()
	groups, weights := make([]int, cols), make([]float64, cols)
	quantile := func(j int) float64 { return distuv.UnitNormal.Quantile(1 - 0.05*float64(j+1)/float64(2*cols)) }
	for j := range cols {
		groups[j], weights[j] = j/groupSize, quantile(j)/quantile(0)
	}
	with := func(name string, p sparsecore.Norm) namedNorm {
		return namedNorm{name, pmm.Problem{X: d.X, B: d.Y, Penalty: p, Lambda: normsShare * d.LambdaMax(p)}}
	}
	return []namedNorm{
		with("l1", sparsecore.L1(nil)), with("group", sparsecore.Group(groups, 0, nil)),
		with("sparse-group", sparsecore.Group(groups, 0.5, nil)), with("slope", sparsecore.SLOPE(weights)),
	}
}

// normsData is housing7 or, in its absence, the correlated design.
func (s *Session) normsData() (name string, d instance.Data, err error) {
	in, found, err := s.Housing7()
	switch {
	case err != nil:
		return "", d, err
	case found:
		d, err = s.Store(in)
		return in.Name, d, err
	}
	d, err = s.Correlated()
	return instance.CorrelatedNote, d, err
}

func normsTable(s *Session) error {
	name, d, err := s.normsData()
	if err != nil {
		return err
	}
	s.Paragraph("On %s (%s), each norm at %g times its own λmax. A group is %d neighbouring columns.", name, cell.Size(d.X), normsShare, groupSize)
	s.Header("penalty", "λ", "support", "gap", "Newton steps", "passes", "memory", "time", "over ℓ1")
	var lasso float64
	for k, norm := range convexProblems(d) {
		r, err := s.TimePMM(norm.problem)
		if err != nil {
			return err
		}
		if k == 0 {
			lasso = r.Seconds
		}
		s.Row(norm.name, cell.Figure(norm.problem.Lambda), cell.Count(len(r.Support)), r.Accuracy(), cell.Count(r.NewtonSteps), cell.Figure(r.Passes),
			cell.Megabytes(r.Allocated), r.Time(), cell.Figure(r.Seconds/lasso))
	}
	return nil
}
