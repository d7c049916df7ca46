package main

import (
	"encoding/csv"
	"encoding/xml"
	"image/png"
	"os"
	"strings"
	"testing"
	"unicode"
)

func TestABadOutputPathIsFoundBeforeReading(t *testing.T) {
	s := newShell(t)
	s.write("w.svg", "1\n")
	s.refuses(exitFailure, "fit absent.csv --out nowhere/m.json", "cannot write nowhere/m.json")
	s.refuses(exitFailure, "cv absent.csv --plot nowhere/p.png", "cannot write nowhere/p.png")
	s.refuses(exitFailure, "fit absent.csv --out .", "directory")
	s.refuses(exitFailure, "simulate wide --truth nowhere/t.csv", "cannot write")
	s.refuses(exitUsage, "fit houses.csv --out ./houses.csv", "overwrite")
	s.refuses(exitUsage, "fit houses.csv --weights-file w.svg --plot w.svg", "overwrite")
	s.refuses(exitUsage, "predict w.svg houses.csv --out w.svg", "overwrite")
	s.refuses(exitUsage, "fit houses.csv --out p.svg --plot ./p.svg", "same file")
}

func TestAFailureLeavesOldFilesAndNoNewOnes(t *testing.T) {
	s := newShell(t)
	s.write("m.json", "old")
	s.exits(exitFailure, "fit houses.csv --degree 90 --out m.json --plot p.svg")
	entries, err := os.ReadDir(s.dir)
	s.check(err)
	if len(entries) != 2 || s.read("m.json") != "old" {
		t.Errorf("the directory holds %v", entries)
	}
}

func TestPlotsAreOfTheFormatNamed(t *testing.T) {
	s := newShell(t)
	for line, words := range map[string][]string{
		"fit":                            {"zone=centre", "observed target"},
		"path --n-lambda 9 --select bic": {"station_km", "BIC: λ"},
		"infer --level 0.9":              {"90% confidence intervals", "station_km"},
		"cv --lambdas 4,1,0":             {"min: λ", "1se: λ"},
	} {
		for _, name := range []string{"p.svg", "p.PNG", "p.pdf"} {
			s.ok(line + " houses.csv --plot " + name)
		}
		s.contains(s.svgText(), words...)
		s.contains(s.read("p.pdf")[:5], "%PDF-")
		_, err := png.Decode(strings.NewReader(s.read("p.PNG")))
		s.check(err)
	}
}

// svgText returns the words in p.svg.
func (s *shell) svgText() string {
	s.Helper()
	svg := struct {
		Texts []string `xml:"g>text"`
	}{}
	s.check(xml.Unmarshal([]byte(s.read("p.svg")), &svg))
	return strings.Join(svg.Texts, "\n")
}

func TestHostileNamesStayText(t *testing.T) {
	s := newShell(t)
	hostile := []string{"\x1b]0;y\a", "\u009b2J\u202e\x7f", `</text><script>$\x{`}
	s.writeTable("d.csv", gaussian(60, 2))
	rows := cells(s.read("d.csv"))
	rows[0] = hostile
	var table strings.Builder
	s.check(csv.NewWriter(&table).WriteAll(rows))
	s.write("d.csv", table.String())

	printed := s.exits(exitFailure, "fit d.csv").log + s.exits(exitFailure, "fit", hostile[0]).log
	for _, line := range []string{"fit", "fit --json", "cv --n-lambda 5", "path --n-lambda 5", "infer"} {
		result := s.ok(line + " d.csv --response 1 --plot p.svg")
		printed += result.out + result.log + s.svgText()
	}
	if at := strings.IndexFunc(printed, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }); at >= 0 {
		t.Errorf("a control character got out: %.20q", printed[at:])
	}
	s.contains(s.svgText(), hostile[2], `\u202e`)
	if got := names(s.fit("d.csv --response 1 --plot p.pdf")); got != strings.Join(hostile[1:], " ") {
		t.Errorf("JSON changed the names to %q", got)
	}
}
