package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
)

// listings draws houses as a spreadsheet exports them: with a title, identifiers, dates, units,
// a currency, gaps and a row of totals.
func listings(rows int) []byte {
	random := rand.New(rand.NewPCG(2011, 2930))
	text := bytes.NewBufferString("Houses sold in 2024\n\n" + listingColumns + ",price\n")
	total := 0
	for row := range rows {
		cells, thousands := listing(random, row+1)
		total += thousands
		fmt.Fprintf(text, "%s,\"$%d,000\"\n", cells, thousands)
	}
	fmt.Fprintf(text, "Total,,,,,,,\"$%d,%03d,000\"\n", total/1000, total%1000)
	return text.Bytes()
}

// newListings draws houses that are not sold yet, and so have no price.
func newListings(rows int) []byte {
	random := rand.New(rand.NewPCG(2025, 3))
	text := bytes.NewBufferString(listingColumns + "\n")
	for row := range rows {
		cells, _ := listing(random, 1001+row)
		fmt.Fprintln(text, cells)
	}
	return text.Bytes()
}

const listingColumns = "id,listed,area,age,zone,pool,agent"

// listing returns the cells of one house, and its price in thousands. A blank under pool means
// that there is none, and one age in ten is not known.
func listing(random *rand.Rand, id int) (cells string, thousands int) {
	area, age := 50+random.IntN(151), random.IntN(91)
	zone := zones[random.IntN(len(zones))]
	price := 120 + 2*float64(area) - 0.9*float64(age) + zone.premium + 25*random.NormFloat64()
	pool := []string{"", "", "", "indoor", "outdoor"}[random.IntN(5)]
	if pool != "" {
		price += 30
	}
	ageCell := fmt.Sprint(age)
	if random.IntN(10) == 0 {
		ageCell = "N/A"
	}
	listed := fmt.Sprintf("2024-%02d-%02d", 1+random.IntN(12), 1+random.IntN(28))
	agent := []string{"Ada", "Ben", "Cleo", "Dev"}[random.IntN(4)]
	return fmt.Sprintf("%d,%s,%d m²,%s,%s,%s,%s", id, listed, area, ageCell, zone.name, pool, agent), int(price)
}
