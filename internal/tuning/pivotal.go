// Package tuning finds the parameters that the data decide: the pivotal λ and the
// knee scale of SCAD and MCP.
package tuning

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/stats"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Pivotal says how the pivotal level is found.
type Pivotal struct {
	Simulate bool
	Seed     uint64
}

const (
	// Margin raises the level that noise seldom exceeds, as in Belloni, Chernozhukov
	// and Wang (2011).
	Margin = 1.1
	// noiseDraws put the simulated level within about 1.5% of its limit. Each costs a product
	// with X, and fewer would change the level that a seed has always given.
	noiseDraws = 500
	// Draws share a pass in batches, as far as batchEntries of memory allow.
	drawsPerBatch, batchEntries = 100, 1 << 22
	// noiseStream keeps these draws apart from other uses of the seed.
	noiseStream = 1
)

// Formula is the pivotal level of the ℓ1 norm on standardised columns.
func Formula(columns int) float64 { return Margin * stats.TwoSidedLevel(1, columns) }

// Simulate returns the pivotal level of a norm on a view, and the passes that it took.
// If the context ends it makes do with the draws so far, and whole is false. The level
// is 0 if the view is all zero.
func Simulate(ctx context.Context, e *blas.Engine, x *design.View, norm sparsecore.Norm, seed uint64) (level, passes float64, whole bool) {
	rows, columns := x.Dims()
	batch := min(max(batchEntries/max(rows, columns), 1), drawsPerBatch)
	random := rand.New(rand.NewPCG(seed, noiseStream))
	var noise, products blas.Matrix
	levels := make([]float64, 0, noiseDraws)
	for ; len(levels) == 0 || len(levels) < noiseDraws && ctx.Err() == nil; passes++ {
		count, done := min(batch, noiseDraws-len(levels)), len(levels)
		linsolve.Reshape(&noise, count, rows)
		for k := range count {
			drawNoise(e, x, random, noise.Row(k))
		}
		x.MulTransMany(e, noise, linsolve.Reshape(&products, count, columns))
		levels = levels[:done+count]
		e.Run(count, func(_ *blas.Engine, _, k int) { levels[done+k] = norm.Dual(products.Row(k)) })
	}
	slices.Sort(levels)
	return Margin * levels[int(math.Ceil((1-stats.FalseAlarm)*float64(len(levels))))-1], passes, len(levels) == noiseDraws
}

// drawNoise sets u to a random unit vector in the space of the residuals, or to
// zero if there is none.
func drawNoise(e *blas.Engine, x *design.View, random *rand.Rand, u []float64) {
	for i := range u {
		u[i] = 0
		if x.Weight(i) > 0 {
			u[i] = random.NormFloat64()
		}
	}
	before := linsolve.Norm(u)
	x.Project(e, u)
	if norm := linsolve.Norm(u); norm > linsolve.Dependent*before {
		if repeats := x.Total - float64(x.Count); repeats > 0 { // their noise differs, and adds to ‖ε‖ alone
			norm = math.Sqrt(norm*norm + distuv.ChiSquared{K: repeats, Src: random}.Rand())
		}
		blas.Scale(1/norm, u)
	} else {
		clear(u)
	}
}
