package parquet_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/parquet-go/parquet-go"

	"github.com/sqrtreg/sqrtreg/dataset"
	_ "github.com/sqrtreg/sqrtreg/dataset/parquet"
)

func Example() {
	type sale struct {
		Price  float64 `parquet:"price"`
		Area   int32   `parquet:"area"`
		Garden bool    `parquet:"garden"`
		Sold   int32   `parquet:"sold,date"`
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, []sale{{310, 72, true, 19000}, {255, 64, false, 19040}, {420, 98, true, 19100}}); err != nil {
		log.Fatal(err)
	}

	// With the blank import above, dataset knows the format by its content.
	data, err := dataset.Read(context.Background(), &file, dataset.Options{Response: "price"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data.Names, data.Y)
	// Output: [area garden=True] [310 255 420]
}
