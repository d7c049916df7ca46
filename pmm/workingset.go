package pmm

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/sparsecore"
	"github.com/sqrtreg/sqrtreg/ssn"
)

const (
	// A round has places for this many newcomers, or growth times the support.
	newcomers, growth = 100, 2
	// A member stays while it would be in the model at this share of λ.
	keepShare = 0.95
)

// field is the columns that compete for the working set.
type field struct {
	columns []int // nil for all
	g       objective.Function
	// v may be an estimate. entries counts the values of X that make it exact.
	v, norms, slack []float64
	entries         float64
}

func (f *field) rank() { f.g.Norm.(sparsecore.Screener).Slack(f.slack, f.v, f.norms, f.g.Lambda) }

func (f *field) position(column int) int {
	if f.columns != nil {
		column, _ = slices.BinarySearch(f.columns, column)
	}
	return column
}

// vacancy describes the next working set. Of its places for newcomers, at most
// spare go to columns that violate nothing.
type vacancy struct {
	kept          []int
	places, spare int
}

// choose follows rank, and returns the kept columns and the others of least slack.
func (f *field) choose(v vacancy) []int {
	kept, places := v.kept, v.places
	if len(kept)+2*places >= len(f.slack) { // the rest is not worth another round
		places *= 2
	}
	// Equal columns are common in expansions. For a separable norm one of them does
	// the work of all, and the others would crowd the set.
	var twins *twinFilter
	if _, single := f.g.Convex().Norm.(separable); single && f.g.Sigma == 0 {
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
		places = min(places, wanted)
	}
	columns := leastSlack(f.slack, places, twins)
	if f.columns != nil {
		columns = pick(f.columns, columns)
	}
	columns = append(columns, kept...)
	slices.Sort(columns)
	return columns
}

// wholeBlocks returns the least working set for a norm that holds these columns.
func (s *Solver) wholeBlocks(norm sparsecore.Norm, columns []int) []int {
	if _, screens := norm.(sparsecore.Screener); !screens {
		return span(len(s.view.Norms))
	}
	blocks, blockwise := norm.(ssn.Blockwise)
	if _, single := norm.(separable); single || !blockwise || len(columns) == 0 {
		return columns
	}
	used := s.screen.slack
	clear(used)
	for _, j := range columns {
		used[j] = 1
	}
	blocks.Equalise(used)
	var whole []int
	for j, share := range used {
		if share > 0 {
			whole = append(whole, j)
		}
	}
	return whole
}

// separable is a norm whose blocks are single columns.
type separable interface{ Separable() }

// vacancy keeps the support and the members that are nearly in it. After idle rounds
// it keeps all and opens more places, which breaks any cycle.
func (s *Solver) vacancy(g objective.Function, idle int) vacancy {
	var kept []int
	support := 0
	it := &s.current
	local := g.Restrict(it.columns).Norm
	slack, used := make([]float64, len(it.Beta)), make([]float64, len(it.Beta))
	if screener, ok := local.(sparsecore.Screener); ok {
		screener.Slack(slack, it.V, pick(s.view.Norms, it.columns), keepShare*g.Lambda)
	}
	for k, b := range it.Beta {
		if b != 0 {
			used[k] = 1
			support++
		}
	}
	if blocks, ok := local.(ssn.Blockwise); ok {
		blocks.Equalise(used)
	}
	for k, j := range it.columns {
		if used[k] > 0 || slack[k] <= 0 || idle > 0 {
			kept = append(kept, j)
		}
	}
	v := vacancy{kept, max(newcomers, growth*support) << idle, math.MaxInt}
	if size := len(kept) + v.places; idle == 0 && s.compresses(len(kept)) {
		// Each newcomer costs a row of the Gram matrix. A guess may cost as much as it could save.
		v.spare = 1 + int(min(entryCost*float64(len(s.view.Norms))/float64(size), float64(2*v.places)))
	}
	return v
}
