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
	hopeless, shortestCap = 1.5, 1.0
	// Half a decade of tolerance brings a peer less than this many times closer.
	halfDecadeGain = 30
	// A lead-in reaches λ from λmax in this many geometric steps.
	leadInSteps = 10
)

func (s *session) describeRace() {
	s.paragraph("A peer's time is that of its loosest tolerance, in half decades, that comes within %g of the optimum; "+
		"it need not certify that, as sqrtreg does. Compiling and loading are left out. "+
		"glmnet solves the equivalent Lasso and is told the optimal residual. "+
		"A run is stopped after %v, or after %g s once it takes %g times as long as the best peer so far.",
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

// distance is the largest relative excess over an optimum, and +Inf for no answer.
func (c course) distance(o outcome) float64 {
	if len(o.objectives) != len(c.lambdas) {
		return math.Inf(1)
	}
	largest := 0.0
	for k, reached := range o.objectives[len(c.lambdas)-len(c.optima):] {
		largest = max(largest, reached/c.optima[k]-1)
	}
	return largest
}

func (c course) finishedBy(o outcome) bool { return c.distance(o) <= finishLine }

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

// search tightens the peer's tolerance by decades until a run finishes or is capped.
// It returns that run, its exponent, and the distance of the run before it.
func (p *peer) search(c course, limit float64) (o outcome, exponent, before float64, err error) {
	before = math.Inf(1)
	probed := false
	for exponent = p.loosest; exponent >= p.tightest; exponent-- {
		if o, err = p.fit(c, exponent, limit, 1); err != nil || o.capped || c.finishedBy(o) {
			break
		}
		if exponent < p.loosest && c.distance(o) >= before && !probed {
			// It came no closer, and may stop for another reason. The tightest tolerance tells.
			probed = true
			if tightest, err := p.fit(c, p.tightest, limit, 1); err != nil || !tightest.capped && !c.finishedBy(tightest) {
				return tightest, p.tightest, before, err
			}
		}
		before = c.distance(o)
	}
	return o, exponent, before, err
}

// run times the peer at the loosest tolerance, in half decades, at which it finishes.
func (p *peer) run(s *session, c course, limit float64) (finish, error) {
	o, exponent, before, err := p.search(c, limit)
	if err == nil && (c.finishedBy(o) || o.capped && before < halfDecadeGain*finishLine) {
		var looser outcome
		if looser, err = p.fit(c, exponent+0.5, limit, 1); c.finishedBy(looser) {
			o, exponent = looser, exponent+0.5
		}
	}
	switch {
	case err != nil || o.capped:
		return finish{seconds: limit}, err
	case !c.finishedBy(o):
		return finish{}, nil
	case s.repeats == 1 || o.seconds >= repeatBudget.Seconds():
		return finish{o.seconds, true}, nil
	}
	again, err := p.fit(c, exponent, limit, s.repeats)
	if c.finishedBy(again) {
		o = again
	}
	return finish{o.seconds, true}, err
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
