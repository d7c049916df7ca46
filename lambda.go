package sqrtreg

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Lambda is a penalty level. The zero value is the pivotal level: the least λ at
// which pure noise, of any size, is unlikely to select a column.
type Lambda struct {
	set, fixed bool
	number     float64
}

// Fixed is λ itself. Fixed(0) is least squares.
func Fixed(lambda float64) Lambda { return Lambda{set: true, fixed: true, number: lambda} }

// PivotalTimes is c times the pivotal level.
func PivotalTimes(c float64) Lambda { return Lambda{set: true, number: c} }

func (l Lambda) value() float64 {
	if !l.set {
		return 1
	}
	return l.number
}

func (l Lambda) name() string {
	if l.fixed {
		return "lambda"
	}
	return "the multiple of the pivotal lambda"
}

// Pivotal is a way to find the pivotal level.
type Pivotal string

const (
	// PivotalFormula is 1.1·Φ⁻¹(1 − 0.05/(2n)) for n columns. It is meant for the
	// ℓ1 norm on standardised columns.
	PivotalFormula Pivotal = "formula"
	// PivotalSimulated is 1.1 times the 95% quantile of p*(Xᵀε)/‖ε‖ over Gaussian ε,
	// where p* is the dual norm. It is sharper, and holds for any norm and scaling.
	PivotalSimulated Pivotal = "simulated"
)

// PivotalLambda returns the pivotal level of these data and options. If a simulation
// stops early, it returns the level so far and an error that wraps [ErrStopped].
func PivotalLambda(ctx context.Context, x mat.Matrix, y []float64, opts *Options) (float64, error) {
	return withSample(ctx, x, y, opts, func(s *sample) (float64, error) {
		level := s.pivotalLevel()
		return level, s.cutShort.err()
	})
}

// LambdaMax returns the least λ at which every penalised coefficient is zero.
func LambdaMax(ctx context.Context, x mat.Matrix, y []float64, opts *Options) (float64, error) {
	return withSample(ctx, x, y, opts, func(s *sample) (float64, error) { return s.lambdaMax, nil })
}

const (
	// The pivotal level is exceeded by noise with a chance of falseAlarm, and then
	// raised by a margin. Both are Belloni, Chernozhukov and Wang's (2011).
	falseAlarm, pivotalMargin = 0.05, 1.1
	// noiseDraws put the simulated level within about 1.5% of its limit.
	noiseDraws = 500
	// Draws share a pass in batches, as far as batchEntries of memory allow.
	drawsPerBatch, batchEntries = 100, 1 << 22
)

// Each use of the seed has a stream of its own.
const (
	noiseStream uint64 = iota + 1
	foldStream
)

// twoSidedLevel is Φ⁻¹(1 − 0.05·rank/(2n)).
func twoSidedLevel(rank, n int) float64 {
	return -mathext.NormalQuantile(falseAlarm * float64(rank) / (2 * float64(n)))
}

func (s *study) formulaLevel() float64 { return pivotalMargin * twoSidedLevel(1, s.columns) }

// pivotalLevel is found once, from the sample's own rows.
func (s *sample) pivotalLevel() float64 {
	simulate := s.Pivotal == PivotalSimulated ||
		s.Pivotal == "" && (s.shape.grouped || s.shape.isCustom || s.NoStandardize)
	if s.pivotal == 0 && simulate {
		s.pivotal = s.simulatedLevel()
	}
	if s.pivotal == 0 { // also when X is all zero, and any level will do
		s.pivotal = s.formulaLevel()
	}
	return s.pivotal
}

// simulatedLevel makes do with the draws so far if the context ends.
func (s *sample) simulatedLevel() float64 {
	e := blas.New(s.threads)
	defer e.Close()
	rows := len(s.view.B)
	batch := min(max(batchEntries/max(rows, s.columns), 1), drawsPerBatch)
	random := rand.New(rand.NewPCG(s.Seed, noiseStream))
	var noise, products blas.Matrix
	levels := make([]float64, 0, noiseDraws)
	for len(levels) == 0 || len(levels) < noiseDraws && s.ctx.Err() == nil {
		count, done := min(batch, noiseDraws-len(levels)), len(levels)
		linsolve.Reshape(&noise, count, rows)
		for k := range count {
			s.drawNoise(e, random, noise.Row(k))
		}
		s.view.MulTransMany(e, noise, linsolve.Reshape(&products, count, s.columns))
		levels = levels[:done+count]
		e.Run(count, func(_ *blas.Engine, _, k int) { levels[done+k] = s.norm.Dual(products.Row(k)) })
		s.spent.Passes++
	}
	if len(levels) < noiseDraws {
		s.cutShort.merge(interruption(s.ctx, "the simulation of the pivotal level"))
	}
	slices.Sort(levels)
	return pivotalMargin * levels[int(math.Ceil((1-falseAlarm)*float64(len(levels))))-1]
}

// drawNoise sets u to a random unit vector in the space of the residuals, or to
// zero if there is none.
func (s *sample) drawNoise(e *blas.Engine, random *rand.Rand, u []float64) {
	for i := range u {
		u[i] = 0
		if s.weights == nil || s.weights[i] > 0 {
			u[i] = random.NormFloat64()
		}
	}
	before := linsolve.Norm(u)
	s.view.Project(e, u)
	if norm := linsolve.Norm(u); norm > linsolve.Dependent*before {
		blas.Scale(1/norm, u)
	} else {
		clear(u)
	}
}
