package path

import (
	"sync"

	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// Report has the fields of sqrtreg.Progress.
type Report struct {
	Done, Total, Fold int
	Lambda            float64
	Step              *objective.Step
}

// Progress counts the fits of a call, and passes on reports one at a time. A nil
// Progress does nothing.
type Progress struct {
	tell        func(Report)
	turn        sync.Mutex
	done, total int
}

// NewProgress returns a Progress that reports to tell.
func NewProgress(tell func(Report)) *Progress { return &Progress{tell: tell} }

func (p *Progress) expect(fits int) {
	if p != nil {
		p.total = fits
	}
}

// report passes on an iteration, or for a nil step counts a finished fit.
func (p *Progress) report(fold int, lambda float64, step *objective.Step) {
	if p == nil {
		return
	}
	p.turn.Lock()
	defer p.turn.Unlock()
	if step == nil {
		p.done++
	}
	p.tell(Report{Done: p.done, Total: p.total, Fold: fold, Lambda: lambda, Step: step})
}
