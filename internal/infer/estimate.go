package infer

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Estimate is the coefficient of one column, in the user's units.
type Estimate struct {
	Column int
	// Controls increase. OnAll says that they are all columns, and none was selected.
	Controls []int
	OnAll    bool
	// Similar lists the controls that hide the column's effect, the closest first.
	Similar []int
	// Spread is the column's root mean square, after any centring.
	Spread float64
	// Obstacle says why the column is not estimable. The numbers are then NaN.
	Obstacle                   string
	Value, SE, DF              float64
	Lower, Upper, P, PAdjusted float64

	// spare is the number of rows less that of the parameters fitted. carriers is the
	// effective number of independent rows or clusters that the estimate rests on.
	spare, carriers float64
	// saturated says that the column's fit at λ₀/2 took a column for each row.
	saturated bool
	// oneWay says that the two-way variance was not positive, and unchecked that the guard
	// could not be applied.
	oneWay, unchecked bool
}

// Redundant is why a monomial that is left out unasked is not estimable.
const Redundant = "it adds nothing to the terms of lower degree"

func notEstimable(column int, controls []int, obstacle string) Estimate {
	nan := math.NaN()
	return Estimate{
		Column: column, Controls: controls, Obstacle: obstacle,
		Value: nan, SE: nan, DF: nan, Lower: nan, Upper: nan, P: nan, PAdjusted: nan,
	}
}

// shared is a set of controls that all columns have, factored once.
type shared struct {
	// list increases.
	list []int
	span *span
	// leverage is that of the rows, with the part of the intercept or the effects. It is found on demand.
	once     sync.Once
	leverage []float64
}

func (s *study) newShared(ctx context.Context, e *blas.Engine, columns []int) *shared {
	c := &shared{list: columns, span: newSpan(s.space)}
	c.span.extend(ctx, e, columns, s.freedom())
	return c
}

func (c *shared) has(j int) bool {
	_, found := slices.BinarySearch(c.list, j)
	return found
}

// estimator turns the selections for a column into its estimate. Each thread has its own.
type estimator struct {
	*study
	span span
	// w holds the weights: the estimate is wᵀy.
	w []float64

	lifted           blas.Matrix
	leverage, scores []float64
}

// estimate takes the shared controls and the column's neighbours as controls.
func (t *estimator) estimate(ctx context.Context, e *blas.Engine, base *shared, n *neighbours) Estimate {
	j := n.column
	extra := slices.DeleteFunc(union(n.support, []int{j}), base.has)
	controls := without(union(base.list, extra), j)
	t.span.restart(base.span)
	t.span.extend(ctx, e, extra, t.freedom())
	if t.span.rank() == t.freedom() || ctx.Err() != nil {
		return notEstimable(j, controls, "its controls use up all the rows")
	}
	if obstacle := t.weigh(e, n); obstacle != "" {
		return notEstimable(j, controls, obstacle)
	}
	fit := t.onRows(ctx, e, base, t.takesLeverages())
	if fit.leverage == nil && fit.restsOnZeroResidual() {
		fit = t.onRows(ctx, e, base, true)
	}
	estimate := t.conclude(j, controls, blas.Dot(t.w, t.space.b), fit)
	if estimate.Obstacle == "" {
		estimate.saturated, estimate.Similar = n.saturated, t.similar(j)
	}
	return estimate
}

// weigh sets w, or says why it cannot. With a tilde for what the controls leave of a
// vector, w is x̃/‖x̃‖² for double selection, and z̃/(z̃ᵀx) to de-bias.
func (t *estimator) weigh(e *blas.Engine, n *neighbours) (obstacle string) {
	t.w = linsolve.Resize(t.w, len(t.space.b))
	if combined, ok := t.span.isolate(e, n.column, t.w); !ok {
		return "it is a linear combination of " + t.andEffects("its controls") + ": " + t.list(union(combined, nil))
	}
	if n.combined != nil {
		return "it is a linear combination of " + t.andEffects("other columns") + ": " + t.list(n.combined)
	}
	z := n.z
	if z == nil {
		return ""
	}
	// z̃ is z's part along x̃ plus its part outside the span, and z̃ᵀx = zᵀx̃.
	length := linsolve.Norm(t.w)
	along := blas.Dot(z, t.w) / length
	if math.Abs(along) <= negligible*linsolve.Norm(z) {
		return "the other columns leave it no variation of its own"
	}
	t.span.remove(e, z) // twice, since z may be almost in the span
	t.span.remove(e, z)
	blas.Axpy(length/along, z, t.w)
	return ""
}

func (s *study) andEffects(columns string) string {
	if s.effects != nil {
		return "the absorbed effects and " + columns
	}
	return columns
}

// onRows returns the fit at hand, row by row, with leverages if asked.
func (t *estimator) onRows(ctx context.Context, e *blas.Engine, base *shared, leverages bool) rowFit {
	fit := rowFit{w: t.w, residual: t.span.residual, rank: t.span.rank()}
	framed := t.space.frame.Rows > 0
	if leverages {
		base.once.Do(func() {
			base.leverage = t.fixedLeverage()
			if framed {
				t.space.lift(ctx, e, base.span.own, blas.Matrix{}, base.leverage)
			}
		})
		t.leverage = append(t.leverage[:0], base.leverage...)
		fit.leverage = t.leverage
	}
	if !framed {
		if leverages {
			blas.Axpy(1, t.span.leverage, fit.leverage)
		}
		return fit
	}
	vectors := slices.Concat(t.w, t.span.residual)
	if leverages {
		vectors = append(vectors, t.span.own.Data...)
	}
	order := len(t.w)
	lifted := linsolve.Reshape(&t.lifted, 2, t.space.frame.Cols)
	t.space.lift(ctx, e, blas.Matrix{Rows: len(vectors) / order, Cols: order, Stride: order, Data: vectors}, lifted, fit.leverage)
	fit.w, fit.residual = lifted.Row(0), lifted.Row(1)
	return fit
}

// fixedLeverage returns what the intercept or the effects give each row.
func (s *study) fixedLeverage() []float64 {
	leverage := make([]float64, len(s.root))
	for i := range leverage {
		if s.effects != nil {
			leverage[i] = s.effects.leverage(i)
		} else {
			leverage[i] = float64(s.fixed) * s.Given.Weight(i) / s.Given.Total
		}
	}
	return leverage
}

// similar returns the controls that are closest to column j, if the controls make its variance
// ten times what it would be alone, and it or one of those predicts the response.
func (t *estimator) similar(j int) (columns []int) {
	const inflation, closeFrom, most = 10, 0.5, 3
	own := t.span.independent[indexOf(t.span.independent, j)]
	if blas.Dot(t.w, t.w)*blas.Dot(own.coordinates, own.coordinates) < inflation {
		return nil
	}
	closeness := map[int]float64{}
	for _, m := range t.span.independent {
		if c := correlation(own, m); c >= closeFrom && m.column != j {
			columns = append(columns, m.column)
			closeness[m.column] = c
		}
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(closeness[b], closeness[a]) })
	columns = columns[:min(len(columns), most)]
	if !t.base.has(j) && !slices.ContainsFunc(columns, t.base.has) {
		return nil
	}
	return columns
}
