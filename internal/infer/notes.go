package infer

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

const (
	// Below fewClusters, clustered errors are known to run small (Cameron and Miller, 2015).
	fewClusters = 50
	// Below fewCarriers, a robust variance is in effect a mean of a handful of squares.
	fewCarriers = 5
	// FewestUnits is the number of groups from which they may be a panel's units.
	FewestUnits = 10
	// From this correlation between neighbours on, Newey and West's errors run small.
	persistent = 0.7
	// listed is the most names that a sentence holds.
	listed = 5
)

// Category is a set of indicators.
type Category struct {
	Name    string
	Columns []int
	// Labels returns one for each row.
	Labels func() []int
}

// notes says where the intervals deserve less trust. It names the columns of least p first.
func (s *study) notes(ctx context.Context, e *blas.Engine, tested []*Estimate) (notes []string) {
	about := func(sentence string, applies func(c *Estimate) bool) {
		var columns []int
		for _, c := range tested {
			if applies(c) {
				columns = append(columns, c.Column)
			}
		}
		if columns != nil {
			notes = append(notes, sentence+", for "+s.list(columns)+".")
		}
	}
	about("Selecting the controls moved the estimate by more than half a standard error, so least squares on all columns is reported",
		func(c *Estimate) bool { return c.OnAll && s.Controls == Guarded })
	about("Least squares on all columns gives no estimate, so the selected controls are unchecked",
		func(c *Estimate) bool { return c.unchecked })
	about("The columns are too many for leverages, so least squares on all has HC1 errors",
		func(c *Estimate) bool { return c.OnAll && s.takesLeverages() && s.all != nil && s.all.factored == nil })
	clusters := math.MaxInt
	if s.Noise == Clustered {
		clusters = s.fewestClusters()
	}
	switch {
	case float64(clusters) == s.Given.Total:
		notes = append(notes, "Each row is a cluster of its own, so the errors allow only for uneven noise (HC1). Robust errors do that more safely.")
	case clusters < fewClusters:
		notes = append(notes, fmt.Sprintf("There are only %d clusters. With fewer than %d, intervals tend to be too short.", clusters, fewClusters))
	}
	about("The two-way variance is not positive, so the larger one-way variance is reported", func(c *Estimate) bool { return c.oneWay })
	rows := s.Given.Total - float64(max(s.fixed-1, 0))
	about("The controls use up more than half of the rows, so few are left to measure the noise", func(c *Estimate) bool { return c.spare < rows/2 })
	if s.Noise != Classical && clusters >= 2*fewCarriers { // with fewer, the note above says it
		about(fmt.Sprintf("Fewer than %d %ss carry most of the estimate, so its interval may be too short", fewCarriers, s.unit()),
			func(c *Estimate) bool { return c.carriers < fewCarriers })
	}
	about("The rows are few for so many columns, so controls may be missed and intervals may be off", func(c *Estimate) bool { return c.saturated })
	if len(tested) == 0 || ctx.Err() != nil {
		return notes
	}
	residual := s.sharedResidual(ctx, e)
	return slices.Concat(notes, s.noteUnits(e, tested, residual), s.noteSerial(residual))
}

// sharedResidual returns what the shared controls leave of the response, row by row.
func (s *study) sharedResidual(ctx context.Context, e *blas.Engine) []float64 {
	switch {
	case s.Controls == All && s.all != nil:
		return s.all.residual
	case s.space.frame.Rows == 0:
		return s.base.span.residual
	}
	lifted := zeros(1, len(s.root))
	s.space.lift(ctx, e, asRow(s.base.span.residual), lifted, nil)
	return lifted.Data
}

func (s *study) noteSerial(residual []float64) []string {
	if len(s.clusters) > 1 { // neighbours may share a cluster of either way
		return nil
	}
	var labels []int
	if s.Noise == Clustered {
		labels = s.clusters[0].of
	}
	correlation, follow := stats.Serial(residual, s.root, labels)
	switch {
	case follow && s.Noise != Serial:
		return []string{fmt.Sprintf("Each residual follows the one before it (correlation %.2f), so the intervals may be far too short. "+
			"A time series needs hac errors (--errors hac), or differences if it wanders, and a panel needs clusters.", correlation)}
	case follow && correlation >= persistent:
		return []string{fmt.Sprintf("Each residual follows the one before it closely (correlation %.2f), as in a random walk. "+
			"No number of lags allows for that: use the differences between rows.", correlation)}
	}
	return nil
}

// noteUnits looks for clusters or a category that confound one of the first estimates: both
// the residuals and the column differ between the groups, and the column varies within them too.
func (s *study) noteUnits(e *blas.Engine, tested []*Estimate, residual []float64) []string {
	const mostBetween = 0.99
	confounded := func(g grouping, own []int) (columns []int) {
		if _, marked := s.between(g, residual); !marked {
			return nil
		}
		others := slices.DeleteFunc(slices.Clone(tested), func(c *Estimate) bool { return slices.Contains(own, c.Column) || own != nil && c.OnAll })
		x, given := zeros(1, len(s.root)), &space{x: s.Given.View, effects: s.effects}
		for _, c := range others[:min(len(others), listed)] {
			given.gather(e, x, []int{c.Column})
			if share, marked := s.between(g, x.Data); marked && share < mostBetween {
				columns = append(columns, c.Column)
			}
		}
		return columns
	}
	note := func(groups string, columns []int) []string {
		return []string{fmt.Sprintf("The %s look like a panel's units: they differ in the response and in %s. "+
			"Unless their effects are absorbed (--absorb, or Absorb), the estimates may be biased.", groups, s.list(columns))}
	}
	for _, c := range s.Categories {
		g := newGrouping(c.Labels(), s.Given.Weight)
		if columns := confounded(g, c.Columns); columns != nil {
			return note(fmt.Sprintf("%d levels of %s", g.count, c.Name), columns)
		}
	}
	for _, g := range s.clusters {
		if columns := confounded(g, nil); columns != nil {
			return note(fmt.Sprintf("%d clusters", g.count), columns)
		}
	}
	return nil
}

// between returns the share of a centred vector's squares that lies between some groups, and
// reports whether that is clearly more than chance gives, and enough to matter.
func (s *study) between(g grouping, x []float64) (share float64, marked bool) {
	const deviations, leastExcess = 3, 0.05
	across, within := float64(g.count-1), float64(s.Given.Count-g.count)
	if g.count < FewestUnits || within < 1 {
		return 0, false
	}
	sums, weights := make([]float64, g.count), make([]float64, g.count)
	for i, group := range g.of {
		sums[group] += s.root[i] * x[i]
		weights[group] += s.root[i] * s.root[i]
	}
	for group, sum := range sums {
		share += sum * sum / weights[group]
	}
	share /= blas.Dot(x, x)
	chance := across / (across + within)
	// The logarithm of Fisher's F has about this deviation.
	critical := math.Exp(deviations * math.Sqrt(2/across+2/within))
	return share, share/across > critical*(1-share)/within && share-chance > leastExcess*(1-chance)
}

// unit names what has noise of its own.
func (s *study) unit() string {
	if s.Noise == Clustered {
		return "cluster"
	}
	return "row"
}

func (s *study) list(columns []int) string { return List(columns, s.Name) }

// List names the first few of some columns.
func List(columns []int, name func(int) string) string {
	names := make([]string, len(columns))
	for k, j := range columns {
		names[k] = name(j)
	}
	return Join(names)
}

// Join lists the first few of some phrases, and counts the rest.
func Join(phrases []string) string {
	if len(phrases) > listed {
		return fmt.Sprintf("%s and %d more", strings.Join(phrases[:listed], ", "), len(phrases)-listed)
	}
	return strings.Join(phrases, ", ")
}
