package frontend

import "testing"

func TestARowOfXIsFoundAmongTheDataRows(t *testing.T) {
	for row, want := range []int{2, 3, 5, 8, 9} {
		if got := DataRow(row, []int{0, 1, 4, 6, 7}); got != want {
			t.Errorf("row %d of X is data row %d, not %d", row, got, want)
		}
	}
}
