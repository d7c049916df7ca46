package main

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
)

func TestASavedModelPredictsBitForBit(t *testing.T) {
	s := newShell(t)
	data, err := dataset.ReadFile(t.Context(), s.path("houses.csv"), dataset.Options{})
	s.check(err)
	model, err := sqrtreg.Fit(t.Context(), data.X, data.Y, &sqrtreg.Options{Degree: 2, Penalty: sqrtreg.SCAD{}})
	s.check(err)
	want, err := model.Predict(data.X)
	s.check(err)

	s.ok("fit houses.csv --degree 2 --penalty scad --out m.json")
	rows := cells(s.read("houses.csv"))
	for i, row := range rows { // without the response, and in another order
		slices.Reverse(row)
		rows[i] = row[1:]
	}
	s.write("new.csv", joinCells(rows, ";"))
	scored, plain := s.ok("predict m.json houses.csv"), s.ok("predict m.json new.csv --out p.csv")
	if !slices.Equal(s.predictions(scored.out), want) || s.read("p.csv") != scored.out || plain.out != "" {
		t.Error("the predictions differ from those of the model in memory")
	}
	s.contains(scored.log, "RMSE = "+rounded(model.Sigma, 6), "R² = "+share(model.R2))
	if strings.Contains(plain.log, "RMSE") {
		t.Errorf("a score without a response: %s", plain.log)
	}
}

func TestPredictTakesWhatJSONPrints(t *testing.T) {
	s := newShell(t)
	for _, line := range []string{"fit", "cv --n-lambda 5", "path --n-lambda 5 --select aic"} {
		s.stdin = s.ok(line + " houses.csv --json --out m.json").out
		utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s.stdin)
		s.check(err)
		s.write("utf16.json", utf16)
		want := s.ok("predict m.json houses.csv").out
		if s.ok("predict - houses.csv").out != want || s.ok("predict utf16.json houses.csv").out != want {
			t.Errorf("%s: --json and --out predict differently", line)
		}
	}
}

func TestPredictTakesAModelFromGo(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(40, 3))
	model := s.fit("d.csv --out m.json")
	model.Schema = nil
	saved, err := json.Marshal(model)
	s.check(err)
	s.write("bare.json", string(saved))
	if s.ok("predict bare.json d.csv").out != s.ok("predict m.json d.csv").out {
		t.Error("the predictions differ")
	}
}

func TestPredictNamesWhatIsWrong(t *testing.T) {
	s := newShell(t)
	model, houses := s.ok("fit houses.csv --json --out m.json").out, s.read("houses.csv")
	for words, content := range map[string]string{
		"empty":                  "",
		"cut short":              model[:len(model)/2],
		"predict MODEL DATA":     houses,
		"one JSON document":      model + model,
		"no format number":       "[1]",
		"upgrade":                strings.Replace(model, `"format": 1`, `"format": 3`, 1),
		"schema is damaged":      strings.Replace(model, `"width": 15`, `"width": 14`, 1),
		"run path with --select": s.ok("path houses.csv --json --n-lambda 2").out,
		"model 5 of 0":           `{"format": 1, "path": [], "selected": 5}`,
	} {
		s.write("bad.json", content)
		s.refuses(exitFailure, "predict bad.json houses.csv", words)
	}
	s.write("renamed.csv", strings.Replace(houses, "garden", "yard", 1))
	s.refuses(exitFailure, "predict --strict m.json renamed.csv", `"garden"`)
	s.write("level.csv", strings.Replace(houses, "suburb", "island", 1))
	s.refuses(exitFailure, "predict --strict m.json level.csv", `"island"`)
}

func TestADroppedRowKeepsItsPlace(t *testing.T) {
	s := newShell(t)
	s.ok("fit houses.csv --out m.json")
	want := s.predictions(s.ok("predict m.json houses.csv").out)
	rows := cells(s.read("houses.csv"))
	rows[7][13] = "" // a response, which is not needed
	s.write("gaps.csv", joinCells(rows, ","))
	if !slices.Equal(s.predictions(s.ok("predict m.json gaps.csv").out), want) {
		t.Error("a gap in the response changed the predictions")
	}

	rows[3][0], rows[300][2] = "", "NA"
	want[2], want[6], want[299] = math.NaN(), math.NaN(), math.NaN()
	s.write("gaps.csv", joinCells(rows, ","))

	s.refuses(exitFailure, "predict --strict m.json gaps.csv", "--missing")
	result := s.ok("predict --strict m.json gaps.csv --missing drop")
	s.contains(result.log, "NaN")
	if slices.Compare(s.predictions(result.out), want) != 0 {
		t.Errorf("got\n%s", result.out)
	}
	asJSON := decode[struct{ Predictions []*float64 }](s, s.ok("predict --strict m.json gaps.csv --missing drop --json").out).Predictions
	if len(asJSON) != 300 || asJSON[2] != nil || *asJSON[3] != want[3] {
		t.Errorf("got %v", asJSON)
	}
}

func TestLIBSVMMayLackTheLastColumns(t *testing.T) {
	s := newShell(t)
	s.write("train", "1 0:1 2:1\n2 1:1\n4 0:1 1:1\n3 2:2\n5 0:2 2:3\n")
	model := s.fit("train --lambda 0 --out m.json")
	s.stdin = "0 1:2\n"
	s.near("the prediction", s.predictions(s.ok("predict m.json -").out)[0], model.Intercept+2*model.Beta()[1], 1e-14)
}
