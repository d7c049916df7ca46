package cell

import "testing"

func TestFiguresAndMeans(t *testing.T) {
	for want, got := range map[string]string{
		"0.00123": Figure(0.001234), "12.3": Figure(12.34), "1235": Figure(1234.6), "2.50 ms": Duration(0.0025),
		"4.00 (2 values, from 2.00 to 8.00)": Ratios{2, 8}.String(),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
