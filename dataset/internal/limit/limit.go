// Package limit bounds what a file may hold, or claim to.
package limit

import (
	"fmt"
	"math"
	"math/bits"
)

// The limits lie far above real use; docs/formats.md lists them.
const (
	Rows         = math.MaxInt32 - 1 // sparse row indices are 32 bits
	Columns      = 1 << 28
	TableColumns = 1 << 23 // each has a name and a record of its own
	LineBytes    = 1 << 28
	Levels       = 10_000 // of one column

	// EmptyCells bounds the cells of empty rows, beyond one for each other cell.
	EmptyCells = 1 << 24

	// maxEntries is 2³³ values (64 GiB), or 2²⁷ where addresses are 32 bits.
	maxEntries = 1 << (27 + 6*(bits.UintSize/64))

	// A sparse matrix costs memory for each row and column, even an empty one.
	// Past freeDimension, the file must hold entries in proportion.
	freeDimension     = 1 << 23
	dimensionPerEntry = 1000

	// Compressed data may expand freely to freeDecompressed bytes, and past that
	// by a ratio that tables of numbers do not reach.
	freeDecompressed = 1 << 28
	maxExpansion     = 500
	WindowBytes      = 1 << 28 // history that a decompressor may keep
)

// CheckShape refuses a matrix that is empty, or too long or wide to index.
func CheckShape(rows, cols int64) error {
	switch {
	case rows < 1 || cols < 1:
		return fmt.Errorf("the matrix is %d × %d: it holds no data", rows, cols)
	case rows > Rows || cols > Columns:
		return fmt.Errorf("the matrix is %d × %d; the limit is %d rows and %d columns", rows, cols, Rows, Columns)
	}
	return nil
}

// CheckEntries refuses too many stored values.
func CheckEntries(entries int64) error {
	if entries > maxEntries {
		return fmt.Errorf("the matrix has %d entries; the limit is %d", entries, int64(maxEntries))
	}
	return nil
}

// CheckDense refuses a dense matrix that is empty or too large.
func CheckDense(rows, cols int64) error {
	if err := CheckShape(rows, cols); err != nil {
		return err
	}
	return CheckEntries(rows * cols)
}

// CheckSparse also refuses a shape out of proportion to the entries.
func CheckSparse(rows, cols, entries int64) error {
	if err := CheckShape(rows, cols); err != nil {
		return err
	}
	if err := CheckEntries(entries); err != nil {
		return err
	}
	if limit := freeDimension + dimensionPerEntry*entries; max(rows, cols) > limit {
		return fmt.Errorf("the matrix is %d × %d with only %d entries; the limit for so few is %d rows or columns", rows, cols, entries, limit)
	}
	return nil
}

// Unpacked returns the most bytes that so many compressed bytes may expand to.
func Unpacked(packed int64) int64 {
	return max(freeDecompressed, maxExpansion*packed)
}
