package inspect

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAGlanceClearsNothingThatACloserLookFinds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var cleared, found int
	for range 20_000 {
		values, grain := make([]float64, 3+random.IntN(80)), math.Pow(4, float64(random.IntN(4)-2))
		for i := range values {
			values[i] = 10 + math.Round(random.NormFloat64()/grain)*grain
		}
		odd := math.Round(10 + 30*random.NormFloat64()*random.Float64())
		for i := range min(random.IntN(9), len(values)) {
			values[i] = odd + float64(random.IntN(8)/7)
		}
		s := new(Rows).sample(values)
		_, clears := glance(values, 0)
		finds := s.column() != Column{} || s.wild() != nil
		switch {
		case clears && finds:
			t.Fatalf("cleared %v", values)
		case clears:
			cleared++
		case finds:
			found++
		}
	}
	if cleared < 1000 || found < 1000 {
		t.Errorf("only %d were cleared, and %d found", cleared, found)
	}
}
