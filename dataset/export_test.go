package dataset

import "testing"

// ShrinkBatches makes streams deliver some tens of rows at a time, until the test ends.
func ShrinkBatches(t *testing.T) {
	usual := batchValues
	batchValues = 16
	t.Cleanup(func() { batchValues = usual })
}
