package main

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/sqrtreg/sqrtreg"
)

func TestAnyFormOfProstateGivesTheSameModel(t *testing.T) {
	s := newShell(t)
	s.checkForms(s.readPath(s.dataFile("prostate.csv")))
}

func TestAnyFormOfATableGivesTheSameModel(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(60, 5))
	s.checkForms(s.read("d.csv"))
}

// checkForms needs a numeric table whose first column is y.
func (s *shell) checkForms(clean string) {
	encode := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		s.check(err)
		return encoded
	}
	rows := cells(clean)
	header, body, _ := strings.Cut(clean, "\n")
	var pandas, r, quoted [][]string
	for i, row := range rows {
		label := strconv.Itoa(i)
		if i == 0 {
			label = ""
		}
		pandas, r = append(pandas, append([]string{label}, row...)), append(r, append([]string{`"` + label + `"`}, row...))
		quoted = append(quoted, []string{`"` + strings.Join(row, `","`) + `"`})
	}
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	_, err := zipper.Write([]byte(clean))
	s.check(err)
	s.check(zipper.Close())
	european := strings.ReplaceAll(joinCells(rows, ";"), ".", ",")

	s.stdin = clean
	want := s.fit("-")
	if len(want.Coefficients) == 0 {
		s.Fatal("the null model would prove nothing")
	}
	for form, file := range map[string]struct{ content, flags string }{
		"byte-order mark": {"\ufeff" + clean, ""},
		"UTF-16":          {encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), joinCells(rows, "\t")), ""},
		"Windows-1252":    {encode(charmap.Windows1252, header+"²µ\n"+body), ""},
		"Windows-1251":    {encode(charmap.Windows1251, "цена"+clean[1:]), "--encoding windows-1251 --response цена"},
		"decimal commas":  {european, ""},
		"told the marks":  {european, "--delimiter semicolon --decimal , --header yes --format csv"},
		"tabs":            {joinCells(rows, "\t"), `--delimiter \t`},
		"spaces":          {joinCells(rows, "   "), ""},
		"quotes":          {joinCells(quoted, ""), ""},
		"CRLF":            {strings.ReplaceAll(clean, "\n", "\r\n"), ""},
		"empty rows":      {strings.ReplaceAll(clean, "\n", "\n\n"), ""},
		"title":           {"A study\n\n" + clean, ""},
		"skipped rows":    {header + "\n" + clean, "--skip-rows 1"},
		"no header":       {body, "--response 1"},
		"pandas":          {joinCells(pandas, ","), ""},
		"R":               {joinCells(r, ","), ""},
		"gzip":            {zipped.String(), ""},
	} {
		s.write("form", file.content)
		if got := s.fit("form " + file.flags); got.Intercept != want.Intercept || !slices.Equal(got.Beta(), want.Beta()) {
			s.Errorf("%s: got %v, want %v", form, got.Coefficients, want.Coefficients)
		}
	}
}

func npy(shape string, values []float64) string {
	header := fmt.Sprintf("%-117s\n", "{'descr': '<f8', 'fortran_order': False, 'shape': ("+shape+"), }")
	file, _ := binary.Append([]byte("\x93NUMPY\x01\x00\x76\x00"+header), binary.LittleEndian, values)
	return string(file)
}

// writeArrays writes the rows of a response and its columns as y.npy and x.npy.
func (s *shell) writeArrays(table [][]float64) {
	var x, y []float64
	for _, row := range table {
		x, y = append(x, row[1:]...), append(y, row[0])
	}
	s.write("x.npy", npy(fmt.Sprintf("%d, %d", len(y), len(x)/len(y)), x))
	s.write("y.npy", npy(fmt.Sprintf("%d,", len(y)), y))
}

func TestAFileTooLargeForMemoryIsMapped(t *testing.T) {
	s := newShell(t)
	s.writeArrays(gaussian(1000, 1000))
	const line = "fit x.npy --response-file y.npy --json --out m.json"
	read, asked := s.ok(line), s.ok(line+" --mmap")
	s.env = []string{"GOMEMLIMIT=10MiB"}
	forced := s.ok(line)
	s.contains(forced.log, "stays on disk")
	if read.log != "" {
		t.Errorf("a file that fits gave %s", read.log)
	}
	for _, mapped := range []outcome{asked, forced} {
		if got, want := decode[sqrtreg.Model](s, mapped.out), decode[sqrtreg.Model](s, read.out); !slices.Equal(got.Coefficients, want.Coefficients) {
			t.Errorf("got %v, want %v", got.Coefficients, want.Coefficients)
		}
	}
	s.env = nil
	s.contains(s.ok("predict m.json x.npy --response-file y.npy --mmap").log, "RMSE")
	s.ok("cv x.npy --response-file y.npy --mmap --validation x.npy --validation-response-file y.npy --lambdas 5,4")
	s.refuses(exitFailure, "fit houses.csv --mmap", ".npy")
}

func TestUnreadableInputIsAFailure(t *testing.T) {
	s := newShell(t)
	s.write("word.csv", strings.Replace(s.read("houses.csv"), "\n", "\nbig", 1))
	s.write("nameless.csv", "a,b\n1,2\n3,5\n")
	for line, words := range map[string]string{
		"fit absent.csv":                     "absent.csv",
		"fit -":                              "standard input",
		"fit word.csv":                       "line 2",
		"fit nameless.csv":                   `"a", "b"`,
		"fit houses.csv --ignore nothing":    `"nothing"`,
		"fit houses.csv --index-base 0":      "--index-base",
		"fit houses.csv --penalty-factors f": "--penalty-factors",
		"cv houses.csv --validation absent":  "--validation",
		"predict absent.json houses.csv":     "absent.json",
	} {
		s.refuses(exitFailure, line, words)
	}
}
