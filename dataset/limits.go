package dataset

import (
	"fmt"
	"math"
	"math/bits"
)

// The limits lie far above real use; docs/formats.md lists them.
const (
	maxRows         = math.MaxInt32 - 1 // sparse row indices are 32 bits
	maxColumns      = 1 << 28
	maxTableColumns = 1 << 23 // each has a name and a record of its own
	maxLineBytes    = 1 << 28
	maxLevels       = 10_000 // indicators are stored densely

	// maxEntries is 2³³ values (64 GiB), or 2²⁷ where addresses are 32 bits.
	maxEntries = 1 << (27 + 6*(bits.UintSize/64))

	// A sparse matrix costs memory for each row and column, even an empty one.
	// Past freeDimension, the file must hold entries in proportion.
	freeDimension     = 1 << 23
	dimensionPerEntry = 1000

	// Compressed data may expand freely to freeDecompressed bytes, and past that
	// by a ratio that tables of numbers do not reach.
	maxDecompressed  = 1 << 38
	freeDecompressed = 1 << 28
	maxExpansion     = 500
	maxWindowBytes   = 1 << 28 // history that a decompressor may keep
)

// checkShape refuses a matrix that is empty, or too long or wide to index.
func checkShape(rows, cols int64) error {
	switch {
	case rows < 1 || cols < 1:
		return fmt.Errorf("the matrix is %d × %d: it holds no data", rows, cols)
	case rows > maxRows || cols > maxColumns:
		return fmt.Errorf("the matrix is %d × %d; the limit is %d rows and %d columns", rows, cols, maxRows, maxColumns)
	}
	return nil
}

func checkEntries(entries int64) error {
	if entries > maxEntries {
		return fmt.Errorf("the matrix has %d entries; the limit is %d", entries, int64(maxEntries))
	}
	return nil
}

func checkDense(rows, cols int64) error {
	if err := checkShape(rows, cols); err != nil {
		return err
	}
	return checkEntries(rows * cols)
}

func checkSparse(rows, cols, entries int64) error {
	if err := checkShape(rows, cols); err != nil {
		return err
	}
	if err := checkEntries(entries); err != nil {
		return err
	}
	if limit := freeDimension + dimensionPerEntry*entries; max(rows, cols) > limit {
		return fmt.Errorf("the matrix is %d × %d with only %d entries; the limit for so few is %d rows or columns", rows, cols, entries, limit)
	}
	return nil
}
