package cores

import "testing"

func TestCoresCountAsIdleFromHalfOn(t *testing.T) {
	for _, c := range []struct {
		launcher  string
		processes []string
		want      int
	}{
		{"ff", []string{"01", "02"}, 6},
		{"3", []string{"1"}, 1},
		{"3", []string{"1", "2"}, 0},
		{"ff", []string{"ff", "ff"}, 0},
		{"ff", []string{"07", "38"}, 0},
		{"ffffffffffffffffff", []string{"1"}, 71},
		{"", []string{""}, 0},
	} {
		if got := Idle(c.launcher, c.processes); got != c.want {
			t.Errorf("%v: got %d", c, got)
		}
	}
}
