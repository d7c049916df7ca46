package tables

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/bench/internal/peers"
)

func peersTable(s *Session) error {
	others, err := s.startPeers()
	if err != nil || len(others.Names()) == 0 {
		return err
	}
	defer others.Stop()
	s.Paragraph("picasso and glmnet take the faster of λ alone and a path of %d points down to it.", peers.LeadInSteps)
	s.Header(slices.Concat([]string{"instance", "λc", "sqrtreg"}, others.Names(), []string{speedupColumn})...)
	var speedups cell.Ratios
	// Examples 2 and 3 are of the same kind as example 1.
	distinct := func(in instance.Instance, p instance.Problem) bool {
		return instance.Lassos(in, p) && in.Example != 2 && in.Example != 3
	}
	err = s.EachStored(s.Instances(distinct), func(in instance.Instance, d instance.Data) error {
		if err := others.Load(d); err != nil {
			return err
		}
		for _, p := range in.Problems {
			c, err := peers.NewCourse(s.Ctx, d, p.Lambda)
			if err != nil {
				return err
			}
			ours, err := s.TimeFit(d.X, d.Y, p.Options())
			if err != nil {
				return err
			}
			cells, best, err := others.Race(c, c.WithLeadIn(d))
			if err != nil {
				return err
			}
			s.Row(slices.Concat([]string{in.Name, cell.Given(p.Multiple), ours.Time()}, cells, []string{addSpeedup(&speedups, best, ours.Cost)})...)
		}
		return nil
	})
	s.Paragraph("The best peer over sqrtreg, in geometric mean over the problems that a peer finished: %v.", speedups)
	return err
}

const speedupColumn = "best peer over sqrtreg"

// addSpeedup leaves out a race that no peer finished.
func addSpeedup(r *cell.Ratios, best float64, ours measure.Cost) string {
	if math.IsInf(best, 1) {
		return "none finished"
	}
	return r.Add(best / ours.Seconds)
}

func (s *Session) field() *peers.Field {
	return &peers.Field{Timer: s.Timer, WorkDir: s.WorkDir, Cap: s.peerCap}
}

func (s *Session) startPeers() (*peers.Field, error) {
	field := s.field()
	return field, field.Start(s.Page)
}
