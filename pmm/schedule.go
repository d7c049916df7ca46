package pmm

// schedule holds σ and τ, in units of ‖xⱼ‖²/‖b‖ and 1/‖b‖. Small values mean few
// subproblems, but each takes more Newton steps.
type schedule struct{ sigma, tau float64 }

const (
	firstSigma, firstTau = 0.1, 0.1
	leastSigma, leastTau = 1e-9, 1e-4
	sigmaFall, tauFall   = 0.2, 0.45
	easySteps, hardSteps = 6, 15
	sigmaBack, tauBack   = 10.0, 5.0
	midFall              = 1.0
	hardRise             = 2.0
)

func (s *schedule) start() { *s = schedule{firstSigma, firstTau} }

// startRound steps back, since new columns make the subproblems harder.
func (s *schedule) startRound() {
	s.sigma, s.tau = min(s.sigma*sigmaBack, firstSigma), min(s.tau*tauBack, firstTau)
}

func (s *schedule) adapt(steps int, solved, accepted bool) {
	switch {
	case !solved || !accepted:
		s.sigma, s.tau = s.sigma*5, s.tau*2
	case steps <= easySteps:
		s.sigma, s.tau = max(s.sigma*sigmaFall, leastSigma), max(s.tau*tauFall, leastTau)
	case steps > hardSteps:
		s.sigma *= hardRise
	default:
		s.sigma = max(s.sigma*midFall, leastSigma)
	}
}
