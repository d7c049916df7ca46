package propose

// Renumber follows a working set whose columns have changed slots, or left. The column of
// slot i is now in slot moved[i], or gone for −1. It reports false, and changes nothing, if
// a column of the support is gone.
func (t *Tracer) Renumber(moved []int, slots int) bool {
	for _, slot := range t.factor.slots {
		if slot >= 0 && moved[slot] < 0 {
			return false
		}
	}
	beta, slopes, place := make([]float64, slots), make([]float64, slots), grown([]int(nil), slots, -1)
	for position, slot := range t.factor.slots {
		if slot >= 0 {
			to := moved[slot]
			beta[to], slopes[to], place[to], t.factor.slots[position] = t.beta[slot], t.slopes[slot], position, to
		}
	}
	t.beta, t.slopes, t.factor.place = beta, slopes, place
	t.pull, t.earlier = t.pull[:0], t.earlier[:0]
	return true
}
