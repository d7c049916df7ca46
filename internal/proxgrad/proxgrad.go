// Package proxgrad is the proximal gradient method with Anderson's acceleration. It needs only
// products with the columns, so it serves large supports of groups and SLOPE, where a factor is
// dear to keep up. That works while the columns are well conditioned, which it finds out by trying.
package proxgrad

import (
	"context"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// Method minimises a convex function on a working set. With σ = ‖r‖ and the correlations c = −Xᵀr, a step is
//
//	β ← Prox(β + c/L), for the penalty times σ/L
//
// where L is about the largest curvature of ‖r‖²/2 that the steps have met.
type Method struct {
	set *driver.Set
	// rivalCost is the work of the method that would run in its place, as a share of k products
	// with the k rows of a support in the Gram matrix.
	rivalCost float64
	// expected is the number of steps that the next solve is likely to take.
	expected  int
	curvature float64 // L

	e *blas.Engine
	s *driver.System
	g objective.Function // by slot
	// at is the best point so far, from is where the next step begins, and next is where it ends.
	at, from, next point
	history        history

	step, values []float64
	support      []int
	certifier    objective.Certifier
}

// point holds β and then its correlations, by slot. Both are affine in β, so points can be mixed.
type point []float64

func (p point) beta() []float64         { return p[:len(p)/2] }
func (p point) correlations() []float64 { return p[len(p)/2:] }

const (
	// No solve is expected to take fewer than leastSteps, and none may take more than mostSteps.
	leastSteps, mostSteps = 20, 2000
	// Beside its product, a step takes as long for each column as reading so many entries.
	overheadPerColumn = 150
	// A step along which the curvature is below 2L lowers the objective. One above steepest·L is
	// taken again with a larger L, and each solve starts by trying a smaller one.
	steepest, relaxation = 1.5, 0.8
	// Steps are in proportion to ‖r‖. They stall once it has fallen to this share of its start.
	collapse = 0.1
	// Along a step below this share of ‖β‖, the correlations change by little more than rounding error.
	resolvedLength = 1e-10
	// The error that a solution may leave, over the target.
	accuracyShare = 0.5
)

// New returns the method, for the cost of its rival.
func New(set *driver.Set, rivalCost float64) *Method {
	return &Method{set: set, rivalCost: rivalCost, expected: leastSteps}
}

// Traits calls it incremental, since what it learns of a working set is kept.
func (m *Method) Traits() driver.Traits {
	return driver.Traits{Route: objective.ProximalGradient, Set: m.set, Incremental: true}
}

// Pays reports that a solve from a support of this size is likely to cost less than the rival's.
func (m *Method) Pays(support int) bool { return m.expected <= m.budget(support) }

// budget returns the number of steps that cost as much as a solve by the rival.
func (m *Method) budget(support int) int {
	rival := m.rivalCost * float64(support) * float64(support) * float64(m.set.Len())
	return int(min(rival/m.stepCost(support), mostSteps))
}

func (m *Method) stepCost(support int) float64 {
	product, _ := m.set.CorrelationCost(support)
	return product + overheadPerColumn*float64(m.set.Len()+1)
}

// Solve hands back its best point if the budget runs out. It then expects to need twice as many
// steps, and so leaves that point to the rival.
func (m *Method) Solve(ctx context.Context, e *blas.Engine, t *driver.Task) *driver.Solution {
	value := m.start(e, t)
	target := accuracyShare * t.Target
	// The error is about in proportion to the length of a step, and is measured only when that promises an end.
	errorPerLength := 0.0
	found, steps := new(driver.Solution), 0
	for ; !found.Met && steps < max(m.budget(len(m.support)), m.expected); steps++ {
		if ctx.Err() != nil || !(m.residual(m.at) > collapse*t.Residual) {
			return nil
		}
		found.Work += m.stepCost(len(m.support))
		mixed := m.history.mix(e, m.from)
		if !mixed {
			copy(m.from, m.at)
		}
		nextValue, length, curvature := m.takeStep()
		switch {
		case curvature > steepest*m.curvature:
			m.curvature = curvature
			m.history.forget()
			continue
		case mixed && !(nextValue <= value+m.noise()):
			m.history.forget()
			continue
		}
		m.at, m.next, value = m.next, m.at, nextValue
		m.history.add(m.at, m.step)
		if errorPerLength*length <= target {
			distance := m.distance(value)
			found.Met, errorPerLength = distance <= target, min(distance, 1)/length
		}
	}
	m.expected = max(steps, leastSteps)
	if !found.Met {
		m.expected *= 2
	}
	found.Start = m.set.Nonzeros(m.at.beta())
	return found
}

// start loads the task's guess, and returns its objective.
func (m *Method) start(e *blas.Engine, t *driver.Task) float64 {
	n := m.set.Len()
	columns := make([]int, n)
	for slot := range columns {
		columns[slot] = m.set.Column(slot)
	}
	m.e, m.s, m.g = e, m.set.System(&t.G.Norm), t.G.Restrict(columns)
	for _, p := range [...]*point{&m.at, &m.from, &m.next} {
		*p = linsolve.Resize(*p, 2*n)
	}
	m.step = linsolve.Resize(m.step, n)
	m.history.start(n)
	m.curvature = max(relaxation*m.curvature, blas.Dot(m.s.Norms, m.s.Norms)/float64(n))

	guess, _ := t.Guess()
	clear(m.at)
	for k, slot := range m.set.Slots(guess.Support) {
		m.at[slot] = guess.Coefficients[k]
	}
	m.correlate(m.at)
	return m.residual(m.at) + m.g.Penalty(m.at.beta())
}

func (m *Method) correlate(p point) {
	m.support, m.values = m.support[:0], m.values[:0]
	for slot, b := range p.beta() {
		if b != 0 {
			m.support, m.values = append(m.support, slot), append(m.values, b)
		}
	}
	m.set.Correlate(m.e, &m.g.Norm, p.correlations(), m.support, m.values)
}

// residual returns ‖r‖.
func (m *Method) residual(p point) float64 {
	return math.Sqrt(max(m.s.Squares-blas.Dot(p.beta(), m.s.Initial)-blas.Dot(p.beta(), p.correlations()), 0))
}

// takeStep sets next, and returns the objective there, the length of the step and the curvature along it.
func (m *Method) takeStep() (value, length, curvature float64) {
	z, beta, scale := m.step, m.next.beta(), m.residual(m.from)/m.curvature
	copy(z, m.from.beta())
	blas.Axpy(1/m.curvature, m.from.correlations(), z)
	m.g.Norm.Prox(beta, z, scale*m.g.Lambda, nil)
	// What the prox of a norm takes off z is a subgradient, and gives the norm without another sort.
	blas.Axpy(-1, beta, z)
	blas.Scale(1/(1+scale*m.g.Sigma), beta)
	penalty := blas.Dot(z, beta)/scale + m.g.Sigma/2*blas.Dot(beta, beta)
	m.correlate(m.next)

	copy(m.step, beta)
	blas.Axpy(-1, m.from.beta(), m.step)
	length = linsolve.Norm(m.step)
	if length > resolvedLength*linsolve.Norm(beta) {
		curvature = (blas.Dot(m.step, m.from.correlations()) - blas.Dot(m.step, m.next.correlations())) / (length * length)
	}
	return m.residual(m.next) + penalty, length, curvature
}

// noise is the rounding error of the objective.
func (m *Method) noise() float64 {
	return m.s.Noise(m.support, m.values, m.residual(m.at))
}

// distance judges the best point on the working set, by the dual point r/‖r‖.
func (m *Method) distance(value float64) float64 {
	beta, residual := m.at.beta(), m.residual(m.at)
	v := m.from.correlations()
	copy(v, m.at.correlations())
	blas.Scale(1/residual, v)
	fit := objective.Fit{Residual: residual, Loss: residual, Length: 1, Gain: residual + blas.Dot(beta, v)}
	return m.certifier.Judge(m.g, &objective.Evidence{Fit: fit, Objective: value, Beta: beta, V: v}).Distance
}
