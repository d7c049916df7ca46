package npz

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
	"github.com/sqrtreg/sqrtreg/linalg"
)

var predictorsOnly = dataset.Options{NoResponse: true}

func header(dtype, shape string) string {
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", dtype, shape)
	return "\x93NUMPY\x01\x00" + string([]byte{byte(len(text)), 0}) + text
}

func array[T int8 | int32 | int64 | float32 | float64](dtype, shape string, values ...T) string {
	data, _ := binary.Append(nil, binary.LittleEndian, values) // the types are all of fixed size
	return header(dtype, shape) + string(data)
}

func ints(values ...int32) string     { return array("<i4", fmt.Sprint(len(values), ","), values...) }
func floats(values ...float64) string { return array("<f8", fmt.Sprint(len(values), ","), values...) }
func fortran(array string) string     { return strings.Replace(array, "False", "True ", 1) }

type members = map[string]string

// saved returns the members for a matrix of the shape of want.
func saved(layout string, arrays members) members {
	all := members{"format.npy": header("|S3", "") + layout, "shape.npy": array[int64]("<i8", "2,", 2, 4)}
	for name, content := range arrays {
		all[name+".npy"] = content
	}
	return all
}

var (
	want = mat.NewDense(2, 4, []float64{1, 0, 2, 0, 0, 3, 4, 0})
	csr  = saved("csr", members{"data": floats(1, 2, 3, 4), "indices": ints(0, 2, 1, 2), "indptr": ints(0, 2, 4)})

	sound = map[string]members{
		"csr":                     csr,
		"csr, unsorted, repeated": saved("csr", members{"data": floats(2, 1, 5, 3, -1), "indices": ints(2, 0, 2, 1, 2), "indptr": ints(0, 2, 5)}),
		"csr, spare room":         saved("csr", members{"data": floats(1, 2, 3, 4, 9), "indices": ints(0, 2, 1, 2, 0), "indptr": ints(0, 2, 4)}),
		"csc":                     saved("csc", members{"data": floats(1, 3, 2, 4), "indices": ints(0, 1, 0, 1), "indptr": ints(0, 1, 2, 4, 4)}),
		"csc, unsorted, float32":  saved("csc", members{"data": array[float32]("<f4", "4,", 1, 3, 4, 2), "indices": ints(0, 1, 1, 0), "indptr": ints(0, 1, 2, 4, 4)}),
		"coo, int8 and int64":     saved("coo", members{"data": array[int8]("|i1", "4,", 4, 1, 3, 2), "row": array[int64]("<i8", "4,", 1, 0, 1, 0), "col": ints(2, 0, 1, 2)}),
		"coo, named in Unicode":   saved("c\x00\x00\x00o\x00\x00\x00o\x00\x00\x00", members{"data": floats(4, 1, 3, 2), "row": ints(1, 0, 1, 0), "col": ints(2, 0, 1, 2)}),
		"coords":                  saved("coo", members{"data": floats(4, 1, 3, 2), "coords": array[int32]("<i4", "2, 4", 1, 0, 1, 0, 2, 0, 1, 2)}),
		"coords, Fortran order":   saved("coo", members{"data": floats(4, 1, 3, 2), "coords": fortran(array[int64]("<i8", "2, 4", 1, 2, 0, 0, 1, 1, 0, 2))}),
		"bsr":                     saved("bsr", members{"data": array[float64]("<f8", "2, 2, 2", 1, 0, 0, 3, 2, 0, 4, 0), "indices": ints(0, 1), "indptr": ints(0, 2)}),
		"bsr, Fortran order":      saved("bsr", members{"data": fortran(array[float64]("<f8", "2, 2, 2", 1, 2, 0, 4, 0, 0, 3, 0)), "indices": ints(0, 1), "indptr": ints(0, 2)}),
		"dia, padded with 9":      saved("dia", members{"data": array[float64]("<f8", "4, 3", 1, 3, 9, 9, 0, 4, 9, 9, 2, 0, 9, 9), "offsets": ints(0, 1, 2, -1)}),
	}
)

func TestEveryLayoutGivesTheMatrix(t *testing.T) {
	for name, arrays := range sound {
		for _, method := range []uint16{zip.Store, zip.Deflate} {
			x := formattest.Read(t, formattest.Zip(t, method, arrays), predictorsOnly).X
			if _, sparse := x.(*linalg.Sparse); !sparse || !mat.Equal(x, want) {
				t.Errorf("%s: read a %T,\n%v", name, x, mat.Formatted(x))
			}
		}
	}
}

func TestRepeatedBooleansAreTrue(t *testing.T) {
	data := array[int8]("|b1", "4,", 1, 1, 0, 1)
	for _, arrays := range []members{
		saved("coo", members{"data": data, "row": ints(0, 0, 1, 1), "col": ints(2, 2, 1, 1)}),
		saved("csr", members{"data": data, "indices": ints(2, 2, 1, 1), "indptr": ints(0, 2, 4)}),
		saved("csc", members{"data": data, "indices": ints(0, 0, 1, 1), "indptr": ints(0, 0, 0, 4, 4)}),
	} {
		file := formattest.Zip(t, zip.Deflate, arrays)
		if x := formattest.Read(t, file, predictorsOnly).X; mat.Sum(x) != 2 || mat.Max(x) != 1 || x.At(0, 2) != 1 {
			t.Errorf("read\n%v", mat.Formatted(x))
		}
		formattest.SharesAgree(t, file, 2, predictorsOnly)
	}
}

func TestASparseVectorIsOneColumn(t *testing.T) {
	for _, arrays := range []members{
		saved("coo", members{"shape": ints(3), "data": floats(5, 7), "coords": array[int32]("<i4", "1, 2", 2, 0)}),
		saved("csr", members{"shape": ints(3), "data": floats(7, 5), "indices": ints(0, 2), "indptr": ints(0, 2)}),
	} {
		if x := formattest.Read(t, formattest.Zip(t, zip.Deflate, arrays), predictorsOnly).X; !mat.Equal(x, mat.NewVecDense(3, []float64{7, 0, 5})) {
			t.Errorf("read\n%v", mat.Formatted(x))
		}
	}
}

func TestFaultsOfCoordsAreNamed(t *testing.T) {
	for coords, want := range map[string]string{ints(0, 0): "its shape is [2]", array[int32]("<i4", "2, 1", 2, 0): "it holds 2, where an integer from 0 to 1"} {
		formattest.Refused(t, formattest.Zip(t, zip.Deflate, saved("coo", members{"data": floats(1), "coords": coords})), predictorsOnly, `"coords"`, want)
	}
}

func TestMatrixWithoutEntries(t *testing.T) {
	file := formattest.Zip(t, zip.Deflate, saved("csr", members{"data": floats(), "indices": ints(), "indptr": ints(0, 0, 0)}))
	if x := formattest.Read(t, file, predictorsOnly).X; !mat.Equal(x, mat.NewDense(2, 4, nil)) {
		t.Errorf("read\n%v", mat.Formatted(x))
	}
}

func TestDenseArrays(t *testing.T) {
	dense := array("<f8", "2, 4", want.RawMatrix().Data...)
	if x := formattest.Read(t, formattest.Zip(t, zip.Deflate, members{"arr_0.npy": dense}), predictorsOnly).X; !mat.Equal(x, want) {
		t.Errorf("read\n%v", mat.Formatted(x))
	}
	formattest.Refused(t, formattest.Zip(t, zip.Deflate, members{"X.npy": dense, "y.npy": floats(1, 2)}), predictorsOnly, `"X", "y"`, "numpy.save")
}

func TestFaultsAreNamed(t *testing.T) {
	for _, c := range []struct{ array, content, want string }{
		{"indices", ints(0, 4, 1, 2), `"indices": it holds 4, where an integer from 0 to 3`},
		{"indices", array[int64]("<i8", "4,", 0, 1<<32, 1, 2), `"indices": it holds`},
		{"indices", floats(0, 1.5, 1, 2), `"indices": it holds 1.5`},
		{"indices", ints(0, 2, 1), "3 values, but there are 4 entries"},
		{"indptr", ints(0, 3, 2), "rise from 0"},
		{"indptr", ints(), "rise from 0"},
		{"data", floats(1, math.NaN(), 3, 4), "row 1, column 3"},
		{"data", header("<c16", "4,"), "complex numbers"},
		{"data", header("|O", "4,"), "Python objects"},
		{"data", header("<f8", "4000000000,"), "claims 4000000000"},
		{"data", header("<f8", "4, 4611686018427387904, 4"), "past the limit"},
		{"shape", ints(2, 2, 2), "3-D"},
		{"shape", ints(2, 200_000_000), "with only 4 entries"},
		{"shape", ints(0, 4), "no data"},
		{"format", header("|S3", "") + "lil", `"lil" is not supported`},
		{"format", header("|S3", "") + "coo", `"row": it is missing`},
		{"format", header("|S3", "") + "bsr", "blocks that tile"},
	} {
		arrays := maps.Clone(csr)
		arrays[c.array+".npy"] = c.content
		formattest.Refused(t, formattest.Zip(t, zip.Deflate, arrays), predictorsOnly, c.want)
	}
}

func TestFalseSizesAreRefused(t *testing.T) {
	file := formattest.Zip(t, zip.Deflate, csr)
	formattest.Refused(t, formattest.Claiming(t, file, "data.npy", 1<<40), predictorsOnly, "1099511627776 bytes; the limit")
	formattest.Refused(t, formattest.Claiming(t, file, "data.npy", 1<<27), predictorsOnly, "damaged", "134217728 bytes")
	formattest.Refused(t, formattest.Claiming(t, file, "data.npy", 20), predictorsOnly, "damaged")
}

func TestManyValuesInASmallArchiveAreRefused(t *testing.T) {
	const count = 40_000_000
	file := formattest.Zip(t, zip.Deflate, members{"x.npy": header("|i1", fmt.Sprint(count, ",")) + strings.Repeat("\x00", count)})
	formattest.Refused(t, file, predictorsOnly, "40000000 values; the limit")
}

func TestDamageIsNeverMisread(t *testing.T) {
	for _, method := range []uint16{zip.Store, zip.Deflate} {
		formattest.NeverMisread(t, formattest.Zip(t, method, csr), dataset.Options{NoResponse: true, Format: dataset.NPZ})
	}
}

// FuzzArrays packs the arrays itself, since checksums would stop any other change.
// It calls open directly, so that a panic is seen.
func FuzzArrays(f *testing.F) {
	for _, m := range sound {
		f.Add(m["format.npy"], m["shape.npy"], m["data.npy"], m["indices.npy"]+m["row.npy"]+m["offsets.npy"], m["indptr.npy"]+m["col.npy"], m["coords.npy"])
	}
	f.Fuzz(func(t *testing.T, layout, shape, data, first, second, coords string) {
		arrays := members{
			"format.npy": layout, "shape.npy": shape, "data.npy": data,
			"indices.npy": first, "row.npy": first, "offsets.npy": first, "indptr.npy": second, "col.npy": second,
		}
		if coords != "" {
			arrays["coords.npy"] = coords
		}
		file := formattest.Zip(t, zip.Store, arrays)
		content, err := open(t.Context(), format.Input{Files: []format.File{{ReaderAt: strings.NewReader(string(file)), Size: int64(len(file))}}})
		if err != nil {
			return
		}
		m := content.Matrix
		starts, rowIndex, values := m.Sparse.Raw()
		_, err = linalg.NewSparse(m.Rows, m.Cols, starts, rowIndex, values)
		formattest.Check(t, err)
	})
}
