package main

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
)

const (
	// The curve is checked at its least error, and at this many other points.
	curvePoints = 3
	// A gap of ε leaves predictions uncertain by about √ε.
	curveTolerance = 3e-3
	// Where ties leave the coefficients open, held-out errors are open too. Tilting the
	// penalty factors this much, each way, shows by how much.
	tilt, tiltedTolerance = 1e-4, 1e-9
	// One tilt may miss the one among many tied columns that matters to a held-out row.
	tiltAttempts = 8
	// A tilted fit that cannot reach its tolerance is of use all the same.
	tiltedIterations = 100
)

// cvTrial draws a problem and returns its run through sqrtreg.CrossValidate.
func (d *dice) cvTrial() trial {
	l := d.checkable(d.gridLayout())
	labels := d.foldLabels(l.rows)
	spoilY := func([]float64) {}
	switch row := d.IntN(l.rows); d.IntN(6) {
	case 0, 1:
		l.spoil = func(x *mat.Dense) { d.constantButForFold(x, labels, labels[row]) }
	case 2:
		l.spoil = func(x *mat.Dense) {
			values := x.RawRowView(row)
			d.outlier("X", values, d.IntN(len(values)))
		}
	case 3:
		spoilY = func(y []float64) { d.outlier("y", y, row) }
	}
	q := d.gridQuestion(l, spoilY)
	q.options.FoldLabels = labels
	if len(q.folds()) < 2 { // the weights left nothing to hold out
		return d.cvTrial()
	}
	if d.chance(0.3) {
		q.options.Rule = sqrtreg.OneStandardError
	}
	places := vector(curvePoints, d.Float64)
	var tilts [tiltAttempts][]float64
	for k := range tilts {
		tilts[k] = vector(len(q.reduced.columns), d.NormFloat64)
		if q.penalty.L1Ratio < 1 {
			tilts[k] = shareWithinGroups(tilts[k], groupsOf(q.options.Penalty))
		}
	}

	return func(ctx context.Context, settings pmm.Settings) (o outcome) {
		options := q.with(settings)
		cv, err := sqrtreg.CrossValidate(ctx, q.stored, q.y, &options)
		switch {
		case isRefusal(err):
			return fault(refused, "%v", err)
		case floats.HasNaN(cv.MSE):
			return fault(notFinite, "the curve is %v", cv.MSE)
		case err != nil:
			return fault(stopped, "%v", err)
		}
		o.include(judgeChoice(cv, options.Rule), "the choice")
		if !options.Refit {
			o.include(q.judge(ctx, cv.Model), "the final fit, λ = %g", cv.Model.Lambda)
			o.include(q.againstFit(ctx, cv.Model), "the final fit, λ = %g", cv.Model.Lambda)
		}
		points := []int{floats.MinIdx(cv.MSE)}
		for _, place := range places {
			points = append(points, int(place*float64(len(cv.MSE))))
		}
		if q.isSubset() { // a grid gives the search other starts than separate fits have
			points = nil
		}
		for _, k := range slices.Compact(slices.Sorted(slices.Values(points))) {
			point := outcome{verdict: disagrees}
			for attempt := 0; attempt < len(tilts) && point.verdict == disagrees; attempt++ {
				point = q.judgeError(ctx, cv.Lambdas[k], cv.MSE[k], tilts[attempt])
			}
			o.include(point, "point %d, λ = %g", k, cv.Lambdas[k])
		}

		options.Threads, options.Progress = otherThreads(options.Threads), nil
		again, _ := sqrtreg.CrossValidate(ctx, q.stored, q.y, &options)
		if again == nil || !slices.Equal(cv.MSE, again.MSE) || !sameModel(cv.Model, again.Model) {
			o.include(fault(disagrees, "the curve or the model differs"), "on %d threads", options.Threads)
		}
		return o
	}
}

func (d *dice) foldLabels(rows int) []int {
	folds := min(d.size(2, 10), rows)
	if rows <= 40 && d.chance(0.3) {
		folds = rows
	}
	d.note("%d folds of %d rows", folds, rows)
	labels, uneven := d.Perm(rows), folds < rows && d.chance(0.2)
	for i, place := range labels {
		labels[i] = place % folds
		if uneven && place >= folds {
			labels[i] = d.size(1, folds) - 1
		}
	}
	return labels
}

// constantButForFold leaves some columns with no spread in one training set. Sums
// that take the fold from the whole would leave them rounding error instead.
func (d *dice) constantButForFold(x *mat.Dense, labels []int, fold int) {
	_, n := x.Dims()
	d.note("columns constant but for fold %d", fold)
	for range d.size(1, 3) {
		j := d.IntN(n)
		level := float64(d.IntN(2)) * x.At(0, j)
		for i, label := range labels {
			if label != fold {
				x.Set(i, j, level)
			}
		}
	}
}

func (d *dice) outlier(name string, values []float64, at int) {
	factor := d.between(1e2, 1e9)
	d.note("an outlier of %.0e in %s", factor, name)
	values[at] = factor * orOne(values[at])
}

func groupsOf(p sqrtreg.Penalty) []int {
	switch p := p.(type) {
	case sqrtreg.Group:
		return p.Labels
	case sqrtreg.SparseGroup:
		return p.Labels
	case sqrtreg.GroupSCAD:
		return p.Labels
	case sqrtreg.GroupMCP:
		return p.Labels
	}
	return nil
}

func judgeChoice(cv *sqrtreg.CVResult, rule sqrtreg.Rule) outcome {
	least := floats.MinIdx(cv.MSE)
	within := slices.IndexFunc(cv.MSE, func(mse float64) bool { return !(mse > cv.MSE[least]+cv.SE[least]) })
	chosen := cv.LambdaMin
	if rule == sqrtreg.OneStandardError {
		chosen = cv.Lambda1SE
	}
	if cv.LambdaMin != cv.Lambdas[least] || cv.Lambda1SE != cv.Lambdas[within] || cv.Model.Lambda != chosen {
		return fault(falseClaim, "λ is %g of %g and %g, and the curve gives %g and %g", cv.Model.Lambda, cv.LambdaMin, cv.Lambda1SE, cv.Lambdas[least], cv.Lambdas[within])
	}
	return outcome{}
}

func (q *question) weight(row int) float64 {
	if q.options.Weights == nil {
		return 1
	}
	return q.options.Weights[row]
}

// folds lists the labels that have some weight.
func (q *question) folds() []int {
	labels := map[int]bool{}
	for i, label := range q.options.FoldLabels {
		if q.weight(i) > 0 {
			labels[label] = true
		}
	}
	return slices.Sorted(maps.Keys(labels))
}

// without returns the question of one training set, with its rows copied out. Its
// reduction is nil if too little is left beside the unpenalised columns.
func (q *question) without(fold int) *question {
	part := *q
	o := &part.options
	part.y, o.Weights, o.FoldLabels, o.Degree, o.Threads = nil, nil, nil, 0, 1
	var values []float64
	for i, label := range q.options.FoldLabels {
		if label != fold {
			values, part.y, o.Weights = append(values, q.x.RawRowView(i)...), append(part.y, q.y[i]), append(o.Weights, q.weight(i))
		}
	}
	part.x = mat.NewDense(len(part.y), len(q.reduced.columns), values)
	part.stored, part.reduced = part.x, reduce(part.x, part.y, o)
	if !part.reduced.applyFactors(o.PenaltyFactors) {
		part.reduced = nil
	}
	return &part
}

// judgeError sets a point of the curve beside the errors of separate, certified fits.
func (q *question) judgeError(ctx context.Context, lambda, mse float64, tilts []float64) (o outcome) {
	var squares, doubt, total float64
	reach, twins := 1.0, false
	for i := range q.y {
		total += q.weight(i)
	}
	for _, fold := range q.folds() {
		part := q.without(fold)
		part.options.Lambda = sqrtreg.Fixed(lambda)
		var misses []float64
		for _, direction := range [...]float64{0, tilt, -tilt} {
			x, options := part.tilted(direction, tilts)
			model, err := sqrtreg.Fit(ctx, x, part.y, options)
			switch {
			case isRefusal(err):
				return fault(refused, "Fit without fold %d: %v", fold, err)
			case direction != 0:
				doubt += math.Pow(floats.Distance(misses, q.misses(model, fold), 2), 2)
				continue
			case err != nil:
				return fault(stopped, "Fit without fold %d: %v", fold, err)
			case part.reduced != nil && !model.Refit:
				o.include(part.judge(ctx, model), "Fit without fold %d", fold)
			}
			twins = twins || part.selectsATwin(model)
			misses = q.misses(model, fold)
			squares += verify.Dot(misses, misses)
			if model.R2 > 1-tolerance {
				reach = max(reach, q.reach(part, fold))
			}
		}
	}
	got, want, spread := math.Sqrt(mse), math.Sqrt(squares/total), math.Sqrt(doubt/total)
	deviation := math.Sqrt(max(stat.PopVariance(q.y, q.options.Weights), 0)) // that of a constant can round below 0
	if q.options.NoIntercept {                                               // the tolerance is a share of ‖b‖, which then includes the mean
		deviation = math.Hypot(deviation, stat.Mean(q.y, q.options.Weights))
	}
	floor := 10*tolerance*reach*deviation + 1e-12*floats.Norm(q.y, math.Inf(1))
	if !(math.Abs(got-want) <= curveTolerance*want+3*spread+floor) {
		open := q.options.Refit || twins || spread > curveTolerance*want // two tilts do not span all that ties allow
		o.include(fault(q.mismatch(open), "%.6g, and separate fits give %.6g ± %.1g", got, want, spread), "the held-out RMSE")
	}
	return o
}

// selectsATwin reports a penalised column of a model that equals another, or its negative.
func (q *question) selectsATwin(model *sqrtreg.Model) bool {
	if q.reduced == nil {
		return false
	}
	const equal = 1e-12
	for _, c := range model.Coefficients {
		x := q.reduced.columns[c.Index]
		for j, other := range q.reduced.columns {
			squares := verify.Dot(x, x) + verify.Dot(other, other)
			if j != c.Index && 2*math.Abs(verify.Dot(x, other)) > (1-equal)*squares {
				return true
			}
		}
	}
	return false
}

// tilted returns the problem with each penalty factor moved a little. SLOPE has none, so its columns move.
func (q *question) tilted(by float64, tilts []float64) (*mat.Dense, *sqrtreg.Options) {
	o := q.options
	if by == 0 {
		return q.x, &o
	}
	o.Tolerance, o.MaxIterations = tiltedTolerance, tiltedIterations
	if q.penalty.Sorted {
		x := mat.DenseCopyOf(q.x)
		for j, t := range tilts {
			column, d := mat.Col(nil, j, x), newDice(math.Float64bits(t))
			if spread := stat.PopStdDev(column, o.Weights); spread > 1e-12*floats.Norm(column, math.Inf(1)) {
				floats.AddScaled(column, by*spread, vector(len(column), d.NormFloat64))
				x.SetCol(j, column)
			}
		}
		return x, &o
	}
	if q.penalty.L1Ratio == 1 { // that is ℓ1, whose ties within a group need factors of their own
		o.Penalty = nil
	}
	o.PenaltyFactors = make([]float64, len(tilts))
	for j, t := range tilts {
		o.PenaltyFactors[j] = 1 + by*t
		if q.options.PenaltyFactors != nil {
			o.PenaltyFactors[j] *= q.options.PenaltyFactors[j]
		}
	}
	return q.x, &o
}

// reach is how far a fold lies from its training rows, in their standard deviations.
// An exact fit has coefficients of the size of the tolerance, which it magnifies.
func (q *question) reach(training *question, fold int) (farthest float64) {
	for j := range q.reduced.columns {
		mean, deviation := stat.PopMeanStdDev(mat.Col(nil, j, training.x), training.options.Weights)
		for i, label := range q.options.FoldLabels {
			if label == fold && deviation > 1e-12*math.Abs(mean) {
				farthest = max(farthest, math.Abs(q.x.At(i, j)-mean)/deviation)
			}
		}
	}
	return farthest
}

// misses returns the weighted errors of a model on the rows of a fold.
func (q *question) misses(model *sqrtreg.Model, fold int) (weighted []float64) {
	beta := model.Beta()
	for i, label := range q.options.FoldLabels {
		if label == fold {
			weighted = append(weighted, math.Sqrt(q.weight(i))*(verify.Dot(q.x.RawRowView(i), beta)+model.Intercept-q.y[i]))
		}
	}
	return weighted
}
