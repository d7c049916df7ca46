package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
)

// firms draws a panel in which the firms that are better run get more subsidy, and sell more anyway.
func firms(count, years int) []byte {
	random := rand.New(rand.NewPCG(1978, 46))
	text := bytes.NewBufferString("firm,year,subsidy,staff,capital,sales\n")
	for firm := range count {
		quality := random.NormFloat64()
		for year := range years {
			subsidy, staff, capital := 5+quality+random.NormFloat64(), 20+3*random.NormFloat64(), 10+2*random.NormFloat64()
			sales := 0.2*subsidy + 0.5*staff + 2*quality + 0.3*float64(year) + 0.7*random.NormFloat64()
			fmt.Fprintf(text, "F%02d,%d,%.2f,%.0f,%.1f,%.2f\n", firm+1, 2019+year, subsidy, staff, capital, sales)
		}
	}
	return text.Bytes()
}

// days draws a time series whose columns and noise each keep half of the day before.
func days(rows int) []byte {
	random := rand.New(rand.NewPCG(1987, 703))
	text := bytes.NewBufferString("price,temperature,wind,demand\n")
	var state [4]float64
	for range rows {
		for k := range state {
			state[k] = 0.5*state[k] + random.NormFloat64()
		}
		temperature, wind := 12+4*state[0], 8+2*state[1]
		price := 50 - 0.5*temperature + 3*state[2]
		fmt.Fprintf(text, "%.2f,%.1f,%.1f,%.1f\n", price, temperature, wind, 200-price-2*temperature+5*state[3])
	}
	return text.Bytes()
}
