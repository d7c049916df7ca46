package path

import (
	"sync"

	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// Report has the fields of sqrtreg.Progress.
type Report struct {
	Done, Total, Fold int
	MayEndEarly       bool
	Lambda            float64
	Route             objective.Route
	Step              *objective.Step
}

// Progress counts the fits of a call, and passes on reports one at a time. A nil
// Progress does nothing.
type Progress struct {
	tell        func(Report)
	turn        sync.Mutex
	done, total int
	open        bool
}

// NewProgress returns a Progress that reports to tell.
func NewProgress(tell func(Report)) *Progress { return &Progress{tell: tell} }

// expect announces a number of fits, or if the end is open an upper bound.
func (p *Progress) expect(fits int, open bool) {
	if p != nil {
		p.total, p.open = fits, open
	}
}

// oneMore announces that the next fit to finish is the last.
func (p *Progress) oneMore() {
	if p != nil && p.open {
		p.total, p.open = p.done+1, false
	}
}

// report passes on an iteration, or for a nil step counts a finished fit.
func (p *Progress) report(fold int, lambda float64, route objective.Route, step *objective.Step) {
	if p == nil {
		return
	}
	p.turn.Lock()
	defer p.turn.Unlock()
	if step == nil {
		p.done++
	}
	p.tell(Report{Done: p.done, Total: p.total, MayEndEarly: p.open && p.done < p.total, Fold: fold, Lambda: lambda, Route: route, Step: step})
}
