package ssn

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// square forms and factors the m × m matrix H itself.
type square struct {
	factor linsolve.Cholesky
	panel  blas.Matrix
}

// panelColumns of B are formed at a time: enough for syrk's full speed.
const panelColumns = 256

func (s *square) cost(h *hessian) float64 {
	m, r := float64(len(h.u)), float64(h.rank())
	return r*m*(m/2+2*vectorCost) + choleskyCost(len(h.u))
}

func (s *square) solve(h *hessian, dst, g []float64) bool {
	m := len(g)
	s.factor.Reset()
	matrix := s.factor.Border(m)
	for first := 0; first < h.rank(); first += panelColumns {
		panel := linsolve.Reshape(&s.panel, min(panelColumns, h.rank()-first), m)
		for k := range panel.Rows {
			h.columnOfB(panel.Row(k), first+k)
		}
		h.e.Syrk(true, 1, panel, float64(min(first, 1)), matrix)
	}
	for i := range m {
		matrix.Row(i)[i] += h.a
	}
	if !s.factor.Extend(h.e, m) {
		return false
	}
	copy(dst, g)
	s.factor.Solve(h.e, dst)
	return true
}

func (h *hessian) columnOfB(dst []float64, k int) {
	clear(dst)
	if k == len(h.scale) {
		blas.Axpy(h.rootD, h.w, dst)
		return
	}
	index, value := h.jacobian.Column(k)
	h.X.AddColumns(h.e, index, value, dst)
	blas.Scale(h.scale[k], dst)
}
