package dataset

import (
	"math"
	"slices"
)

// An encoder turns the stored value of a predictor into its columns of X: it spreads a
// code into indicators, and puts in the means for a gap or a new level.
type encoder struct {
	*Column
	showsGaps bool  // in an indicator or as a level
	byCode    []int // the indicator of each level, or noIndicator
	ofGap     int
}

const (
	noIndicator  = -1 // the first of two levels
	anyIndicator = -2 // the level is not known, so each gets its share
)

func (t *table) encoder(c *column) *encoder {
	e := &encoder{Column: c.encoding, showsGaps: t.opts.missing() == MissingKeep && !c.absent, ofGap: anyIndicator}
	if len(e.Levels) == 0 {
		return e
	}
	byLevel := map[string]int{}
	for k, level := range e.indicators() {
		byLevel[level] = k
	}
	indicatorOf := func(level string) int {
		if k, found := byLevel[level]; found {
			return k
		}
		return noIndicator
	}
	for _, level := range c.levels {
		e.byCode = append(e.byCode, indicatorOf(level))
	}
	if e.showsGaps && slices.Contains(e.Levels, gapLevel) {
		e.ofGap = indicatorOf(gapLevel)
	}
	return e
}

func (e *encoder) indicator(code float64) int {
	switch {
	case code >= 0:
		return e.byCode[int(code)]
	case code == newLevel:
		return anyIndicator
	}
	return e.ofGap
}

// span returns the range of the predictor's columns outside which v gives zeros.
func (e *encoder) span(v float64) (from, to int) {
	switch {
	case len(e.Levels) == 0 && !math.IsNaN(v):
		return 0, 1
	case len(e.Levels) == 0 || e.indicator(v) == anyIndicator:
		return 0, e.width()
	}
	k := e.indicator(v)
	return max(k, 0), k + 1
}

// at returns what v gives in the predictor's column k.
func (e *encoder) at(k int, v float64) float64 {
	from, to := e.span(v)
	switch {
	case k < from || k >= to:
		return 0
	case len(e.Levels) == 0 && !math.IsNaN(v):
		return v
	case len(e.Levels) == 0 && k == 1 && e.showsGaps, len(e.Levels) > 0 && e.indicator(v) == k:
		return 1
	}
	return e.Means[k]
}
