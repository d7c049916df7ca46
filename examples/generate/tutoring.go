package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
)

// pupils draws a table in which tutoring follows three causes of the score, and is none itself.
func pupils(rows int) []byte {
	random := rand.New(rand.NewPCG(2014, 608))
	normal := func(mean, deviation float64) float64 { return mean + deviation*random.NormFloat64() }
	whole := func(low, high int) int { return low + random.IntN(high-low+1) }
	text := bytes.NewBufferString("tutoring,income,parent_years,motivation,sleep,siblings,commute,class_size,screen_hours,sport_hours,birth_month,score\n")
	for range rows {
		income, parents, motivation, sleep := normal(60, 12), normal(14, 2), normal(5, 1.5), normal(8, 0.8)
		advantage := 0.2*income + 1.2*parents + 1.6*motivation
		tutoring, score := normal(advantage-12, 1.5), normal(advantage+4*sleep-10, 6)
		fmt.Fprintf(text, "%.1f,%.1f,%.1f,%.1f,%.1f,%d,%d,%d,%d,%d,%d,%.1f\n", tutoring, income, parents, motivation, sleep,
			whole(0, 4), whole(5, 50), whole(18, 32), whole(0, 6), whole(0, 10), whole(1, 12), score)
	}
	return text.Bytes()
}
