package limit

// A run of equal values packs into a few bytes, but each takes eight in a matrix.
// Past freeValues, a file may hold about as many as compressed text of its size.
const (
	freeValues    = 1 << 25
	valuesPerByte = 256
)

// Values returns the most values that a binary file of the given size may hold.
func Values(size int64) int64 { return max(freeValues, valuesPerByte*size) }
