package number

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func checkLikeStrconv(t *testing.T, text string) {
	want, err := strconv.ParseFloat(text, 64)
	isDecimal := err == nil && strings.Trim(text, "0123456789+-.eE") == ""
	got, ok := Parse([]byte(text))
	if ok != isDecimal || ok && math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q: got %v, %v; want %v, %v", text, got, ok, want, isDecimal)
	}
}

func TestNumbersAreRoundedCorrectly(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 50_000 {
		v := math.Ldexp(rng.NormFloat64(), rng.IntN(130)-60)
		checkLikeStrconv(t, strconv.FormatFloat(v, "efg"[rng.IntN(3)], rng.IntN(24)-1, 64))
		checkLikeStrconv(t, fmt.Sprintf("%de%d", rng.Uint64()>>rng.IntN(64), 3-rng.IntN(35)))

		// The hard cases lie at and beside the midpoint of two floats.
		mid := new(big.Float).SetPrec(64).SetFloat64(v)
		mid.Add(mid, big.NewFloat((math.Nextafter(v, 0)-v)/2))
		checkLikeStrconv(t, mid.Text('e', 16+rng.IntN(4)))
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{
		"", "-", ".", "-0", "0e-30", "+.5", "5.", "1e", "1e+", "1E5x", "1.2.3", "0x1p2", "1_0", "inf", "1e309", "1e-400",
		"9007199254740993", "4503599627370496.5", "9999999999999999999", "18446744073709551617",
		"0.000000001234567890123456789", "1e18446744073709551616",
	} {
		f.Add(seed)
	}
	f.Fuzz(checkLikeStrconv)
}
