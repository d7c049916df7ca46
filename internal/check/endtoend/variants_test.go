package endtoend

import (
	"context"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// penalty is the name that a model gives its penalty.
type penalty string

var (
	convexPenalties = []penalty{"l1", "group", "sparse-group", "slope", "custom"}
	foldedPenalties = []penalty{"scad", "mcp", "group-scad", "group-mcp"}
	penalties       = slices.Concat(convexPenalties, foldedPenalties)
)

// labels puts columns 0, 4 and 8 in one group, 1, 5 and 9 in the next, and so on
// in every twelve columns: the groups are scattered, and the last ones uneven.
func labels(n int) []int { return tabulate(n, func(j int) int { return 7 - j/12*4 - j%4 }) }

// customWeights are those of the weighted ℓ1 norm that stands for a caller's own.
func customWeights(n int) []float64 { return cycle(n, 1, 1.25, 1.5) }

// on returns the options with the penalty, for n columns after expansion.
func (p penalty) on(n int, o sqrtreg.Options) sqrtreg.Options {
	own := sparsecore.L1(customWeights(n))
	if o.PenaltyFactors == nil && !o.Positive { // else it takes more than the three methods of a Norm
		own = struct{ sparsecore.Norm }{own}
	}
	o.Penalty = map[penalty]sqrtreg.Penalty{
		"l1": sqrtreg.L1{}, "scad": sqrtreg.SCAD{}, "mcp": sqrtreg.MCP{},
		"group": sqrtreg.Group{Labels: labels(n)}, "sparse-group": sqrtreg.SparseGroup{Labels: labels(n)},
		"group-scad": sqrtreg.GroupSCAD{Labels: labels(n)}, "group-mcp": sqrtreg.GroupMCP{Labels: labels(n)},
		"slope": sqrtreg.SLOPE{}, "custom": sqrtreg.Custom{Norm: own},
	}[p]
	return o
}

// call is one of the three ways to fit.
type call string

var calls = []call{"Fit", "Path", "CrossValidate"}

// run returns every model of the call. A grid and folds that are not given are small.
func (c call) run(ctx context.Context, x mat.Matrix, y []float64, o sqrtreg.Options) ([]*sqrtreg.Model, error) {
	if o.Lambdas == nil && o.NumLambdas == 0 && o.LambdaMinRatio == 0 {
		o.NumLambdas, o.LambdaMinRatio = 3, 0.2
	}
	if o.Folds == 0 && o.FoldLabels == nil && o.Validation == nil {
		o.Folds = 2
	}
	switch c {
	case "Path":
		path, err := sqrtreg.Path(ctx, x, y, &o)
		if path == nil {
			return nil, err
		}
		return path.Models, err
	case "CrossValidate":
		cv, err := sqrtreg.CrossValidate(ctx, x, y, &o)
		if cv == nil {
			return nil, err
		}
		return []*sqrtreg.Model{cv.Model}, err
	}
	model, err := sqrtreg.Fit(ctx, x, y, &o)
	if model == nil {
		return nil, err
	}
	return []*sqrtreg.Model{model}, err
}

// at returns the options under which every call fits this λ.
func at(lambda float64, o sqrtreg.Options) sqrtreg.Options {
	o.Lambda, o.Lambdas = sqrtreg.Fixed(lambda), []float64{lambda}
	return o
}

// variant is a penalty, a way to store X, and a call.
type variant struct {
	penalty penalty
	storage testenv.Storage
	call    call
}

// hurried reports that the tests should do less.
func hurried() bool { return raceDetector || testing.Short() }

// eachVariant runs a test for every penalty, storage and call.
func eachVariant(t *testing.T, test func(*testing.T, variant)) {
	t.Helper()
	eachOf(t, calls, hurried(), test)
}

// eachOf runs a test for every penalty and each of some calls, on every storage.
// If thinned, those pairs take the storages in turn instead.
func eachOf(t *testing.T, some []call, thinned bool, test func(*testing.T, variant)) {
	t.Helper()
	t.Parallel()
	storages := testenv.Storages()
	for p, penalty := range penalties {
		for c, call := range some {
			for s, storage := range storages {
				if !thinned || s == (p+3*c)%len(storages) {
					t.Run(string(penalty)+"/"+string(call)+"/"+storage.Name, func(t *testing.T) { test(t, variant{penalty, storage, call}) })
				}
			}
		}
	}
}

func eachPenalty(t *testing.T, some []penalty, test func(*testing.T, penalty)) {
	t.Helper()
	t.Parallel()
	for _, p := range some {
		t.Run(string(p), func(t *testing.T) { test(t, p) })
	}
}

func (v variant) options(d data, o sqrtreg.Options) sqrtreg.Options {
	return v.penalty.on(expand(d, o.Degree).cols(), o)
}

func (v variant) try(ctx context.Context, d data, o sqrtreg.Options) ([]*sqrtreg.Model, error) {
	return v.call.run(ctx, v.storage.Of(d.x), d.y, v.options(d, o))
}

// models returns the models of a call that must converge, each certified apart from the solver.
func (v variant) models(t *testing.T, d data, o sqrtreg.Options) []*sqrtreg.Model {
	t.Helper()
	models := must(v.try(t.Context(), d, o))(t)
	certify(t, d, v.options(d, o), models...)
	return models
}

func (v variant) lambdaMax(t *testing.T, d data, o sqrtreg.Options) float64 {
	t.Helper()
	o = v.options(d, o)
	return must(sqrtreg.LambdaMax(t.Context(), v.storage.Of(d.x), d.y, &o))(t)
}

func (v variant) crossValidate(t *testing.T, d data, o sqrtreg.Options) *sqrtreg.CVResult {
	t.Helper()
	o = v.options(d, o)
	return must(sqrtreg.CrossValidate(t.Context(), v.storage.Of(d.x), d.y, &o))(t)
}

func (v variant) path(t *testing.T, d data, o sqrtreg.Options) *sqrtreg.PathResult {
	t.Helper()
	o = v.options(d, o)
	return must(sqrtreg.Path(t.Context(), v.storage.Of(d.x), d.y, &o))(t)
}
