package parquet

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding"
	meta "github.com/parquet-go/parquet-go/format"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

var (
	predictorsOnly = dataset.Options{NoResponse: true}
	allCodecs      = []compress.Codec{&library.Uncompressed, &library.Snappy, &library.Gzip, &library.Brotli, &library.Zstd, &library.Lz4Raw}
)

func TestTypes(t *testing.T) {
	fixed := library.FixedLenByteArrayType
	for name, c := range map[string]struct {
		node   library.Node
		values []any
		csv    string
	}{
		"int8":           {library.Int(8), []any{int32(-128), int32(127)}, "-128 127"},
		"uint16":         {library.Uint(16), []any{int32(65535), int32(0)}, "65535 0"},
		"int32":          {library.Leaf(library.Int32Type), []any{int32(math.MinInt32), int32(7)}, "-2147483648 7"},
		"uint32":         {library.Uint(32), []any{int32(-1), int32(7)}, "4294967295 7"},
		"int64":          {library.Int(64), []any{int64(math.MinInt64), int64(1<<53 + 3)}, "-9223372036854775808 9007199254740995"},
		"uint64":         {library.Uint(64), []any{int64(-1), int64(7)}, "18446744073709551615 7"},
		"float":          {library.Leaf(library.FloatType), []any{float32(0.1), float32(-2)}, "0.10000000149011612 -2"},
		"double":         {double, []any{0.1, -5e-324}, "0.1 -5e-324"},
		"decimal, int32": {library.Decimal(2, 9, library.Int32Type), []any{int32(-1999), int32(7)}, "-19.99 0.07"},
		"decimal, int64": {library.Decimal(5, 18, library.Int64Type), []any{int64(-123456789012345678), int64(1)}, "-1234567890123.45678 0.00001"},
		"decimal, fixed": {library.Decimal(1, 4, fixed(2)), []any{[2]byte{0xff, 0xfe}, [2]byte{1, 0}}, "-0.2 25.6"},
		"decimal, bytes": {library.Decimal(1, 4, library.ByteArrayType), []any{[]byte{0x80}, []byte{0, 0x80}}, "-12.8 12.8"},
		"boolean":        {library.Leaf(library.BooleanType), []any{true, false, true}, "True False True"},
		"string":         {text, []any{"süd", "nord", "süd", "ost"}, "süd nord süd ost"},
		"numerals":       {text, []any{"1.5", "2e3"}, "1.5 2e3"},
		"enum":           {library.Enum(), []any{"b", "a", "b"}, "b a b"},
		"bytes":          {library.Leaf(library.ByteArrayType), []any{"a", "\xfe", "\xff", "a"}, `a \xfe \xff a`},
		"uuid":           {library.UUID(), []any{[16]byte{0xab, 15: 1}, [16]byte{0xcd}, [16]byte{0xcd}}, "ab000000-0000-0000-0000-000000000001" + strings.Repeat(" cd000000-0000-0000-0000-000000000000", 2)},
	} {
		t.Run(name, func(t *testing.T) {
			file, csv := write(t, []column{{"a", c.node, c.values}}), "a\n"+strings.ReplaceAll(c.csv, " ", "\n")
			opts := dataset.Options{NoResponse: true, Header: new(true)}
			formattest.SameAsCSV(t, formattest.Read(t, file, predictorsOnly), csv, opts)
			older := editFooter(t, file, func(m *meta.FileMetaData) {
				if m.Schema[1].ConvertedType.Valid {
					m.Schema[1].LogicalType.Value = nil
				}
			})
			formattest.SameAsCSV(t, formattest.Read(t, older, predictorsOnly), csv, opts)
		})
	}
}

func TestFloat16(t *testing.T) {
	file := write(t, []column{{"a", library.Leaf(library.FixedLenByteArrayType(2)), []any{[2]byte{0, 0x3e}, [2]byte{0xff, 0xfb}}}})
	file = editFooter(t, file, func(m *meta.FileMetaData) { m.Schema[1].LogicalType.Value = &meta.Float16Type{} })
	formattest.SameAsCSV(t, formattest.Read(t, file, predictorsOnly), "a\n1.5\n-65504", predictorsOnly)
}

func TestDecimalsAreRoundedCorrectly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		m := big.NewInt(rng.Int64() >> rng.IntN(63))
		m.Mul(m, big.NewInt(int64(rng.Uint64())>>rng.IntN(64))).Lsh(m, uint(rng.IntN(128)))
		d := decimal{scale: rng.IntN(39)}
		stored := new(big.Int).Mod(m, new(big.Int).Lsh(big.NewInt(1), 256)).FillBytes(make([]byte, 32))
		want, _ := new(big.Rat).SetFrac(m, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(d.scale)), nil)).Float64()
		if got := d.fromBytes(stored); got != want {
			t.Fatalf("%v at scale %d is %v, want %v", m, d.scale, got, want)
		}
	}
}

// mixedTable has every encoding, with nulls alone and in runs. It also returns the table as text.
func mixedTable(rows int) ([]column, string) {
	rng := rand.New(rand.NewPCG(3, 4))
	words := []string{"north", "northeast", "northwest", "south"}
	var columns []column
	add := func(node library.Node, draw func() any, encodings ...encoding.Encoding) {
		for _, e := range encodings {
			c := column{fmt.Sprintf("x%02d", len(columns)), library.Optional(library.Encoded(node, e)), make([]any, rows)}
			for i := range rows {
				if rng.IntN(9) > 0 && i/20%7 != 3 {
					c.values[i] = draw()
				}
			}
			columns = append(columns, c)
		}
	}
	plain, indexed, split, deltas := &library.Plain, &library.RLEDictionary, &library.ByteStreamSplit, &library.DeltaBinaryPacked
	add(double, func() any { return rng.NormFloat64() }, plain, indexed, split)
	add(library.Int(32), func() any { return int32(rng.Uint32()) }, plain, indexed, deltas)
	add(library.Int(64), func() any { return int64(rng.Uint64()) >> 20 }, plain, deltas)
	add(library.Leaf(library.BooleanType), func() any { return rng.IntN(4) == 0 }, plain, &library.RLE)
	add(text, func() any { return words[rng.IntN(len(words))] }, plain, indexed, &library.DeltaLengthByteArray, &library.DeltaByteArray)
	y := column{"y", double, nil}
	for range rows {
		y.values = append(y.values, rng.Float64())
	}
	columns = append(columns, y)

	lines := make([][]string, rows+1)
	for _, c := range columns {
		lines[0] = append(lines[0], c.name)
		for i, v := range c.values {
			lines[i+1] = append(lines[i+1], fmt.Sprint(v))
		}
	}
	var csv strings.Builder
	for _, line := range lines {
		csv.WriteString(strings.Join(line, ",") + "\n")
	}
	return columns, strings.NewReplacer("<nil>", "", "true", "True", "false", "False").Replace(csv.String())
}

func TestCodecsEncodingsAndGroups(t *testing.T) {
	columns, csv := mixedTable(2*runLength + 500)
	opts := dataset.Options{Missing: dataset.MissingMean}
	for k, codec := range allCodecs {
		for _, version := range []int{1, 2} {
			t.Run(fmt.Sprint(codec, "/v", version), func(t *testing.T) {
				options := []library.WriterOption{library.Compression(codec), library.DataPageVersion(version)}
				if (k+version)%2 == 0 {
					options = append(options, library.MaxRowsPerRowGroup(700), library.PageBufferSize(1000))
				}
				formattest.SameAsCSV(t, formattest.Read(t, write(t, columns, options...), opts), csv, opts)
			})
		}
	}
}

func TestBothMeaningsOfLZ4(t *testing.T) {
	plain, _ := binary.Append(nil, binary.LittleEndian, []float64{1.5, 2.5})
	block := append([]byte{0xf0, 1}, plain...) // 15 + 1 literal bytes
	framed := append([]byte{0, 0, 0, 16, 0, 0, 0, 18}, block...)
	for _, body := range [][]byte{block, framed} {
		file := assemble(t, meta.Double, meta.Required, meta.Lz4, 2, dataPage(t, 2, meta.Plain, len(plain), body))
		formattest.SameAsCSV(t, formattest.Read(t, file, predictorsOnly), "a\n1.5\n2.5", predictorsOnly)
	}
}

func TestGapsAndInfinitiesHaveTheirPlace(t *testing.T) {
	for _, v := range []any{nil, math.NaN(), math.Inf(1)} {
		file := write(t, []column{{"a", library.Optional(double), []any{1.0, 2.0, v}}, {"y", double, []any{1.0, 2.0, 3.0}}}, library.MaxRowsPerRowGroup(2))
		formattest.Refused(t, file, dataset.Options{}, "row 3", `"a"`)
	}
}

func TestColumnsThatAreSkipped(t *testing.T) {
	two := []any{int64(5), int64(9)}
	file := write(t, []column{
		{"__index_level_0__", library.Int(64), two},
		{"a", double, []any{1.5, 2.5}},
		{"day", library.Date(), []any{int32(5), int32(9)}},
		{"hash", library.Leaf(library.FixedLenByteArrayType(1)), []any{[1]byte{1}, [1]byte{2}}},
		{"list", library.Repeated(text), []any{"a", "b"}},
		{"moment", library.Timestamp(library.Nanosecond), two},
		{"patient", library.Int(64), two},
		{"point", library.Group{"x": library.Int(64)}, two},
		{"wait", library.Int(64), two},
		{"y", double, []any{3.0, 4.0}},
	}, library.KeyValueMetadata("pandas", `{"index_columns": ["patient", {"kind": "range"}], "columns": [{"field_name": "wait", "numpy_type": "timedelta64[ns]"}]}`))
	data := formattest.Read(t, file, dataset.Options{})
	formattest.SameAsCSV(t, data, "a,y\n1.5,3\n2.5,4", dataset.Options{})
	formattest.Mentions(t, strings.Join(data.Notes, "\n"), `"day", "moment", "wait": holds dates`, `"list", "point": is nested`, `"hash": holds binary`, `"__index_level_0__", "patient"`)
	formattest.Refused(t, file, dataset.Options{Response: "day"}, `"day"`, "dates")

	labels := formattest.Read(t, file, dataset.Options{Labels: map[string]string{"folds": "patient"}}).Labels["folds"]
	if len(labels) != 2 || labels[0] == labels[1] {
		t.Errorf("the index gave the labels %v", labels)
	}
}

func TestResponseFile(t *testing.T) {
	folder := writeFolder(t, map[string][]column{"y.parquet": {{"__index_level_0__", library.Int(64), []any{int64(7), int64(3)}}, {"price", double, []any{3.0, 4.0}}}})
	data := formattest.Read(t, []byte("a\n1.5\n2.5\n"), dataset.Options{ResponseFile: filepath.Join(folder, "y.parquet")})
	if !slices.Equal(data.Y, []float64{3, 4}) {
		t.Errorf("y = %v", data.Y)
	}
}

func writeFolder(t *testing.T, parts map[string][]column) string {
	folder := t.TempDir()
	for name, columns := range parts {
		path := filepath.Join(folder, filepath.FromSlash(name))
		formattest.Check(t, os.MkdirAll(filepath.Dir(path), 0o700))
		formattest.Check(t, os.WriteFile(path, write(t, columns), 0o600))
	}
	return folder
}

func TestFolderOfParts(t *testing.T) {
	y := func(values ...any) column { return column{"y", double, values} }
	folder := writeFolder(t, map[string][]column{
		"year=2020/city=New%20York/part-0.parquet":    {{"__index_level_0__", library.Int(64), []any{int64(4), int64(9)}}, {"a", double, []any{0.5, 1.5}}, y(1.0, 2.0)},
		"year=2020/city=New%20York/part-1.parquet":    {{"other", text, nil}},
		"year=2021/city=Oslo/part-0.parquet":          {{"a", library.Int(32), []any{int32(7)}}, y(3.0)},
		"year=2022/city=" + nullFolder + "/0.parquet": {{"a", library.Optional(library.Int(32)), []any{nil}}, y(4.0)},
	})
	opts := dataset.Options{Missing: dataset.MissingMean}
	data, err := dataset.ReadFile(t.Context(), folder, opts)
	formattest.Check(t, err)
	formattest.SameAsCSV(t, data, "a,y,year,city\n0.5,1,2020,New York\n1.5,2,2020,New York\n7,3,2021,Oslo\n,4,2022,\n", opts)
}

func TestPartsAreMatchedByName(t *testing.T) {
	columns := []column{{"a", double, []any{1.5}}, {"b", double, []any{2.5}}}
	folder := writeFolder(t, map[string][]column{"0.parquet": columns})
	swapped := editFooter(t, write(t, columns), func(m *meta.FileMetaData) { m.Schema[1].Name, m.Schema[2].Name = "b", "a" })
	formattest.Check(t, os.WriteFile(filepath.Join(folder, "1.parquet"), swapped, 0o600))
	data, err := dataset.ReadFile(t.Context(), folder, predictorsOnly)
	formattest.Check(t, err)
	if !mat.Equal(data.X, mat.NewDense(2, 2, []float64{1.5, 2.5, 2.5, 1.5})) {
		t.Errorf("read\n%v", mat.Formatted(data.X))
	}
}

func TestPartsThatDisagree(t *testing.T) {
	a, b := column{"a", double, []any{1.0}}, column{"b", double, []any{1.0}}
	for want, parts := range map[string]map[string][]column{
		`part "1" has no column "b"`:                            {"0": {a, b}, "1": {a}},
		`part "0" has no column "b"`:                            {"0": {a}, "1": {a, b}},
		`holds numbers in part "0", but holds text in part "1"`: {"0": {a}, "1": {{"a", text, []any{"x"}}}},
	} {
		_, err := dataset.ReadFile(t.Context(), writeFolder(t, parts), predictorsOnly)
		formattest.Mentions(t, fmt.Sprint(err), want)
	}
}
