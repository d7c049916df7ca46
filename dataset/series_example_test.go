package dataset_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
)

// From a table in memory to a prediction for one row.
func ExampleReadSeries() {
	ctx := context.Background()
	data, err := dataset.ReadSeries(ctx, 5, []dataset.Series{
		{Name: "area", Numbers: []float64{50, 60, 70, 80, 90}},
		{Name: "zone", Codes: []int32{0, 1, 0, 1, 1}, Texts: []string{"north", "south"}},
		{Name: "price", Numbers: []float64{100, 150, 140, 190, 210}},
	}, dataset.Options{Response: "price"})
	if err != nil {
		log.Fatal(err)
	}
	model, err := sqrtreg.Fit(ctx, data.X, data.Y, &sqrtreg.Options{Names: data.Names, Lambda: sqrtreg.Fixed(0)})
	if err != nil {
		log.Fatal(err)
	}

	// With the schema, the model knows how the table became X.
	model.Schema, err = json.Marshal(data.Schema)
	if err != nil {
		log.Fatal(err)
	}
	predictor, err := dataset.NewPredictor(model)
	if err != nil {
		log.Fatal(err)
	}
	price, err := predictor.Predict(map[string]any{"area": 100, "zone": "south"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.0f\n", data.Names, price)
	// Output: [area zone=south] 230
}
