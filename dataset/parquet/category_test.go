package parquet

import (
	"encoding/base64"
	"slices"
	"strings"
	"testing"

	library "github.com/parquet-go/parquet-go"
	meta "github.com/parquet-go/parquet-go/format"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

var asCategory = dataset.Options{NoResponse: true, Categorical: []string{"a"}}

func TestCategoriesOfPandas(t *testing.T) {
	described := library.KeyValueMetadata("pandas", `{"columns": [{"name": "a", "field_name": "a", "pandas_type": "categorical"}]}`)
	const csv = "a\n10\n30\n20\n10"
	for _, c := range []column{
		{"a", text, []any{"10", "30", "20", "10"}},
		{"a", library.Int(64), []any{int64(10), int64(30), int64(20), int64(10)}},
		{"a", double, []any{10.0, 30.0, 20.0, 10.0}},
	} {
		file := write(t, []column{c, {"b", double, []any{1.0, 2.0, 4.0, 3.0}}}, described)
		formattest.SameAsCSV(t, formattest.Read(t, file, dataset.Options{NoResponse: true, Ignore: []string{"b"}}), csv, asCategory)
		if y := formattest.Read(t, file, dataset.Options{Response: "a"}).Y; !slices.Equal(y, []float64{10, 30, 20, 10}) {
			t.Errorf("as the response it is %v", y)
		}
		numeric := formattest.Read(t, []byte(csv), predictorsOnly).Schema
		formattest.SameAsCSV(t, formattest.Read(t, file, dataset.Options{Schema: numeric}), csv, predictorsOnly)
	}
	names := write(t, []column{{"a", text, []any{"Ann", "Bob", "Cy"}}}, described)
	formattest.Refused(t, names, predictorsOnly, "identifier")
}

// arrowSchema is how pyarrow serialises a string "a" and a dictionary of strings "b".
const arrowSchema = "/////8gAAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAEAAAAuP///wQAAAACAAAAdAAAABQAAAAQABgACAAGAAcADAAQABQAEAAAAAAAAQUUAAAAPAAAABwAAAAEAAAAAAAAAAEAAABiAAAACAAIAAAABAAIAAAADAAAAAgADAAIAAcACAAAAAAAAAEIAAAAzP///xAAFAAIAAYABwAMAAAAEAAQAAAAAAABBRAAAAAYAAAABAAAAAAAAAABAAAAYQAAAAQABAAEAAAAAAAAAA=="

func TestCategoriesOfArrow(t *testing.T) {
	numerals := []any{"1", "2", "3", "1"}
	file := write(t, []column{{"a", text, numerals}, {"b", text, numerals}}, library.KeyValueMetadata("ARROW:schema", arrowSchema))
	if names := formattest.Read(t, file, predictorsOnly).Names; !slices.Equal(names, []string{"a", "b=1", "b=2", "b=3"}) {
		t.Errorf("the columns are %q", names)
	}
}

func FuzzArrowSchema(f *testing.F) {
	seed, err := base64.StdEncoding.DecodeString(arrowSchema)
	formattest.Check(f, err)
	f.Add(seed)
	f.Fuzz(func(_ *testing.T, schema []byte) {
		applyArrow(base64.StdEncoding.EncodeToString(schema), []*field{{}, {}})
	})
}

func TestNarrowFloatsAreTheLevelsOfText(t *testing.T) {
	single := write(t, []column{{"a", library.Leaf(library.FloatType), []any{float32(0.3), float32(-1e-7), float32(123456792), float32(1.2345678)}}})
	half := write(t, []column{{"a", library.Leaf(library.FixedLenByteArrayType(2)), []any{[2]byte{0xcd, 0x34}, [2]byte{0x66, 0x2e}}}})
	half = editFooter(t, half, func(m *meta.FileMetaData) { m.Schema[1].LogicalType.Value = &meta.Float16Type{} })
	for _, c := range []struct {
		file           []byte
		short, widened string
	}{
		{single, "0.3 -0.0000001 123456792 1.2345678", "0.30000001192092896 -0.00000010000000116860974 123456792 1.2345677614212036"},
		{half, "0.3 0.1", "0.300048828125 0.0999755859375"},
	} {
		formattest.SameAsCSV(t, formattest.Read(t, c.file, asCategory), "a\n"+strings.ReplaceAll(c.short, " ", "\n"), asCategory)
		// Models were once saved with the widened levels.
		for _, levels := range []string{c.short, c.widened} {
			train := formattest.Read(t, []byte("a\n"+strings.ReplaceAll(levels, " ", "\n")), asCategory)
			if x := formattest.Read(t, c.file, dataset.Options{Schema: train.Schema}).X; !mat.Equal(x, train.X) {
				t.Errorf("for the levels %s, read\n%v", levels, mat.Formatted(x))
			}
		}
	}
}
