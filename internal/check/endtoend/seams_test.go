package endtoend

import (
	"errors"
	"math"
	"runtime"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// length is p(β) = ‖β‖₂, written by the steps of docs/architecture.md.
type length struct{}

func (length) Value(beta []float64) float64 { return floats.Norm(beta, 2) }
func (length) Dual(v []float64) float64     { return floats.Norm(v, 2) }

func (length) Prox(dst, z []float64, t float64, jacobian *sparsecore.Factor) {
	norm := floats.Norm(z, 2)
	clear(dst)
	if norm <= t {
		return
	}
	floats.ScaleTo(dst, 1-t/norm, z)
	if jacobian != nil {
		for j := range z {
			jacobian.Add([]int{j}, []float64{math.Sqrt(1 - t/norm)})
		}
		jacobian.Add(upTo(len(z)), scaled(math.Sqrt(t/norm)/norm, z))
	}
}

// Both the toy penalty and the toy matrix are checked against built-in equals.
func TestAToyPenaltyOnAToyMatrixWorksInEveryCall(t *testing.T) {
	d := planted(120, 40, 9, 0.5, 2, -2, 1)
	for _, c := range calls {
		o := sqrtreg.Options{Penalty: sqrtreg.Custom{Norm: length{}}, Lambda: sqrtreg.Fixed(3), Lambdas: []float64{3, 1.5}, Tolerance: tight}
		got := must(c.run(t.Context(), &testenv.Batched{Matrix: d.x}, d.y, o))(t)
		o.Penalty = sqrtreg.Custom{Norm: sparsecore.Group(make([]int, 9), 0, cycle(9, 1.0/3))}
		sameModels(t, got, must(c.run(t.Context(), d.x, d.y, o))(t))
	}
}

func TestAMatrixThatFailsGivesItsErrorAndLeavesNoGoroutine(t *testing.T) {
	before := runtime.NumGoroutine()
	for _, d := range []data{everyday(121), planted(122, 30, 400, 1, 3, -2, 2)} {
		attempts := map[string]func(x mat.Matrix) (gave bool, err error){
			"pmm": func(x mat.Matrix) (bool, error) {
				result, err := pmm.Solve(t.Context(), pmm.Problem{X: x, B: d.y, Lambda: 1}, nil)
				return result != nil, err
			},
			"Predict": func(x mat.Matrix) (bool, error) {
				predicted, err := fit(t, d, sqrtreg.Options{}).Predict(x)
				return predicted != nil, err
			},
		}
		for _, c := range calls {
			for name, o := range map[string]sqrtreg.Options{
				"l1": {}, "scad": {Penalty: sqrtreg.SCAD{}, Refit: true}, "free": {PenaltyFactors: append([]float64{0}, cycle(d.cols()-1, 1.0)...)},
			} {
				attempts[string(c)+" "+name] = func(x mat.Matrix) (bool, error) {
					models, err := c.run(t.Context(), x, d.y, o)
					return models != nil, err
				}
			}
		}
		for name, attempt := range attempts {
			sound := &testenv.Batched{Matrix: d.x}
			must(attempt(sound))(t)
			if sound.Entrywise {
				t.Errorf("%s read the matrix entry by entry", name)
			}
			for at := 1; at <= len(sound.Calls); at += 1 + at/3 {
				x := &testenv.Batched{Matrix: d.x, FailAt: at}
				if gave, err := attempt(x); gave || !errors.Is(err, testenv.ErrBroken) || len(x.Calls) != at {
					t.Errorf("%s, failing at call %d: %d calls, a result (%t) and the error %v", name, at, len(x.Calls), gave, err)
				}
			}
		}
	}
	for wait := 0; runtime.NumGoroutine() > before; wait++ { // one that has signalled its end may not have ended
		time.Sleep(time.Millisecond)
		if wait == 5000 {
			t.Fatalf("%d goroutines, after %d", runtime.NumGoroutine(), before)
		}
	}
}

func TestConvexityHasOneAnswer(t *testing.T) {
	d, scad := everyday(123), sparsecore.SCAD(sparsecore.L1(nil), 3, 0.01)
	o := sqrtreg.Options{Penalty: sqrtreg.Custom{Norm: scad}, Solver: sqrtreg.DualADMM}
	testenv.Refused(t, o.Validate(), "nonconvex")

	o = at(1, sqrtreg.Options{Tolerance: tight})
	want := fit(t, d, o)
	o.Penalty = sqrtreg.Custom{Norm: struct{ sparsecore.Screener }{scad.(sparsecore.Screener)}}
	sameModel(t, fit(t, d, o), want) // a wrapper stands for the ℓ1 norm alone
}
