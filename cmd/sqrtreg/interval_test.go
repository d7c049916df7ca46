package main

import (
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg"
)

func TestIntervalsAreTheSameInEveryOutput(t *testing.T) {
	s := newShell(t)
	table := gaussian(5000, 3)
	s.writeTable("d.csv", table)
	s.write("new.csv", s.read("d.csv")+",,\n"+strings.Fields(s.read("d.csv"))[1]+"\n")
	for _, line := range []string{"cv d.csv --n-lambda 5", "fit d.csv --calibrate", "cv d.csv --n-lambda 5 --forward 3"} {
		s.ok(line + " --out m.json")
		model := decode[sqrtreg.Model](s, s.read("m.json"))
		halfWidth, err := model.HalfWidth(0.8)
		s.check(err)

		const predict = "predict m.json new.csv --interval 0.8"
		text := s.ok(predict).out
		type report struct{ Predictions, Lower, Upper []*float64 }
		whole, streamed := decode[report](s, s.ok(predict+" --json").out), decode[report](s, s.ok(predict+" --json --stream").out)
		if text != s.ok(predict+" --stream").out || !reflect.DeepEqual(whole, streamed) {
			t.Fatalf("%s: a stream gives other intervals", line)
		}
		rows := cells(text)
		if strings.Join(rows[0], ",") != "prediction,lower,upper" || len(rows) != len(table)+3 || strings.Join(rows[5001], ",") != "NaN,NaN,NaN" {
			t.Fatalf("%s: %d lines, from %q to %q", line, len(rows), rows[0], rows[len(rows)-2:])
		}
		for i := range table {
			for k, want := range []float64{*whole.Predictions[i], *whole.Predictions[i] - halfWidth, *whole.Predictions[i] + halfWidth} {
				inJSON := [][]*float64{whole.Predictions, whole.Lower, whole.Upper}[k][i]
				if got, _ := strconv.ParseFloat(rows[i+1][k], 64); got != want || *inJSON != want {
					t.Fatalf("%s: row %d has %v and in JSON %v, want %v", line, i, got, *inJSON, want)
				}
			}
		}
	}
}

func TestWhatGivesNoIntervalsSaysSo(t *testing.T) {
	s := newShell(t)
	s.ok("fit houses.csv --out plain.json")
	s.ok("cv houses.csv --n-lambda 5 --stream --out streamed.json")
	s.ok("cv houses.csv --n-lambda 5 --out m.json")
	s.refuses(exitFailure, "predict plain.json houses.csv --interval 0.9", "--calibrate")
	s.refuses(exitFailure, "predict streamed.json houses.csv --interval 0.9", "a stream")
	s.refuses(exitFailure, "predict m.json houses.csv --interval 0.9999", "vouch for at most")
	s.refuses(exitUsage, "predict m.json houses.csv --interval 90", "below 1")
	s.refuses(exitUsage, "fit houses.csv --calibrate --stream", "--calibrate")
}

func TestForwardTakesThePlaceOfFolds(t *testing.T) {
	s := newShell(t)
	s.contains(s.ok("cv houses.csv --forward 4 --n-lambda 5").out, "4 forward splits")
	s.refuses(exitUsage, "cv houses.csv --forward 4 --folds 3", "not both")
	s.refuses(exitUsage, "cv houses.csv --forward 4 --stream", "--forward")
	s.refuses(exitFailure, "cv houses.csv --forward 100000", "100000 forward splits for")
}
