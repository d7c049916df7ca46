package parquet

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
)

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
	scale int
	text  []byte
	words []uint64 // of a long integer, the highest first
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
		return d.fromDigits(d.longDigits(stored, sign < 0))
	}
	m := int64(sign)
	for _, b := range stored {
		m = m<<8 | int64(b)
	}
	return d.fromInteger(m)
}

// longDigits does what math/big would, which allocates for each value.
func (d *decimal) longDigits(stored []byte, negative bool) []byte {
	const groupDigits, group = 18, 1e18
	var flip, carry uint64
	if negative { // −m is m with its bits flipped, plus 1
		flip, carry = 0xff, 1
	}
	d.words = append(d.words[:0], make([]uint64, (len(stored)+7)/8)...)
	for k, b := range slices.Backward(stored) {
		sum, place := (uint64(b)^flip)+carry, len(stored)-1-k
		d.words[len(d.words)-1-place/8] |= sum & 0xff << (8 * (place % 8))
		carry = sum >> 8
	}
	digits := d.text[:0] // from the last
	for words := d.words; len(words) > 0; {
		var rest uint64
		for k := range words {
			words[k], rest = bits.Div64(rest, words[k], group)
		}
		for range groupDigits {
			digits = append(digits, '0'+byte(rest%10))
			rest /= 10
		}
		if words[0] == 0 {
			words = words[1:]
		}
	}
	digits = bytes.TrimRight(digits, "0")
	if negative {
		digits = append(digits, '-')
	}
	slices.Reverse(digits)
	return digits
}

// fromDigits drops the zeros that a generous scale adds, since few digits parse faster.
func (d *decimal) fromDigits(digits []byte) float64 {
	end := max(len(bytes.TrimRight(digits, "0")), 1)
	d.text = strconv.AppendInt(append(digits[:end], 'e'), int64(len(digits)-end)-int64(d.scale), 10)
	if v, finite := number.Parse(d.text); finite {
		return v
	}
	return math.Inf(1)
}
