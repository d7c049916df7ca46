package infer

import (
	"fmt"
	"strings"
)

const (
	// Below fewClusters, clustered errors are known to run small (Cameron and Miller, 2015).
	fewClusters = 50
	// Below fewCarriers, a robust variance is in effect a mean of a handful of squares.
	fewCarriers = 5
	// listed is the most names that a sentence holds.
	listed = 5
)

// notes says where the intervals deserve less trust. It names the columns of least p first.
func (s *study) notes(tested []*Estimate) (notes []string) {
	switch {
	case s.group == nil:
	case float64(s.groups) == s.Data.Total:
		notes = append(notes, "Each row is a cluster of its own, so the errors allow only for uneven noise (HC1). Robust errors do that more safely.")
	case s.groups < fewClusters:
		notes = append(notes, fmt.Sprintf("There are only %d clusters. With fewer than %d, intervals tend to be too short.", s.groups, fewClusters))
	}
	var crowded, narrow, saturated []int
	for _, c := range tested {
		if c.spare < s.Data.Total/2 {
			crowded = append(crowded, c.Column)
		}
		if c.saturated {
			saturated = append(saturated, c.Column)
		}
		if s.Robust && c.carriers < fewCarriers && (s.group == nil || s.groups >= 2*fewCarriers) { // with fewer, the note above says it
			narrow = append(narrow, c.Column)
		}
	}
	if crowded != nil {
		notes = append(notes, fmt.Sprintf("The controls use up more than half of the rows, so few are left to measure the noise, for %s.", s.list(crowded)))
	}
	if narrow != nil {
		notes = append(notes, fmt.Sprintf("Fewer than %d %ss carry most of the estimate, so its interval may be too short, for %s.",
			fewCarriers, s.unit(), s.list(narrow)))
	}
	if saturated != nil {
		notes = append(notes, fmt.Sprintf("The rows are few for so many columns, so controls may be missed and intervals may be off, for %s.", s.list(saturated)))
	}
	return notes
}

// unit names what has noise of its own.
func (s *study) unit() string {
	if s.group != nil {
		return "cluster"
	}
	return "row"
}

// list names the first few of some columns.
func (s *study) list(columns []int) string {
	var names []string
	for _, j := range columns[:min(len(columns), listed)] {
		names = append(names, s.Name(j))
	}
	if len(columns) > listed {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(columns)-listed)
	}
	return strings.Join(names, ", ")
}
