package infer

import (
	"testing"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestStudentsLawAgreesWithSciPy(t *testing.T) {
	for _, c := range []struct{ t, df, p float64 }{
		{0.3, 1, 0.814452841844515}, {12, 1, 0.0529293521191798}, {2, 5, 0.101939478829858}, {30, 81, 1.24637634595799e-45},
		{1.5, 1e6, 0.133614718236793}, {0.5, 1e7, 0.617075088454015}, {5, 9e6, 5.73313881258119e-07}, {2, 1e12, 0.0455002638966283},
	} {
		testenv.Near(t, "the p-value", tail(-c.t, c.df), c.p, 1e-7*c.p)
		if c.p > 1e-9 {
			testenv.Near(t, "the critical value", critical(1-c.p, c.df), c.t, 1e-7*c.t)
		}
	}
}

func TestAdjustmentsAgreeWithStatsmodels(t *testing.T) {
	for name, c := range map[string]struct {
		adjust Adjustment
		want   []float64
	}{
		"holm": {Holm, []float64{0.006, 0.055, 0.055, 0.12, 0.6, 0.9}},
		"bh":   {BenjaminiHochberg, []float64{0.006, 0.024, 0.024, 0.06, 0.36, 0.9}},
	} {
		for _, finished := range []int{6, 4} {
			p := []float64{0.001, 0.011, 0.012, 0.04, 0.3, 0.9}[:finished]
			c.adjust(p, 6)
			testenv.AllNear(t, name, p, c.want[:finished], 1e-15)
		}
	}
}
