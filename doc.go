// Package sqrtreg fits sparse linear models with the square-root loss:
//
//	minimise ‖Xβ + intercept − y‖ + penalty(β)
//
// The right penalty level λ for this loss does not depend on the size of the
// noise, so [Fit] with nil options gives a sound model with no tuning. [Path]
// fits a grid of λ, and [CrossValidate] picks one. Each takes the data as they
// are and returns a [Model] in their units, with a certificate of its accuracy.
// [FitEach] and [CrossValidateEach] take many responses, and a [Summary] takes rows
// as they arrive. [Infer] gives coefficients their confidence intervals, and
// [Model.HalfWidth] gives predictions theirs. Package dataset reads files and
// tables with text or gaps, and predicts one row of them at a time.
//
// X is any gonum matrix. Gonum's dense matrices and those of package linalg are
// read in place: weights, centring and scaling are applied on the fly, and a
// sparse matrix stays sparse. Calls are safe side by side.
//
// Bad input gives an error that wraps [ErrInput]. A call that stops early returns
// its best result together with an error that wraps [ErrStopped].
package sqrtreg
