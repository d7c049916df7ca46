package cells

import (
	"math"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
)

// Gaps are a user's own marks for a missing value. The zero value has none.
type Gaps struct {
	spellings []string
	Codes     []float64 // the values of those that are numbers
}

// NewGaps takes words such as "unknown", and codes such as "-200".
func NewGaps(marks []string) (g Gaps) {
	for _, mark := range marks {
		mark = strings.TrimSpace(mark)
		g.spellings = append(g.spellings, mark)
		if code, ok := number.Parse([]byte(mark)); ok {
			g.Codes = append(g.Codes, code)
		}
	}
	return g
}

// HasText reports whether a cell is one of the marks, or a code in another notation.
func (g *Gaps) HasText(cell []byte, notation number.Notation) bool {
	for _, spelling := range g.spellings {
		if string(cell) == spelling {
			return true
		}
	}
	if len(g.Codes) == 0 {
		return false
	}
	v, ok := notation.Parse(cell)
	return ok && g.HasValue(v)
}

// HasValue reports whether v is one of the codes, or a code with a fraction as float32 holds it.
func (g *Gaps) HasValue(v float64) bool {
	return slices.ContainsFunc(g.Codes, func(code float64) bool {
		return v == code || v == float64(float32(code)) && v != math.Trunc(v)
	})
}
