package number

import (
	"bytes"
	"math"
	"math/bits"
	"strconv"
)

// A uint64 holds any 19 digits, and powers of 5 up to 5²⁷. A float64 holds
// powers of 10 up to 10²².
const (
	exactDigits = 19
	exactPlaces = 27
	floatPlaces = 22
)

var powersOf5 = func() (p [exactPlaces + 1]uint64) {
	p[0] = 1
	for k := range exactPlaces {
		p[k+1] = 5 * p[k]
	}
	return p
}()

// Parse reads a finite number as programs write it.
func Parse(text []byte) (float64, bool) { return parseDecimal(text, '.') }

// parseDecimal reads [sign] digits [mark digits] [e [sign] digits] to the same
// value as strconv.ParseFloat, which it leaves the uncommon cases to. It is
// here because it is faster, takes either mark, and turns down a word without
// allocating.
func parseDecimal(text []byte, mark byte) (float64, bool) {
	sign, rest := cutSign(text)
	mantissa, whole := appendDigits(0, rest)
	rest, places := rest[whole:], 0
	if len(rest) > 0 && rest[0] == mark {
		mantissa, places = appendDigits(mantissa, rest[1:])
		rest = rest[1+places:]
		if places == 0 && mark == ',' {
			return 0, false // a number in a list
		}
	}
	digits := whole + places
	if digits == 0 {
		return 0, false
	}
	exact := digits <= exactDigits || digits-leadingZeros(text, mark) <= exactDigits
	if len(rest) > 0 {
		direction, power := cutSign(rest[1:])
		exponent, n := appendDigits(0, power)
		if rest[0]|0x20 != 'e' || n == 0 || n < len(power) {
			return 0, false
		}
		exact = exact && n <= 3
		places -= int(direction) * int(exponent)
	}
	if exact && places >= 0 && places <= exactPlaces {
		return sign * divideByPowerOf10(mantissa, places), true
	}
	return parseSlowly(text, mark)
}

func cutSign(text []byte) (sign float64, rest []byte) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return float64(',' - int(text[0])), text[1:] // ',' lies between '+' and '-'
	}
	return 1, text
}

// appendDigits extends m by the n digits that start text. It may overflow.
func appendDigits(m uint64, text []byte) (_ uint64, n int) {
	for n < len(text) && IsDigit(text[n]) {
		m = 10*m + uint64(text[n]-'0')
		n++
	}
	return m, n
}

func leadingZeros(text []byte, mark byte) (n int) {
	_, text = cutSign(text)
	for _, b := range text {
		if b == '0' {
			n++
		} else if b != mark {
			break
		}
	}
	return n
}

// divideByPowerOf10 returns m/10ᵏ = (m/5ᵏ)·2⁻ᵏ, correctly rounded. The integer
// quotient has 62 or 63 bits, and its last bit records any remainder, so that
// rounding it to 53 bits rounds the true quotient.
func divideByPowerOf10(m uint64, k int) float64 {
	if m <= 1<<53 && k <= floatPlaces { // both are floats, so the division rounds once
		return float64(int64(m)) / math.Pow10(k)
	}
	d := powersOf5[k]
	mShift, dShift := bits.LeadingZeros64(m), bits.LeadingZeros64(d)
	m, d = m<<mShift, d<<dShift
	quotient, remainder := bits.Div64(m>>2, m<<62, d)
	const exponentBias, fractionBits = 1023, 52
	scale := math.Float64frombits(uint64(exponentBias+dShift-mShift-62-k) << fractionBits)
	return float64(int64(quotient|min(remainder, 1))) * scale
}

func parseSlowly(text []byte, mark byte) (float64, bool) {
	const usualLength = 32 // keeps the copy off the heap
	plain := append(make([]byte, 0, usualLength), text...)
	if i := bytes.IndexByte(plain, mark); i >= 0 {
		plain[i] = '.'
	}
	v, err := strconv.ParseFloat(string(plain), 64)
	return v, err == nil
}
