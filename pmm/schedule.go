package pmm

import "math"

// schedule holds σ and τ, in units of ‖xⱼ‖²/‖b‖ and 1/‖b‖. Small values mean few
// subproblems, but each takes more Newton steps. The constants were found by a
// search over random and real problems of all penalties; the optimum is flat.
type schedule struct {
	sigma, tau float64
	// searching reports that σ is still falling to where β starts to move.
	searching bool
	// rise is the factor of σ at the next failure.
	rise     float64
	failures int // in a row
}

const (
	// A round starts at these multiples of the root of its error.
	firstSigma, firstTau = 0.8, 1.7
	// Both fall fast after an easy subproblem, and slowly after any but a hard one.
	easySteps, hardSteps = 5, 15
	fastFall, slowFall   = 0.17, 0.45
	// They rise after a failure, and σ by more with each in a row, up to mostSigma on the scale of r.
	sigmaRise, tauRise, mostSigma = 5, 2, 10
	// Below leastSigma and leastTau the Newton matrix loses its digits. Yet σ falls
	// on while subproblems are trivial: one huge column can make its unit far too large.
	leastSigma, leastTau, tinySigma = 1e-9, 1e-4, 1e-45
	// A solve that drags on has too large a σ. After each so many iterations it puts up with
	// one more failure in a row, and with harder subproblems.
	dragging, mostLeniency = 20, 3
	// leastError keeps a nearly solved start from beginning at the floor.
	leastError = 1e-4
)

func (s *schedule) start(distance float64) {
	root := 1.0
	if distance < 1 {
		root = math.Sqrt(max(distance, leastError))
	}
	s.sigma, s.tau, s.rise = firstSigma*root, firstTau*root, sigmaRise
}

// adapt takes the outcome of a subproblem, ‖r‖/‖b‖, and the iterations so far.
func (s *schedule) adapt(steps int, succeeded bool, residual float64, iterations int) {
	leniency := min(iterations/dragging, mostLeniency)
	s.failures++
	if succeeded {
		s.failures = 0
	}
	floor := min(s.sigma, leastSigma)
	if steps <= 1 {
		floor = tinySigma
	}
	s.searching = succeeded && steps == 0 && s.sigma > tinySigma
	switch {
	case !succeeded && s.failures <= leniency: // the next subproblem goes on from this u
		return
	case !succeeded:
		// The dual keeps u within τ‖r‖ of the unit sphere. Near an exact fit that is a narrow,
		// curved valley, along which Newton steps crawl. So τ moves to the scale of r.
		s.sigma, s.tau = min(s.sigma*s.rise, mostSigma/residual), max(s.tau*tauRise, 1/residual)
		s.rise *= sigmaRise
		return
	case steps <= easySteps:
		s.sigma, s.tau = max(s.sigma*fastFall, floor), max(s.tau*fastFall, leastTau)
	case steps <= hardSteps*(1+leniency):
		s.sigma, s.tau = max(s.sigma*slowFall, floor), max(s.tau*slowFall, leastTau)
	}
	s.rise = sigmaRise
}
