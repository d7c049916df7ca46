package dataset_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func allocatedBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// checkAnyInput requires an error, or else finite data that its own schema
// reads again to the same values, and in both cases bounded memory.
func checkAnyInput(t *testing.T, input []byte, opts dataset.Options) {
	before := allocatedBytes()
	data, err := dataset.Read(t.Context(), bytes.NewReader(input), opts)
	// The constant covers the column starts of the widest sparse matrix that
	// needs no entries to justify it, and a decompressor's window.
	if used, limit := allocatedBytes()-before, uint64(600<<20+50_000*len(input)); used > limit {
		t.Fatalf("%d bytes of input allocated %d", len(input), used)
	}
	if err != nil {
		return
	}
	rows, cols := data.X.Dims()
	if data.Y != nil && len(data.Y) != rows || data.Names != nil && len(data.Names) != cols || data.Schema.Width != cols {
		t.Fatalf("X is %d × %d, with %d responses and %d names", rows, cols, len(data.Y), len(data.Names))
	}
	for _, v := range append(storedValues(data.X), data.Y...) {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			t.Fatalf("the data holds %v", v)
		}
	}
	opts.Schema = throughJSON(t, data.Schema)
	again, err := dataset.Read(t.Context(), bytes.NewReader(input), opts)
	if err == nil && (opts.Missing == "" || opts.Missing == dataset.MissingKeep) && slices.Equal(again.Dropped, data.Dropped) &&
		!strings.Contains(fmt.Sprint(again.Notes), "but may be data") {
		wantValues(t, "X under its own schema", storedValues(again.X), storedValues(data.X))
	}
	if cols <= len(input) {
		checkTolerantReading(t, input, opts)
	}
}

// checkTolerantReading reads the input, and its first half, for a model that uses every other column.
func checkTolerantReading(t *testing.T, input []byte, opts dataset.Options) {
	opts.Tolerant, opts.HeldOut, opts.Missing = true, len(input)%2 == 0, ""
	for j := range opts.Schema.Width {
		opts.Used = append(opts.Used, j%2 == 0)
	}
	for _, content := range [][]byte{input, input[:len(input)/2]} {
		data, err := dataset.Read(t.Context(), bytes.NewReader(content), opts)
		if err == nil && data.X != nil && slices.ContainsFunc(storedValues(data.X), math.IsNaN) {
			t.Fatalf("%q gives\n%v", content, mat.Formatted(data.X))
		}
	}
}

func storedValues(x mat.Matrix) []float64 {
	if sparse, ok := x.(*linalg.Sparse); ok {
		_, _, values := sparse.Raw()
		return values
	}
	return mat.DenseCopyOf(x).RawMatrix().Data
}

func throughJSON(t *testing.T, schema *dataset.Schema) (saved *dataset.Schema) {
	t.Helper()
	text, err := json.Marshal(schema)
	if err == nil {
		err = json.Unmarshal(text, &saved)
	}
	if err == nil {
		err = (&dataset.Options{Schema: saved}).Validate()
	}
	if err != nil {
		t.Fatalf("schema %s: %v", text, err)
	}
	return saved
}

// FuzzDelimited also covers the detection of formats and encodings, and vector files.
func FuzzDelimited(f *testing.F) {
	for i, seed := range []string{
		"y,a,b\n1,2,u\n3,4.5,v\n5,NA,u\n6,7,w\n",
		"sep=;\r\nTitle;;\r\n;y;\"a\"\"\nb\"\r\n0;1,5;1.234,5\r\n1;2;3\r\nTotal;3;4\r\n",
		"\"y\" \"a\" \"d\"\n\"1\" 1 2 2024-01-02\n\"2\" 3 4e-3 2024-01-03\n",
		"# y a a\n1 2 3\n# remark\n4 5 6\n",
		"\xff\xfey\x00\t\x00a\x00\n\x001\x00\t\x002\x00",
		"id|y|caf\xe9\n1|2|$3\n2|?|5%\n",
		"1,5\n2,25\ninf\n",
		"y;a;b;c\n(1);R$ 1.200,50;5 kg;7%\n;;;\n2;-R$ 3;;8,5%\n3;R$ 4;6 kg;\n4;R$ 5;7kg;0\n",
		",,unit,y,PatientID\n0,0,# 1,$1,1\n0,1,# 2,$ -,2\n1,0,,\"$(1,200)\",3\n",
		"\"x\"\n\"1\" 5\n\"2\" 7\n",
		"y,spring,,g\n,rain,heat,\nkg,mm,C,\n1.5,2,-200,01\n2,3,4,None\n4,5,6,A\n7.5,10,10,Total\n1,1,1,B\n,,,\n",
		"a\n1\n\n2\n\n",
	} {
		f.Add([]byte(seed), uint8(i))
		f.Add([]byte(seed), uint8(0))
	}
	choices := []dataset.Options{
		{},
		{Missing: dataset.MissingKeep},
		{Missing: dataset.MissingKeep, Labels: map[string]string{"Folds": "2"}},
		{Missing: dataset.MissingDrop},
		{Missing: dataset.MissingKeep, NA: []string{"-200", "u"}, Ignore: []string{"*b"}},
		{Missing: dataset.MissingMean, Categorical: []string{"2"}},
		{Response: "1", Weights: "2", Missing: dataset.MissingMean},
		{NoResponse: true},
		{NoResponse: true, Header: new(false), Decimal: ','},
		{Response: "2", Header: new(true), Delimiter: ' ', SkipRows: 1, Ignore: []string{"1"}},
	}
	f.Fuzz(func(t *testing.T, input []byte, choice uint8) {
		if k := int(choice) % (len(choices) + 1); k < len(choices) {
			checkAnyInput(t, input, choices[k])
			return
		}
		path := writeFile(t, string(input))
		if values, err := dataset.ReadVector(t.Context(), path, dataset.Options{}); err == nil && len(values) == 0 {
			t.Fatal("an empty vector and no error")
		}
		if labels, err := dataset.ReadLabels(t.Context(), path, 2, dataset.Options{}); err == nil && len(labels) != 2 {
			t.Fatalf("%d labels, not 2", len(labels))
		}
	})
}

// FuzzSheet takes its input as the cells of a fakeSheet.
func FuzzSheet(f *testing.F) {
	f.Add("Title\n\n|y|a|zone\n|1|'0,5|n\n\n|2||s\n|3|$4|\n|Total|6", uint8(0))
	f.Add("# y|0\n0|1\n2|3\n", uint8(0))
	f.Add("y|a\n1|u\xfe\n2|u\xff", uint8(0))
	f.Add("|0\n0|1.5\n1|2\n", uint8(1))
	f.Add("# y|a\n1|5 kg\n2|6 kg\n3|7 kg|\n", uint8(2))
	choices := []dataset.Options{{Missing: dataset.MissingKeep}, {NoResponse: true}, {Response: "1", SkipRows: 1, Missing: dataset.MissingDrop}}
	f.Fuzz(func(t *testing.T, sheet string, choice uint8) {
		file := workbook(t, sheet)
		if k := int(choice) % (len(choices) + 1); k < len(choices) {
			checkAnyInput(t, []byte(file), choices[k])
		} else if values, err := dataset.ReadVector(t.Context(), writeFile(t, file), dataset.Options{}); err == nil && len(values) == 0 {
			t.Fatal("an empty vector and no error")
		}
		// A panic would have become an error.
		if _, err := dataset.Read(t.Context(), strings.NewReader(file), choices[int(choice)%len(choices)]); err != nil && strings.Contains(err.Error(), "xlsx data is damaged") {
			t.Fatal(err)
		}
	})
}

// FuzzStreamedTable reads lines with bars between cells as text and as columns, in memory and in small batches.
func FuzzStreamedTable(f *testing.F) {
	f.Add("1|1|2\n1|3|4\nNone|5|1\n1|9|7\n1|2|2\n2|1|1\nA|4|4\nB|1|2\nC|3|1\nC Total|11|10\nTotal|20|17")
	f.Add("0|1|1\n0|?|2\n0||3\n0|$2|4\n0|1|5\n0|1|6\n5 kg|x|7\n||")
	f.Fuzz(func(t *testing.T, body string) {
		columns := []fakeColumn{{name: "g"}, {name: "a"}, {name: "y"}}
		for line := range strings.SplitSeq(body, "\n") {
			for j, cell := range append(strings.Split(line, "|"), "", "")[:len(columns)] {
				columns[j].words = append(columns[j].words, cell)
			}
		}
		provideTable(t, []int{len(columns[0].words)}, columns...)
		dataset.ShrinkBatches(t)
		opts := dataset.Options{Missing: dataset.MissingKeep, Sparse: true}
		for _, content := range []string{"g|a|y\n" + body, parquetStart} {
			checkAnyInput(t, []byte(content), opts)
			_, readErr := dataset.Read(t.Context(), strings.NewReader(content), opts)
			file := must(os.Open(writeFile(t, content)))
			stream, err := &dataset.Stream{Input: file, Options: opts}, dataset.ErrRescan
			for passes := 0; errors.Is(err, dataset.ErrRescan); passes++ {
				if passes > 6 {
					t.Fatal("the scans do not end")
				}
				_, err = stream.Scan(t.Context(), new(stacked).add)
			}
			// A panic would have become an error.
			if text := fmt.Sprint(readErr, err, file.Close()); strings.Contains(text, "data is damaged") || strings.Contains(text, "data changed") {
				t.Fatal(text)
			}
		}
	})
}

func fuzzFormat(f *testing.F, opts dataset.Options, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, input []byte) { checkAnyInput(t, input, opts) })
}

func FuzzLIBSVM(f *testing.F) {
	fuzzFormat(f, dataset.Options{Format: dataset.LIBSVM},
		"# remark\n+1 qid:3 1:0.5 7:-2e3 # remark\n-1\n2 3:1 2:0\n", "1,2 0:1\n", "0:1 4:2\r\n")
}

func FuzzNPY(f *testing.F) {
	fuzzFormat(f, dataset.Options{Format: dataset.NPY, NoResponse: true},
		npyFile("<f8", false, "2, 2", []float64{1, 2, 3, 4}),
		npyFile(">i2", true, "1, 3", []int16{1, -2, 3}),
		npyFile("<f2", false, "2,", []uint16{0x3c00, 1}),
		npyFile("<f4", false, "1000000, 1000000", []float32{1}))
}

func FuzzMatrixMarket(f *testing.F) {
	fuzzFormat(f, dataset.Options{Format: dataset.MatrixMarket, NoResponse: true},
		market("coordinate real general", "% remark\n2 3 2\n1 1 1.5\n2 3 1D2\n"),
		market("coordinate pattern symmetric", "3 3 2\n2 1\n3 3\n"),
		market("array integer skew-symmetric", "3 3\n1\n2\n3\n"),
		market("array real general", "2 1\n1\n2\n"))
}
