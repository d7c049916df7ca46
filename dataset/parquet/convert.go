package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"unicode/utf8"

	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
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

// decimalConverter reads m·10⁻ˢᶜᵃˡᵉ to the float that its text would give. The
// integer m is a machine word, or else big-endian bytes in two's complement.
func decimalConverter(scale int, isWord bool) converter {
	return func(numbers []float64, v *values, first int) {
		d := decimal{scale: scale}
		for k := range numbers {
			switch stored := v.at(first + k); {
			case !isWord:
				numbers[k] = d.fromBytes(stored)
			case len(stored) == 4:
				numbers[k] = d.fromInteger(int64(int32(binary.LittleEndian.Uint32(stored))))
			default:
				numbers[k] = d.fromInteger(int64(binary.LittleEndian.Uint64(stored)))
			}
		}
	}
}

// A float64 holds integers up to 2⁵³ and powers of 10 up to 10²², and overflows
// at an integer of 128 bytes.
const (
	exactInteger  = 1 << 53
	exactScale    = 22
	overflowBytes = 128
)

type decimal struct {
	scale       int
	text        []byte
	long, power big.Int
}

func (d *decimal) fromInteger(m int64) float64 {
	if -exactInteger <= m && m <= exactInteger && 0 <= d.scale && d.scale <= exactScale {
		return float64(m) / math.Pow10(d.scale) // rounds once
	}
	return d.fromDigits(strconv.AppendInt(d.text[:0], m, 10))
}

func (d *decimal) fromBytes(stored []byte) float64 {
	if len(stored) == 0 {
		return 0
	}
	sign := int8(stored[0]) >> 7 // 0 or −1
	for len(stored) > 8 && int8(stored[0]) == sign && int8(stored[1])>>7 == sign {
		stored = stored[1:]
	}
	switch {
	case len(stored) > overflowBytes:
		return math.Inf(int(sign))
	case len(stored) > 8:
		if d.long.SetBytes(stored); sign < 0 {
			d.long.Sub(&d.long, d.power.Lsh(d.power.SetInt64(1), uint(8*len(stored))))
		}
		return d.fromDigits(d.long.Append(d.text[:0], 10))
	}
	m := int64(sign)
	for _, b := range stored {
		m = m<<8 | int64(b)
	}
	return d.fromInteger(m)
}

func (d *decimal) fromDigits(digits []byte) float64 {
	d.text = strconv.AppendInt(append(digits, 'e'), -int64(d.scale), 10)
	if v, finite := number.Parse(d.text); finite {
		return v
	}
	return math.Inf(1)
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
