// Package endtoend tests package sqrtreg as a user calls it: every call, under
// every penalty and on every kind of matrix, against answers worked out apart from
// the solver.
package endtoend
