package sqrtreg_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// maxNorm is p(β) = max |βⱼ|. It pulls the largest coefficients to one size.
type maxNorm struct{}

func (maxNorm) Value(beta []float64) float64 { return floats.Norm(beta, math.Inf(1)) }

func (maxNorm) Dual(v []float64) float64 { return floats.Norm(v, 1) }

// Prox clips z at the level that takes t off its ℓ1 norm.
func (maxNorm) Prox(dst, z []float64, t float64, jacobian *sparsecore.Factor) {
	level := clipLevel(z, t)
	if level == 0 {
		clear(dst)
		return
	}
	var clipped []int
	var signs []float64
	for j, value := range z {
		dst[j] = max(-level, min(value, level))
		if math.Abs(value) > level {
			clipped, signs = append(clipped, j), append(signs, math.Copysign(1, value))
		} else if jacobian != nil { // this entry follows z
			jacobian.Add([]int{j}, []float64{1})
		}
	}
	if jacobian != nil && clipped != nil { // these move as one, by their mean
		floats.Scale(1/math.Sqrt(float64(len(clipped))), signs)
		jacobian.Add(clipped, signs)
	}
}

// clipLevel solves Σ(|zⱼ| − level)₊ = t by Newton's method from 0, which ends exactly.
func clipLevel(z []float64, t float64) (level float64) {
	for {
		sum, count := 0.0, 0.0
		for _, value := range z {
			if math.Abs(value) > level {
				sum, count = sum+math.Abs(value), count+1
			}
		}
		if count == 0 || (sum-t)/count <= level {
			return level
		}
		level = (sum - t) / count
	}
}

// A norm of your own needs its value, its dual, and its proximal map with a factor
// of that map's Jacobian.
func ExampleCustom() {
	x := mat.NewDense(8, 3, []float64{
		-1, -1, -1, -1, -1, 1, -1, 1, -1, -1, 1, 1,
		1, -1, -1, 1, -1, 1, 1, 1, -1, 1, 1, 1,
	})
	y := []float64{-0.4, -0.1, -5.9, -5.0, 5.6, 6.2, -0.3, 0.7}
	model, err := sqrtreg.Fit(context.Background(), x, y, &sqrtreg.Options{
		Penalty: sqrtreg.Custom{Norm: maxNorm{}, Name: "max"}, Lambda: sqrtreg.Fixed(3),
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %s with β = %.2f\n", model.Penalty, model.Status, model.Beta())
	// Output:
	// max: converged with β = [2.64 -2.64 0.35]
}
