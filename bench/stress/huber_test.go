package main

import "testing"

// In these problems SSN-PMM has an empty working set, and only the intercept to move.
func TestHuberWithNoColumnToEnter(t *testing.T) {
	for _, seed := range []uint64{1711, 1915, 2411} {
		if o := attempt(entry{name: "huber", draw: (*dice).huberTrial}, seed, nil); o.verdict > unproved {
			t.Error(o)
		}
	}
}
