package stats

// CountLabels counts the different labels among the rows of positive weight. Nil weights are all 1.
func CountLabels(labels []int, weights []float64) int {
	seen := map[int]bool{}
	for i, label := range labels {
		if weights == nil || weights[i] > 0 {
			seen[label] = true
		}
	}
	return len(seen)
}
