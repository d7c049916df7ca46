package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

const (
	// A peer has finished when its objective is this close to the optimum, relatively.
	finishLine = 1e-6
	// The optimum is certified to this gap.
	referenceGap = 1e-9
	// A peer is stopped once it takes this many times as long as the best one so far,
	// but not before shortestCap seconds.
	hopeless, shortestCap = 2, 1.0
	// A lead-in reaches λ from λmax in this many geometric steps.
	leadInSteps = 10
)

func (s *session) describeRace() {
	s.paragraph("A peer's time is that of its loosest tolerance, in half decades, that comes within %g of the optimum; "+
		"it need not certify that, as sqrtreg does. Compiling and loading are left out. "+
		"glmnet solves the equivalent Lasso and is told the optimal residual. "+
		"A run is stopped after %v, or after %g s once it takes %d times as long as the best peer so far.",
		finishLine, s.peerCap, shortestCap, hopeless)
}

// A course is a sequence of λ for a peer to fit. The last len(optima) of them count.
type course struct{ lambdas, residuals, optima []float64 }

// newCourse finds the optima of the ℓ1 problems on d.
func (s *session) newCourse(d data, lambdas ...float64) (course, error) {
	c := course{lambdas: lambdas}
	solver, err := pmm.NewSolver(pmm.Problem{X: d.x, B: d.y}, &pmm.Settings{Tolerance: referenceGap})
	if err != nil {
		return c, err
	}
	for _, lambda := range lambdas {
		r, err := solver.Solve(s.ctx, nil, lambda)
		if r == nil || r.Gap > referenceGap {
			return c, fmt.Errorf("the reference solution: %w", err)
		}
		c.residuals, c.optima = append(c.residuals, r.ResidualNorm), append(c.optima, r.Objective)
	}
	return c, nil
}

// withLeadIn puts steps down from λmax before a course of one λ.
func (c course) withLeadIn(d data) course {
	down := func(from, to float64) []float64 {
		return append(geometric(leadInSteps+1, from, to)[1:leadInSteps], to)
	}
	return course{down(d.lambdaMax(sparsecore.L1(nil)), c.lambdas[0]), down(floats.Norm(d.y, 2), c.residuals[0]), c.optima}
}

func (c course) finishedBy(o outcome) bool {
	if len(o.objectives) != len(c.lambdas) {
		return false
	}
	for k, reached := range o.objectives[len(c.lambdas)-len(c.optima):] {
		if !(reached <= c.optima[k]*(1+finishLine)) {
			return false
		}
	}
	return true
}

// A finish is a peer's time on a course. With finished unset, seconds is the cap that
// stopped it, or 0 if no tolerance was tight enough.
type finish struct {
	seconds  float64
	finished bool
}

func (f finish) String() string {
	if f.seconds == 0 {
		return "not reached"
	}
	return atLeast(!f.finished, duration(f.seconds))
}

// run searches the peer's tolerance by decades, tries the half decade before the
// first that finishes, and times the looser of those that do.
func (p *peer) run(s *session, c course, limit float64) (finish, error) {
	for exponent := p.loosest; exponent >= p.tightest; exponent-- {
		o, err := p.fit(c, math.Pow(10, exponent), limit, 1)
		if err != nil {
			return finish{}, err
		}
		if !o.capped && !c.finishedBy(o) {
			continue
		}
		looser, err := p.fit(c, math.Pow(10, exponent+0.5), limit, 1)
		switch {
		case err != nil:
			return finish{}, err
		case c.finishedBy(looser):
			o, exponent = looser, exponent+0.5
		case o.capped:
			return finish{seconds: limit}, nil
		}
		if s.repeats > 1 && o.seconds < repeatBudget.Seconds() {
			again, err := p.fit(c, math.Pow(10, exponent), limit, s.repeats)
			if c.finishedBy(again) {
				o.seconds = min(o.seconds, again.seconds)
			}
			return finish{o.seconds, true}, err
		}
		return finish{o.seconds, true}, nil
	}
	return finish{}, nil
}

// race returns each peer's cell, and the best time, which is +Inf if none finished.
// A peer that likes paths may take whichever of the courses is faster for it.
func (all peers) race(s *session, courses ...course) (cells []string, best float64, err error) {
	best = math.Inf(1)
	for _, p := range all {
		var own finish
		for k, c := range courses {
			if k > 0 && !p.likesPaths {
				break
			}
			f, err := p.run(s, c, min(s.peerCap.Seconds(), max(hopeless*best, shortestCap)))
			if err != nil {
				return nil, 0, err
			}
			if f.finished {
				best = min(best, f.seconds)
			}
			if own.seconds == 0 || f.finished && (!own.finished || f.seconds < own.seconds) {
				own = f
			}
		}
		cells = append(cells, own.String())
	}
	return cells, best, nil
}

const speedupColumn = "best peer over sqrtreg"

// addSpeedup leaves out a race that no peer finished.
func (r *ratios) addSpeedup(best float64, ours cost) string {
	if math.IsInf(best, 1) {
		return "none finished"
	}
	return r.add(best / ours.seconds)
}
