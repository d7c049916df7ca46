package sqrtreg_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
)

// exampleData returns 100 rows of 300 columns, with y = 10 + 3·x1 − 2·x2 + 1.5·x3 + noise.
func exampleData() (*mat.Dense, []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	x, y := mat.NewDense(100, 300, nil), make([]float64, 100)
	for i := range y {
		row := x.RawRowView(i)
		for j := range row {
			row[j] = random.NormFloat64()
		}
		y[i] = 10 + 3*row[0] - 2*row[1] + 1.5*row[2] + 0.5*random.NormFloat64()
	}
	return x, y
}

func printTerms(model *sqrtreg.Model) {
	fmt.Printf("y = %.2f", model.Intercept)
	for _, c := range model.Coefficients {
		fmt.Printf(" %+.2f·%s", c.Value, c.Name)
	}
	fmt.Println()
}

// With no tuning, the fit finds the three true columns among 300.
func ExampleFit() {
	x, y := exampleData()
	model, err := sqrtreg.Fit(context.Background(), x, y, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at λ = %.2f\n", model.Status, model.Lambda)
	printTerms(model)
	// Output:
	// converged at λ = 4.14
	// y = 9.98 +2.79·x1 -1.76·x2 +1.17·x3
}

// SCAD selects the same columns, and does not shrink their coefficients.
func ExampleSCAD() {
	x, y := exampleData()
	model, err := sqrtreg.Fit(context.Background(), x, y, &sqrtreg.Options{Penalty: sqrtreg.SCAD{}})
	if err != nil {
		log.Fatal(err)
	}
	printTerms(model)
	fmt.Printf("noise: %.2f\n", model.Sigma)
	// Output:
	// y = 10.06 +3.01·x1 -1.99·x2 +1.45·x3
	// noise: 0.46
}

// Each three neighbouring columns enter or leave together.
func ExampleGroup() {
	x, y := exampleData()
	labels := make([]int, 300)
	for j := range labels {
		labels[j] = j / 3
	}
	model, err := sqrtreg.Fit(context.Background(), x, y, &sqrtreg.Options{Penalty: sqrtreg.Group{Labels: labels}})
	if err != nil {
		log.Fatal(err)
	}
	printTerms(model)
	// Output:
	// y = 10.03 +2.85·x1 -1.90·x2 +1.35·x3
}

func ExamplePath() {
	x, y := exampleData()
	path, err := sqrtreg.Path(context.Background(), x, y, &sqrtreg.Options{Lambdas: []float64{9, 7, 5, 3, 2}, Select: sqrtreg.EBIC})
	if err != nil {
		log.Fatal(err)
	}
	for k, model := range path.Models {
		fmt.Printf("λ = %g: %d selected, EBIC %.0f\n", model.Lambda, len(model.Coefficients), path.Scores[k])
	}
	printTerms(path.Models[path.Selected])
	// Output:
	// λ = 9: 0 selected, EBIC 292
	// λ = 7: 1 selected, EBIC 264
	// λ = 5: 3 selected, EBIC 4
	// λ = 3: 3 selected, EBIC -93
	// λ = 2: 21 selected, EBIC 52
	// y = 10.01 +2.88·x1 -1.85·x2 +1.28·x3
}

func ExampleCrossValidate() {
	x, y := exampleData()
	cv, err := sqrtreg.CrossValidate(context.Background(), x, y, &sqrtreg.Options{
		NumLambdas: 20, LambdaMinRatio: 0.1, Folds: 5, Rule: sqrtreg.OneStandardError,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("least error at λ = %.2f, within one standard error up to λ = %.2f\n", cv.LambdaMin, cv.Lambda1SE)
	fmt.Println(len(cv.Model.Coefficients), "columns selected")
	// Output:
	// least error at λ = 2.13, within one standard error up to λ = 2.71
	// 5 columns selected
}

// A model is saved and loaded as JSON, and expands new rows by itself.
func ExampleModel() {
	x := mat.NewDense(8, 1, []float64{1, 2, 3, 4, 5, 6, 7, 8})
	y := []float64{5.1, 19.4, 44.3, 78.2, 122.9, 176.3, 240.4, 313.5}
	model, err := sqrtreg.Fit(context.Background(), x, y, &sqrtreg.Options{
		Names: []string{"time"}, Degree: 2, Lambda: sqrtreg.Fixed(2), Refit: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	saved, err := json.Marshal(model)
	if err != nil {
		log.Fatal(err)
	}

	var loaded sqrtreg.Model
	if err := json.Unmarshal(saved, &loaded); err != nil {
		log.Fatal(err)
	}
	predicted, err := loaded.Predict(mat.NewDense(2, 1, []float64{9, 10}))
	if err != nil {
		log.Fatal(err)
	}
	printTerms(&loaded)
	fmt.Printf("%.0f\n", predicted)
	// Output:
	// y = 0.06 +4.90·time^2
	// [397 490]
}
