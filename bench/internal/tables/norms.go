package tables

import (
	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/trial"
)

const (
	groupSize  = 10
	normsShare = 0.1  // of each norm's own λmax
	aboveAll   = 1e30 // a λ above any λmax
)

// normOptions has the ℓ1 norm first. Each is at normsShare of its own λmax, with no intercept and no scaling.
func (s *Session) normOptions(d instance.Data) (all []*sqrtreg.Options, err error) {
	_, cols := d.X.Dims()
	labels := trial.Neighbours(cols, groupSize)
	for _, penalty := range []sqrtreg.Penalty{sqrtreg.L1{}, sqrtreg.Group{Labels: labels}, sqrtreg.SparseGroup{Labels: labels, L1Ratio: 0.5}, sqrtreg.SLOPE{}} {
		opts := instance.Problem{Lambda: aboveAll}.Options()
		opts.Penalty = penalty
		null, err := sqrtreg.Fit(s.Ctx, d.X, d.Y, opts)
		if err != nil {
			return nil, err
		}
		opts.Lambda = sqrtreg.Fixed(normsShare * null.LambdaMax)
		all = append(all, opts)
	}
	return all, nil
}

// normsData is housing7 or, in its absence, the correlated design.
func (s *Session) normsData() (name string, d instance.Data, err error) {
	if in, found := instance.Housing7(); found {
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
	norms, err := s.normOptions(d)
	if err != nil {
		return err
	}
	s.Paragraph("On %s (%s), each norm at %g times its own λmax. A group is %d neighbouring columns.", name, cell.Size(d.X), normsShare, groupSize)
	s.Header("penalty", "λ", "route", "support", "gap", "Newton steps", "passes", "memory", "time", "over ℓ1")
	var lasso float64
	for k, opts := range norms {
		r, err := s.TimeFit(d.X, d.Y, opts)
		if err != nil {
			return err
		}
		if k == 0 {
			lasso = r.Cost.Seconds
		}
		s.Row(r.Penalty, cell.Figure(r.Lambda), r.Route, cell.Count(len(r.Coefficients)), r.Accuracy(), cell.Count(r.NewtonSteps), cell.Figure(r.Passes),
			cell.Megabytes(r.Allocated), r.Time(), cell.Figure(r.Cost.Seconds/lasso))
	}
	return nil
}
