package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/peers"
	"github.com/sqrtreg/sqrtreg/bench/internal/trial"
)

// A gridReport prints the entries of paths and cross-validation.
type gridReport struct {
	cell.Page
	problems, sizes []string
	entries         map[task]entry
}

func (r gridReport) print(limit time.Duration) {
	var tools []string
	for _, name := range slices.Concat(peers.Lassos, peers.Specialists) {
		version := ""
		for t, e := range r.entries {
			if t.Tool == name {
				version = cmp.Or(version, e.Version)
			}
		}
		tools = append(tools, name+" "+cmp.Or(version, "did not run"))
	}
	r.Paragraph("Each tool has its defaults, an intercept and standardised columns. sqrtreg has StopEarly, unless it says all 100 points. "+
		"In brackets is the worst relative duality gap of its answers, on its own objective, computed apart from it. "+
		"A group is %d neighbouring columns. The ridge is 1, against glmnet's α = 0.5, and adelie's group grid goes down to 0.01·λmax. "+
		"A run is stopped after %v. Peers: %s.", trial.GroupSize, limit, strings.Join(tools, ", "))
	r.Paragraph("### The path")
	r.againstPeers(pathJob)
	r.Paragraph("### Ten-fold cross-validation, with the final fit")
	r.againstPeers(cvJob)
	r.Paragraph("### Its memory, and its time on one thread")
	r.variants()
	for _, penalty := range otherPenalties {
		r.otherPenalty(penalty)
	}
}

func (e entry) String() string {
	switch {
	case e.Seconds == 0:
		return ""
	case e.Points == 0:
		return e.Time()
	}
	return fmt.Sprintf("%s (%.0e)", e.Time(), e.Gap)
}

// over adds the ratio of two times, if both are known, and marks what a cap makes of it.
func over(all *cell.Ratios, a, b entry) string {
	switch {
	case a.Seconds == 0 || b.Seconds == 0 || a.Stopped && b.Stopped:
		return ""
	case b.Stopped:
		return "< " + all.Add(a.Seconds/b.Seconds)
	}
	return cell.AtLeast(a.Stopped, all.Add(a.Seconds/b.Seconds))
}

func (r gridReport) againstPeers(job string) {
	r.Header(slices.Concat([]string{"problem", "size", "sqrtreg", "all 100 points"}, peers.Lassos,
		[]string{"glmnet over sqrtreg", "over all 100", "best peer over sqrtreg"})...)
	var overEarly, overWhole, bestOverEarly cell.Ratios
	for k, problem := range r.problems {
		of := func(tool string) entry { return r.entries[task{problem, tool, job}] }
		early, whole, glmnet := of("early"), of("whole"), of("glmnet")
		theirs, best := r.peerCells(problem, job, peers.Lassos)
		cells := append([]string{problem, r.sizes[k], early.String(), whole.String()}, theirs...)
		r.Row(append(cells, over(&overEarly, glmnet, early), over(&overWhole, glmnet, whole), over(&bestOverEarly, best, early))...)
	}
	r.Paragraph("In geometric mean: glmnet over sqrtreg %v; over all 100 points %v; the best peer over sqrtreg %v.", overEarly, overWhole, bestOverEarly)
}

func (r gridReport) variants() {
	r.Header("problem", "ℓ1", "memory", "memory, all 100", "glmnet over one thread")
	var serial cell.Ratios
	for _, problem := range r.problems {
		of := func(tool string) entry { return r.entries[task{problem, tool, cvJob}] }
		memory := func(e entry) string {
			if e.Seconds == 0 {
				return ""
			}
			return cell.AtLeast(e.Stopped, cell.Megabytes(e.Allocated))
		}
		lasso := entry{Cost: of("early").Cost}
		r.Row(problem, lasso.String(), memory(lasso), memory(of("whole")), over(&serial, of("glmnet"), of("serial")))
	}
	r.Paragraph("In geometric mean: glmnet over one thread %v.", serial)
}

// otherPenalty prints nothing of a penalty that was not timed.
func (r gridReport) otherPenalty(penalty string) {
	if !slices.ContainsFunc(r.problems, func(problem string) bool { return r.entries[task{problem, penalty, cvJob}].Seconds > 0 }) {
		return
	}
	r.Paragraph("### Cross-validation with the penalty %s", penalty)
	r.Header(slices.Concat([]string{"problem", "sqrtreg", "over ℓ1"}, peers.With[penalty], []string{speedupColumn})...)
	var overLasso, speedups cell.Ratios
	for _, problem := range r.problems {
		ours := r.entries[task{problem, penalty, cvJob}]
		theirs, best := r.peerCells(problem, penalty, peers.With[penalty])
		cells := []string{problem, ours.String(), over(&overLasso, ours, r.entries[task{problem, "early", cvJob}])}
		r.Row(slices.Concat(cells, theirs, []string{over(&speedups, best, ours)})...)
	}
	r.Paragraph("In geometric mean: over ℓ1 %v; the best peer over sqrtreg %v.", overLasso, speedups)
}

// peerCells has a cell for each of some peers. The best is the fastest of those that ran.
func (r gridReport) peerCells(problem, job string, names []string) (cells []string, best entry) {
	for _, name := range names {
		e := r.entries[task{problem, name, job}]
		cells = append(cells, e.String())
		if e.Seconds > 0 && (best.Seconds == 0 || e.Seconds < best.Seconds) {
			best = e
		}
	}
	return cells, best
}
