package infer

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Estimate is the coefficient of one column, in the user's units.
type Estimate struct {
	Column int
	// Controls increase.
	Controls []int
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
}

func notEstimable(column int, controls []int, obstacle string) Estimate {
	nan := math.NaN()
	return Estimate{
		Column: column, Controls: controls, Obstacle: obstacle,
		Value: nan, SE: nan, DF: nan, Lower: nan, Upper: nan, P: nan, PAdjusted: nan,
	}
}

// estimator turns the selections for a column into its estimate. Each thread has its own.
type estimator struct {
	*study
	span    span
	columns blas.Matrix
	// w holds the weights of the rows: the estimate is wᵀy.
	w, sums []float64
}

func (t *estimator) estimate(e *blas.Engine, n *neighbours) Estimate {
	j := n.column
	extra := slices.DeleteFunc(union(n.support, []int{j}), t.isShared)
	controls := slices.DeleteFunc(union(t.shared, extra), func(k int) bool { return k == j })
	t.span.restart(t.base)
	t.extend(e, &t.span, extra, &t.columns)
	if t.span.rank() == t.Data.Count {
		return notEstimable(j, controls, "its controls use up all the rows")
	}
	if obstacle := t.weigh(e, n); obstacle != "" {
		return notEstimable(j, controls, obstacle)
	}
	spare := t.Data.Total - float64(t.span.rank())
	variance, df, obstacle := t.variance(spare)
	if obstacle != "" {
		return notEstimable(j, controls, obstacle)
	}
	scale := t.Data.Scale(j)
	return Estimate{
		Column: j, Controls: controls, Value: scale * blas.Dot(t.w, t.Data.B), SE: scale * math.Sqrt(variance), DF: df,
		spare: spare, carriers: t.carriers(), saturated: n.saturated,
	}
}

// weigh sets w, or says why it cannot. With a tilde for what the controls leave of a
// vector, w is x̃/‖x̃‖² for double selection, and z̃/(z̃ᵀx) to de-bias.
func (t *estimator) weigh(e *blas.Engine, n *neighbours) (obstacle string) {
	t.w = linsolve.Resize(t.w, len(t.Data.B))
	if combined, ok := t.span.isolate(e, n.column, t.w); !ok {
		return "it is a linear combination of its controls: " + t.list(union(combined, nil))
	}
	if n.combined != nil {
		return "it is a linear combination of other columns: " + t.list(n.combined)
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

// variance returns that of wᵀy and the degrees of freedom of its Student's t, or says
// why there is none.
func (t *estimator) variance(spare float64) (variance, df float64, obstacle string) {
	residual := t.span.residual
	noise, squares := blas.Dot(residual, residual), blas.Dot(t.w, t.w)
	if math.Sqrt(noise) <= negligible*linsolve.Norm(t.Data.B) {
		return 0, 0, "the response is fitted exactly, which leaves no noise to measure"
	}
	classical := squares * noise / spare
	if !t.Robust {
		return classical, spare, ""
	}
	t.sums = linsolve.Resize(t.sums, t.groups)
	clear(t.sums)
	for i, w := range t.w {
		repeats := t.repeats(i)
		left := 1 - t.span.leverage[i]/repeats
		switch {
		case left <= negligible && w*w > negligible*squares:
			return 0, 0, "it rests on a row that is fitted exactly, whose noise only classical errors can judge"
		case left <= negligible: // a control singles this row out
		case t.group != nil:
			t.sums[t.group[i]] += w * residual[i]
		default:
			score := w * residual[i] / left
			variance += score * score / repeats
		}
	}
	if df = spare; t.group != nil {
		df = float64(t.groups - 1)
		variance = (df + 1) / df * (t.Data.Total - 1) / spare * blas.Dot(t.sums, t.sums)
	}
	if variance <= negligible*negligible*classical {
		return 0, 0, "the " + t.unit() + "s that it rests on are fitted exactly, which leaves no noise to measure"
	}
	return variance, df, ""
}

// carriers returns (Σa)²/Σa², where a is the sum of w² over a row or a cluster. That is
// their number if all carry the same weight, and 1 if one carries it all.
func (t *estimator) carriers() float64 {
	squares, fourth := blas.Dot(t.w, t.w), 0.0
	clear(t.sums)
	for i, w := range t.w {
		if share := w * w / squares; t.group != nil {
			t.sums[t.group[i]] += share
		} else {
			fourth += share * share / t.repeats(i)
		}
	}
	return 1 / (fourth + blas.Dot(t.sums, t.sums))
}
