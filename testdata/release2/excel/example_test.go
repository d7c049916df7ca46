package excel_test

import (
	"context"
	"fmt"
	"log"

	"github.com/xuri/excelize/v2"

	"github.com/sqrtreg/sqrtreg/dataset"
	_ "github.com/sqrtreg/sqrtreg/dataset/excel"
)

func Example() {
	book := excelize.NewFile()
	for i, row := range [][]any{
		{"Sales in March"},
		{"street", "price", "area"},
		{"Elm", 310, 72.5},
		{"Oak", 255, 64},
		{"Oak", 420, 98.5},
		{"Total", 985, 235},
	} {
		if err := book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row); err != nil {
			log.Fatal(err)
		}
	}
	file, err := book.WriteToBuffer()
	if err != nil {
		log.Fatal(err)
	}

	// With the blank import above, dataset knows the format by its content.
	data, err := dataset.Read(context.Background(), file, dataset.Options{Response: "price"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data.Names, data.Y)
	// Output: [street=Oak area] [310 255 420]
}
