package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/peers"
)

// A gridReport prints the entries of paths and cross-validation.
type gridReport struct {
	cell.Page
	problems, sizes []string
	entries         map[task]entry
}

func (r gridReport) print(limit time.Duration) {
	var tools []string
	for _, name := range peers.Lassos {
		version := ""
		for _, problem := range r.problems {
			version = cmp.Or(version, r.entries[task{problem, name, pathJob}].Version)
		}
		tools = append(tools, name+" "+cmp.Or(version, "did not run"))
	}
	r.Paragraph("Each tool has its defaults, an intercept and standardised columns. sqrtreg has StopEarly, unless it says all 100 points. "+
		"In brackets is the worst relative duality gap of its answers, on its own objective, computed apart from it. "+
		"A run is stopped after %v. Peers: %s.", limit, strings.Join(tools, ", "))
	r.Paragraph("### The path")
	r.againstPeers(pathJob)
	r.Paragraph("### Ten-fold cross-validation, with the final fit")
	r.againstPeers(cvJob)
	r.Paragraph("### Other ways to cross-validate")
	r.variants()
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
		cells := []string{problem, r.sizes[k], early.String(), whole.String()}
		var best entry
		for _, name := range peers.Lassos {
			e := of(name)
			cells = append(cells, e.String())
			if e.Seconds > 0 && (best.Seconds == 0 || e.Seconds < best.Seconds) {
				best = e
			}
		}
		r.Row(append(cells, over(&overEarly, glmnet, early), over(&overWhole, glmnet, whole), over(&bestOverEarly, best, early))...)
	}
	r.Paragraph("In geometric mean: glmnet over sqrtreg %v; over all 100 points %v; the best peer over sqrtreg %v.", overEarly, overWhole, bestOverEarly)
}

func (r gridReport) variants() {
	r.Header("problem", "ℓ1", "memory", "memory, all 100", "glmnet over one thread", "SCAD", "over ℓ1", "MCP", "over ℓ1")
	var serial, scad, mcp cell.Ratios
	for _, problem := range r.problems {
		of := func(tool string) entry { return r.entries[task{problem, tool, cvJob}] }
		memory := func(e entry) string {
			if e.Seconds == 0 {
				return ""
			}
			return cell.AtLeast(e.Stopped, cell.Megabytes(e.Allocated))
		}
		lasso := entry{Cost: of("early").Cost}
		r.Row(problem, lasso.String(), memory(lasso), memory(of("whole")), over(&serial, of("glmnet"), of("serial")),
			of("scad").String(), over(&scad, of("scad"), lasso), of("mcp").String(), over(&mcp, of("mcp"), lasso))
	}
	r.Paragraph("In geometric mean: glmnet over one thread %v; SCAD over ℓ1 %v; MCP over ℓ1 %v.", serial, scad, mcp)
}
