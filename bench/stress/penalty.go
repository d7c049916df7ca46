package main

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/check/verify"
)

// penalty draws the kind of penalty, with no factors and no knee scale.
func (d *dice) penalty(n int) verify.Penalty {
	var p verify.Penalty
	name := "ℓ1"
	switch d.IntN(10) {
	case 0, 1, 2:
	case 3, 4:
		d.fold(&p)
	case 5:
		name, p.Labels = "group", d.labels(n)
	case 6:
		name, p.Labels = "sparse group", d.labels(n)
		p.L1Ratio = [...]float64{0.05, 0.5, 0.95, 1}[d.IntN(4)]
	case 7:
		name, p.Labels = "group", d.labels(n)
		d.fold(&p)
	default:
		name, p.Sorted, p.Weights = "SLOPE", true, d.fallingWeights(n)
	}
	if p.Fold != "" {
		name += " " + string(p.Fold)
	}
	d.note("%s", name)
	p.Positive = d.chance(0.15)
	if p.Positive {
		d.note("β ≥ 0")
	}
	return p
}

func (d *dice) fold(p *verify.Penalty) {
	p.Fold, p.Gamma = verify.SCAD, 2+d.between(0.1, 10)
	if d.chance(0.5) {
		p.Fold, p.Gamma = verify.MCP, p.Gamma-1
	}
}

// labels makes uneven groups, scattered over the columns half of the time.
func (d *dice) labels(n int) []int {
	var labels []int
	for largest := d.size(1, 20); len(labels) < n; {
		labels = append(labels, slices.Repeat([]int{len(labels)}, 1+d.IntN(largest))...)
	}
	if d.chance(0.5) {
		d.Shuffle(n, func(i, j int) { labels[i], labels[j] = labels[j], labels[i] })
	}
	return labels[:n]
}

// fallingWeights may have ties, and a tail of zeros.
func (d *dice) fallingWeights(n int) []float64 {
	spread := d.between(1.01, 30)
	weights := vector(n, func() float64 { return d.between(1, spread) })
	switch d.IntN(8) {
	case 0:
		d.note("tied weights")
		weights = vector(n, func() float64 { return float64(1 + d.IntN(3)) })
	case 1:
		d.note("zero weights")
		clear(weights[1+d.IntN(n):])
	}
	slices.Sort(weights)
	slices.Reverse(weights)
	return weights
}

// shareWithinGroups gives each column the value of its group's first.
func shareWithinGroups(values []float64, labels []int) []float64 {
	for j, label := range labels {
		values[j] = values[slices.Index(labels, label)]
	}
	return values
}
