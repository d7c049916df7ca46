package pmm

import (
	"math"
)

// schedule holds σ and τ, in units of ‖xⱼ‖²/‖b‖ and 1/‖b‖. Small values mean few
// subproblems, but each takes more Newton steps.
type schedule struct{ sigma, tau float64 }

const (
	firstSigma, firstTau = 3.0, 1.0
	leastSigma, leastTau = 1e-9, 1e-4
	sigmaFall, tauFall   = 0.2, 0.45
	easySteps, hardSteps = 6, 15
	sigmaBack, tauBack   = 10.0, 5.0
	midFall              = .5
	hardRise             = 1.0
)

const power, tauPower = 0.5, 0.5
const trivialFall = 0.2
const midTau = 1.0

func (s *schedule) start() { *s = schedule{} }

// startRound steps back, since new columns make the subproblems harder, but no
// further than the error calls for.
func (s *schedule) startRound(err float64) {
	err = min(max(err, 1e-4), 1)
	sigma, tau := firstSigma*math.Pow(err, power), firstTau*math.Pow(err, tauPower)
	if s.sigma > 0 {
		sigma, tau = min(s.sigma*sigmaBack, sigma), min(s.tau*tauBack, tau)
	}
	s.sigma, s.tau = sigma, max(tau, leastTau)
}

func (s *schedule) adapt(steps int, solved, accepted bool) {
	switch {
	case !solved || !accepted:
		s.sigma, s.tau = s.sigma*5, s.tau*2
	case steps <= 1:
		s.sigma, s.tau = max(s.sigma*trivialFall, 1e-45), max(s.tau*tauFall, leastTau)
	case steps <= easySteps:
		s.sigma, s.tau = max(s.sigma*sigmaFall, min(s.sigma, leastSigma)), max(s.tau*tauFall, leastTau)
	case steps > hardSteps:
		s.sigma *= hardRise
	default:
		s.sigma, s.tau = max(s.sigma*midFall, min(s.sigma, leastSigma)), max(s.tau*midTau, leastTau)
	}
}
