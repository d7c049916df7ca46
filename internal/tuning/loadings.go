package tuning

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// firstColumns is the size of the model that gives the first residuals.
const firstColumns = 5

// Loadings returns the penalty factors under which the pivotal level holds for uneven
// noise, or for noise that rows with one label in clusters may share (Belloni,
// Chernozhukov and Wang, 2014). For a standardised column and residuals e,
//
//	ψⱼ = max(1, √(Σ_g (Σ_{i∈g} xᵢⱼeᵢ)²)/‖e‖),
//
// where without clusters each row is a group. The first e is that of least squares on
// the columns most correlated with y. The function selected makes a fit under those
// loadings, and least squares on its support gives the e of the result.
func Loadings(
	e *blas.Engine, data *design.Regression, clusters []int, selected func(loadings []float64) (support []int, err error),
) ([]float64, error) {
	group, groups := Number(clusters, data.Weight)
	loadings := slices.Repeat([]float64{1}, len(data.Norms))
	update := func(support []int) {
		r := leastSquaresResidual(e, data, support)
		norm := linsolve.Norm(r)
		if norm <= leastNoise*linsolve.Norm(data.B) { // an exact fit says nothing of the noise
			return
		}
		blas.Scale(math.Sqrt(data.Total)/norm, r)
		if clusters == nil {
			separateRepeats(data.View, r)
		}
		for j, score := range data.ScoreNorms(e, r, group, groups) {
			if data.Norms[j] > 0 {
				loadings[j] = max(1, score/data.Norms[j])
			}
		}
	}
	update(mostCorrelated(data, firstColumns))
	support, err := selected(slices.Clone(loadings))
	if err != nil {
		return nil, err
	}
	update(support)
	return loadings, nil
}

// Number numbers labels from 0 as they first appear, and counts those that have a row of
// positive weight. A row of weight 0 is zero in a view, so it may join group 0.
func Number(labels []int, weight func(row int) float64) (group []int, groups int) {
	if labels == nil {
		return nil, 0
	}
	// Both hold the numbers plus 1. Most labels are small, and a slice is quicker than a map.
	small, others := make([]int, len(labels)), map[int]int{}
	group = make([]int, len(labels))
	for i, label := range labels {
		switch {
		case weight(i) == 0:
		case label >= 0 && label < len(small):
			if small[label] == 0 {
				groups++
				small[label] = groups
			}
			group[i] = small[label] - 1
		default:
			if others[label] == 0 {
				groups++
				others[label] = groups
			}
			group[i] = others[label] - 1
		}
	}
	return group, groups
}

// separateRepeats allows for weights that are counts, which add up to more than the
// rows. The c repeats of a row have independent noise, so they contribute c·x²e², where
// one row of relative weight c contributes c²·x²e².
func separateRepeats(x *design.View, r []float64) {
	if x.Total == float64(x.Count) {
		return
	}
	for i := range r {
		if count := x.Weight(i); count > 0 {
			r[i] /= math.Sqrt(count)
		}
	}
}

// mostCorrelated returns up to count columns. Of equal ones it takes the first.
func mostCorrelated(data *design.Regression, count int) (best []int) {
	size := func(j int) float64 { return math.Abs(data.Correlations[j]) / data.Norms[j] }
	for j, norm := range data.Norms {
		if norm > 0 && (len(best) < count || size(j) > size(best[count-1])) {
			best = append(best, j)
			slices.SortStableFunc(best, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
			best = best[:min(len(best), count)]
		}
	}
	return best
}

func leastSquaresResidual(e *blas.Engine, data *design.Regression, support []int) []float64 {
	support = slices.Sorted(slices.Values(support))
	beta, r := make([]float64, len(support)), make([]float64, len(data.B))
	selection := design.NewSelection(data)
	selection.Select(e, support)
	selection.LeastSquares(e, linsolve.Positions(len(support)), beta)
	data.Residual(e, support, beta, r)
	return r
}
