package blas

// span is the range of indices [lo, hi).
type span struct{ lo, hi int }

func (s span) size() int { return s.hi - s.lo }

// of returns the entries of x in s. A nil x stays nil.
func (s span) of(x []float64) []float64 {
	if x == nil {
		return nil
	}
	return x[s.lo:s.hi]
}

// partition cuts [0, n) into count spans of step indices; the last may be shorter.
type partition struct{ n, step, count int }

// cut makes at most parts spans, and at least one, whose step is a multiple of align.
func cut(n, parts, align int) partition {
	step := max(ceilDiv(ceilDiv(n, max(parts, 1)), align), 1) * align
	return partition{n, step, max(ceilDiv(n, step), 1)}
}

// cutBelow makes even spans of at most limit indices, itself a multiple of align.
func cutBelow(n, limit, align int) partition {
	if n <= limit {
		return partition{n, limit, 1}
	}
	return cut(n, ceilDiv(n, limit), align)
}

func (p partition) span(i int) span { return span{i * p.step, min((i+1)*p.step, p.n)} }

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// partsFor returns how many parts of at least grain the work makes, between 1
// and limit. It is a power of two below the limit, which shares out evenly.
func partsFor(work, grain float64, limit int) int {
	parts := 1
	for 2*parts <= limit && float64(2*parts)*grain <= work {
		parts *= 2
	}
	return parts
}
