package dataset_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func ExampleRead() {
	ctx := context.Background()
	const sales = "price;area;garden\n310;72,5;yes\n255;64;no\n420;98,5;yes\n"
	train, err := dataset.Read(ctx, strings.NewReader(sales), dataset.Options{Response: "price"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(train.Names, train.Y)

	// The schema puts the columns of new data where the model expects them.
	fresh, err := dataset.Read(ctx, strings.NewReader("garden,area\nyes,80\n"), dataset.Options{Schema: train.Schema})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Row(nil, 0, fresh.X))
	// Output:
	// [area garden=yes] [310 255 420]
	// [80 1]
}
