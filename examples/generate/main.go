// Generate writes the example tables into the directory that is its argument.
package main

import (
	"bytes"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
)

//go:generate go run . ..

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: generate DIRECTORY")
	}
	for name, content := range files() {
		if err := os.WriteFile(filepath.Join(os.Args[1], name), content, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

func files() map[string][]byte {
	random := rand.New(rand.NewPCG(2020, 226))
	training := table(random, 300)
	return map[string][]byte{
		"houses.csv": training, "new-houses.csv": table(random, 10), "tutoring.csv": pupils(300), "firms.csv": firms(60, 5), "demand.csv": days(300),
		"listings.csv": listings(200), "new-listings.csv": newListings(3),
	}
}

func table(random *rand.Rand, rows int) []byte {
	text := bytes.NewBufferString("area,rooms,age,garden,zone,station_km,school_km,park_km,elevation,noise_db,sun_hours,garage,listed_days,target\n")
	for range rows {
		writeHouse(text, random)
	}
	return text.Bytes()
}

var zones = []struct {
	name    string
	premium float64
}{{"centre", 60}, {"suburb", 0}, {"suburb", 0}, {"village", -40}}

func writeHouse(text *bytes.Buffer, random *rand.Rand) {
	whole := func(low, high int) float64 { return float64(low + random.IntN(high-low+1)) }
	tenths := func(low, high int) float64 { return whole(10*low, 10*high) / 10 }

	area, age, garden, station := whole(50, 200), whole(0, 90), whole(0, 600), tenths(0, 8)
	zone := zones[random.IntN(len(zones))]
	price := 120 + 2*area - 0.9*age + 0.08*garden - 7*station + zone.premium + 25*random.NormFloat64()

	// Rooms follow the area, and so the price, but add nothing to it.
	rooms := max(1, math.Round(area/30+0.7*random.NormFloat64()))
	garage := []string{"no", "yes"}[random.IntN(2)]
	fmt.Fprintf(text, "%g,%g,%g,%g,%s,%g,%g,%g,%g,%g,%g,%s,%g,%.1f\n", area, rooms, age, garden, zone.name, station,
		tenths(0, 5), tenths(0, 3), whole(5, 250), whole(35, 70), tenths(3, 9), garage, whole(1, 180), price)
}
