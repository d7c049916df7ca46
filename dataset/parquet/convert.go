package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
)

// A converter fills numbers from the values that start at first.
type converter func(numbers []float64, v *values, first int)

func fromFloat64(numbers []float64, v *values, first int) {
	data := v.data[8*first:]
	for k := range numbers {
		numbers[k] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*k:]))
	}
}

func fromFloat32(numbers []float64, v *values, first int) {
	data := v.data[4*first:]
	for k := range numbers {
		numbers[k] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*k:])))
	}
}

func fromFloat16(numbers []float64, v *values, first int) {
	for k := range numbers {
		numbers[k] = npy.FromHalf(binary.LittleEndian.Uint16(v.at(first + k)))
	}
}

func from32Bits[T int32 | uint32](numbers []float64, v *values, first int) {
	data := v.data[4*first:]
	for k := range numbers {
		numbers[k] = float64(T(binary.LittleEndian.Uint32(data[4*k:])))
	}
}

func from64Bits[T int64 | uint64](numbers []float64, v *values, first int) {
	data := v.data[8*first:]
	for k := range numbers {
		numbers[k] = float64(T(binary.LittleEndian.Uint64(data[8*k:])))
	}
}

func integerConverter(width int, signed bool) converter {
	switch {
	case width == 4 && signed:
		return from32Bits[int32]
	case width == 4:
		return from32Bits[uint32]
	case signed:
		return from64Bits[int64]
	}
	return from64Bits[uint64]
}

// A speller appends the text of a stored value.
type speller func(text, stored []byte) []byte

// spellBoolean writes what pandas writes to a CSV file.
func spellBoolean(text, stored []byte) []byte {
	if stored[0] == 0 {
		return append(text, "False"...)
	}
	return append(text, "True"...)
}

func spellUUID(text, id []byte) []byte {
	return fmt.Appendf(text, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}

// spellBytes keeps different values apart even if they are no text.
func spellBytes(text, stored []byte) []byte {
	if utf8.Valid(stored) {
		return append(text, stored...)
	}
	return hex.AppendEncode(append(text, `\x`...), stored)
}
