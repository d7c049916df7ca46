package subset

import (
	"math"
	"slices"
	"testing"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

const testColumns = 300

// onNoise returns a search whose working set has some columns.
func onNoise(t *testing.T, e *blas.Engine, columns []int) *Search {
	random := testenv.NewRandom(1)
	data := problem.Data{X: testenv.Must(new(design.Reader).Open(random.Matrix(40, testColumns))), Y: random.Vector(40)}
	spec := testenv.Must(problem.NewSpec(problem.Choices{Columns: testColumns, Intercept: true}))
	s := testenv.Must(New(e, testenv.Must(problem.New(t.Context(), e, spec, data, nil)), nil, objective.Limits{Tolerance: 1e-6}))
	s.admit(e, columns)
	return s
}

func TestEachMoveChangesTheResidualAsForetold(t *testing.T) {
	e := testenv.Engine(t)
	s := onNoise(t, e, linsolve.Positions(testColumns))
	moved := s.tabulate(e, []int{7, 3, 250, 90})
	for range 3 {
		for kind := range 3 {
			near := moved.neighbours(true)
			m := [...]move{near.addition, near.swap, near.removal}[kind]
			if m == noMove {
				continue
			}
			foretold := moved.squares + m.change
			moved.apply(e, m)
			fresh := s.tabulate(e, s.columns(moved.members))
			testenv.AllNear(t, "‖r‖²", []float64{foretold, moved.squares}, []float64{fresh.squares, fresh.squares}, 1e-10)
			testenv.AllNear(t, "the tableau", slices.Concat(append(moved.rows, moved.fit, moved.diagonal)...), slices.Concat(append(fresh.rows, fresh.fit, fresh.diagonal)...), 1e-10)
		}
	}
	if slices.Contains(s.columns(moved.members), 7) && slices.Contains(s.columns(moved.members), 3) {
		t.Error("the support has hardly moved")
	}
}

func TestAScanInAnyBlocksFindsTheMovesOfAllColumns(t *testing.T) {
	e, support := testenv.Engine(t), []int{7, 3, 250, 90}
	want := onNoise(t, e, linsolve.Positions(testColumns)).tabulate(e, support).neighbours(true)
	s := onNoise(t, e, support)
	for _, atOnce := range []int{1, 2, 5, 100} {
		got := neighbours{want.removal, noMove, noMove}
		s.scan(t.Context(), e, s.tabulate(e, support), atOnce).improve(&got)
		for _, pair := range [][2]move{{got.addition, want.addition}, {got.swap, want.swap}} {
			if a, b := pair[0], pair[1]; a.enters != b.enters || a.leaves != b.leaves || !(math.Abs(a.change-b.change) < 1e-10) {
				t.Errorf("%d at once: %v, want %v", atOnce, a, b)
			}
		}
	}
}
