package pmm

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
)

const (
	// A round has places for this many newcomers, or growth times the support.
	newcomers, growth = 100, 2
	// A member stays while it would be in the model at this share of λ.
	keepShare = 0.95
	// Beyond this share of the columns, the rest cost less than another round would.
	nearlyAll = 0.9
)

// candidates are the columns that compete for the working set.
type candidates struct {
	columns  []int // nil for all
	g        objective.Function
	proposer *proposer
	// v may be an estimate. entries counts the values of X that make it exact.
	v, norms, slack []float64
	entries         float64
	copied          bool // whether they are read from a copy
}

func (f *candidates) rank(e *blas.Engine) {
	g := f.g
	if g.Lambda = max(g.Lambda, f.proposer.level); g.Norm.Separable != nil {
		boxOf(g).slacks(e, f.slack, f.v, f.norms)
	} else {
		g.Norm.Screener.Slack(f.slack, f.v, f.norms, g.Lambda)
	}
}

func (f *candidates) position(column int) int {
	if f.columns != nil {
		column, _ = slices.BinarySearch(f.columns, column)
	}
	return column
}

// openings describe the next working set. Of its places for newcomers, at most
// spare go to columns that violate nothing.
type openings struct {
	kept          []int
	places, spare int
}

// choose follows rank, and returns the kept columns and the others of least slack.
func (f *candidates) choose(v openings) []int {
	kept, places := v.kept, v.places
	if len(kept)+2*places >= len(f.slack) { // the rest is not worth another round
		places *= 2
	}
	// Equal columns are common in expansions. For a separable norm one of them does
	// the work of all, and the others would crowd the set.
	var twins *twinFilter
	if f.g.Norm.Separable != nil && f.g.Sigma == 0 {
		twins = &twinFilter{f, make(map[uint64]int, len(kept)+4*places)}
	}
	for _, j := range kept {
		twins.admits(f.position(j))
		f.slack[f.position(j)] = math.Inf(1)
	}
	if v.spare < places {
		wanted := v.spare
		for _, slack := range f.slack {
			if slack <= 0 {
				wanted++
			}
		}
		if float64(len(kept)+wanted) < nearlyAll*float64(len(f.slack)) {
			places = min(places, wanted)
		}
	}
	columns := leastSlack(f.slack, places, twins)
	if f.columns != nil {
		columns = linsolve.Pick(f.columns, columns)
	}
	columns = append(columns, kept...)
	slices.Sort(columns)
	return columns
}

// wholeBlocks returns the least working set for a norm that holds these columns.
func (s *method) wholeBlocks(norm penalty.Norm, columns []int) []int {
	if norm.Screener == nil {
		return linsolve.Positions(len(s.data.Norms))
	}
	if norm.Separable != nil || norm.Blocks == nil || len(columns) == 0 {
		return columns
	}
	used := s.scratch
	clear(used)
	for _, j := range columns {
		used[j] = 1
	}
	norm.Blocks.Equalise(used)
	var whole []int
	for j, share := range used {
		if share > 0 {
			whole = append(whole, j)
		}
	}
	return whole
}

// openings keeps the support and the members that are nearly in it. After idle rounds
// it keeps all and opens more places, which breaks any cycle.
func (s *method) openings(g objective.Function, least, idle int) openings {
	var kept []int
	support := 0
	it := &s.current
	local := g.Restrict(it.columns).Norm
	slack, used := make([]float64, len(it.Beta)), make([]float64, len(it.Beta))
	if local.Screener != nil {
		local.Screener.Slack(slack, it.V, linsolve.Pick(s.data.Norms, it.columns), keepShare*max(g.Lambda, s.proposer.level))
	}
	for k, b := range it.Beta {
		if b != 0 {
			used[k] = 1
			support++
		}
	}
	if local.Blocks != nil {
		local.Blocks.Equalise(used)
	}
	for k, j := range it.columns {
		if used[k] > 0 || slack[k] <= 0 || idle > 0 {
			kept = append(kept, j)
		}
	}
	places := growth * support
	if s.proposer.traced != nil { // each newcomer costs a row of products, and near full rank few will stay
		places = min(places, max(support, s.data.Rank()-support)/4)
	}
	v := openings{kept, max(least, places) << idle, math.MaxInt}
	if size := len(kept) + v.places; idle == 0 && s.compresses(len(kept)) {
		// Each newcomer costs a row of the Gram matrix. A guess may cost as much as it could save.
		v.spare = 1 + int(min(entryCost*float64(len(s.data.Norms))/float64(size), float64(2*v.places)))
	}
	return v
}
