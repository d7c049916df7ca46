package stats

import (
	"math"
	"math/rand/v2"
	"testing"
)

func autoregression(random *rand.Rand, rows int, rho float64) []float64 {
	r := make([]float64, rows)
	for i := 1; i < rows; i++ {
		r[i] = rho*r[i-1] + random.NormFloat64()
	}
	return r
}

func TestSerialFindsAnAutoregression(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, rho := range []float64{-0.8, 0, 0.2, 0.5, 0.9} {
		got, follow := Serial(autoregression(random, 5000, rho), nil, nil)
		if math.Abs(got-rho) > 0.04 || follow != (rho > leastSerial) {
			t.Errorf("ρ = %v: got %v, %v", rho, got, follow)
		}
	}
	if _, follow := Serial(make([]float64, 50), nil, nil); follow {
		t.Error("residuals of 0 follow one another")
	}
}

func TestSerialIsRareOnIndependentHeavyTails(t *testing.T) {
	random, alarms := rand.New(rand.NewPCG(2, 2)), 0
	for k := range 2000 {
		r := make([]float64, 10+k%200)
		for i := range r {
			r[i] = random.NormFloat64() / random.NormFloat64()
		}
		if _, follow := Serial(r, nil, nil); follow {
			alarms++
		}
	}
	if alarms > 10 {
		t.Errorf("%d alarms in 2000", alarms)
	}
}

func TestSerialPassesOverWeightlessRowsAndSharedLabels(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	shocks := autoregression(random, 100, 0)
	r, weights, labels := make([]float64, 1000), make([]float64, 1000), make([]int, 1000)
	for i := range r {
		r[i], weights[i], labels[i] = shocks[i/10], float64(i%2), i/10
		if weights[i] == 0 {
			r[i] = 1e9
		}
	}
	if _, follow := Serial(r, weights, nil); !follow {
		t.Error("runs of equal residuals were missed")
	}
	if _, follow := Serial(r, weights, labels); follow {
		t.Error("the runs are the labels' own, and must not count")
	}
}
