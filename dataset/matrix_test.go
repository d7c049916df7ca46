package dataset_test

import (
	"math"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/linalg"
)

var matrixOnly = dataset.Options{NoResponse: true}

func TestLIBSVMDialectsReadAlikeAndStaySparse(t *testing.T) {
	for _, content := range []string{
		"1 1:2 3:-4.5\n-2\n3 2:6\n",
		"# remark\r\n  +1 qid:7 1:2\t3:-4.5 # 9:9\r\n\r\n-2 2:0\r\n3 qid:8 2:6e0",
		"1 2:-4.5 0:2\n-2\n3 1:6\n",
	} {
		data := read(t, content, dataset.Options{})
		wantMatrix(t, data.X.(*linalg.Sparse), 3, 2, 0, -4.5, 0, 0, 0, 0, 6, 0)
		wantValues(t, "Y", data.Y, []float64{1, -2, 3})
	}
	wantMatrix(t, read(t, "1 1:2\n", dataset.Options{IndexBase: new(0)}).X, 1, 0, 2)
}

func TestMatrixFilesReadToTheirValues(t *testing.T) {
	general := []float64{1, 0, 3, -4, 5, 0}
	for name, c := range map[string]struct {
		content string
		want    []float64
	}{
		"float64":         {npyFile("<f8", false, "2, 3", general), general},
		"big-endian":      {npyFile(">f8", false, "2L, 3L", general), general},
		"Fortran float32": {npyFile(">f4", true, "2, 3", []float32{1, -4, 0, 5, 3, 0}), general},
		"float16":         {npyFile("<f2", false, "2,", []uint16{0xc100, 1}), []float64{-2.5, 0x1p-24}},
		"int16":           {npyFile(">i2", false, "2, 3", []int16{1, 0, 3, -4, 5, 0}), general},
		"uint64":          {npyFile("<u8", false, "2,", []uint64{1 << 63, 1}), []float64{1 << 63, 1}},
		"bool":            {npyFile("|b1", false, "2,", []bool{true, false}), []float64{1, 0}},
		"array":           {market("array real general", "%\n2 3\n1\n-4\n0\n5\n3\n0\n"), general},
		"coordinate":      {market("Coordinate Real General", "2 3 5\n2 2 2\n1 3 3\n\n2 1 -.4D1\n1 1 1\n2 2 3\n"), general},
		"symmetric array": {market("array real symmetric", "2 2\n1\n2\n3\n"), []float64{1, 2, 2, 3}},
		"skew array":      {market("array real skew-symmetric", "2 2\n7\n"), []float64{0, -7, 7, 0}},
		"skew coordinate": {market("coordinate integer skew-symmetric", "2 2 1\n2 1 7\n"), []float64{0, -7, 7, 0}},
		"pattern":         {market("coordinate pattern symmetric", "2 2 2\n2 1\n2 2\n"), []float64{0, 1, 1, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			wantMatrix(t, read(t, c.content, matrixOnly).X, 2, c.want...)
			data, err := dataset.ReadFile(t.Context(), writeFile(t, c.content), matrixOnly)
			if err != nil {
				t.Fatal(err)
			}
			wantMatrix(t, data.X, 2, c.want...)
		})
	}
}

func TestADenseMatrixCanHoldItsResponse(t *testing.T) {
	data := read(t, npyFile("<f8", false, "3, 3", []float64{1, 2, 3, 4, math.NaN(), 6, 7, 8, 9}),
		dataset.Options{Response: "3", Missing: dataset.MissingMean})
	wantMatrix(t, data.X, 3, 1, 2, 4, 5, 7, 8)
	wantValues(t, "Y", data.Y, []float64{3, 6, 9})
}

func TestBadMatrixFilesAreRefused(t *testing.T) {
	pair := []float64{1, 2}
	wantRefusals(t, map[string]refusal{
		"multi-label":     {content: "1,2 1:1\n", mention: "line 1 … multi-label"},
		"no label":        {content: "1 1:1\n2:1\n", mention: "line 2 … response"},
		"bad pair":        {content: "1 1:1\n2 1:1 x\n", mention: `line 2 … "x"`},
		"bad first pair":  {content: "1 1:1 x\n", mention: `line 1 … "x" is not an index:value`},
		"NaN value":       {content: "1 1:1 4:nan\n", mention: "line 1 … index 4"},
		"repeated index":  {content: "1 2:1 1:1 2:3\n", mention: "line 1 … index 2 occurs twice"},
		"huge index":      {content: "1 4000000000:1\n", mention: "4000000000 … limit"},
		"lone far index":  {content: "1 200000000:1\n", mention: "200000000 … limit"},
		"sparse column":   {"1 1:1\n", dataset.Options{Ignore: []string{"1"}}, "Ignore … PenaltyFactors"},
		"delimiter":       {"1 1:1\n", dataset.Options{Delimiter: ' '}, "Delimiter … libsvm … Format"},
		"header":          {market("array real general", "1 1\n1\n"), dataset.Options{Header: new(true)}, "Header … mtx"},
		"index base":      {clean, dataset.Options{IndexBase: new(0)}, "IndexBase … csv"},
		"skipped rows":    {npyFile("<f8", false, "2,", pair), dataset.Options{SkipRows: 1}, "SkipRows … npy"},
		"no response":     {content: npyFile("<f8", false, "2,", pair), mention: "ResponseFile"},
		"short response":  {npyFile("<f8", false, "2,", pair), dataset.Options{ResponseFile: writeFile(t, "1\n")}, "ResponseFile … 1 value … 2 rows"},
		"NaN":             {npyFile("<f4", true, "2, 2", []float32{1, float32(math.NaN()), 3, 4}), matrixOnly, "row 2, column 1 … NaN"},
		"complex":         {npyFile("<c16", false, "1,", pair), matrixOnly, "complex"},
		"objects":         {npyFile("|O", false, "2,", pair), matrixOnly, "Python objects"},
		"3-D":             {npyFile("<f8", false, "1, 1, 2", pair), matrixOnly, "3-D"},
		"no rows":         {npyFile("<f8", false, "0, 2", pair[:0]), matrixOnly, "no data"},
		"cut short":       {npyFile("<f8", false, "50000, 2000", pair), matrixOnly, "50000 × 2000 … only 2"},
		"10¹² values":     {npyFile("<f8", false, "1000000, 1000000", pair), matrixOnly, "1000000000000 … limit"},
		"two arrays":      {npyFile("<f8", false, "1,", pair), matrixOnly, "more data"},
		"complex market":  {market("array complex general", "1 1\n1 2\n"), matrixOnly, "complex"},
		"10¹² entries":    {market("coordinate real general", "9 9 1000000000000\n"), matrixOnly, "1000000000000 … limit"},
		"empty giant":     {market("coordinate real general", "9 200000000 0\n"), matrixOnly, "200000000 … limit"},
		"too few entries": {market("array real symmetric", "9000 9000\n1\n"), matrixOnly, "only 1"},
		"too many":        {market("array real general", "1 1\n1\n2\n"), matrixOnly, "line 4 … more"},
		"infinite sum":    {market("coordinate real general", "2 2 2\n2 1 1e308\n2 1 1e308\n"), matrixOnly, "row 2, column 1 … Inf"},
		"index 0":         {market("coordinate real general", "2 2 1\n0 1 1\n"), matrixOnly, "line 3 … start at 1"},
		"both triangles":  {market("coordinate real symmetric", "2 2 2\n2 1 1\n1 2 1\n"), matrixOnly, "line 4 … general"},
	})
}

func TestAMappedFileEqualsOneThatIsRead(t *testing.T) {
	opts := dataset.Options{ResponseFile: writeFile(t, "7\n8\n")}
	for content, memory := range map[string]int64{
		npyFile("<f8", false, "2, 3", []float64{1, 2, 3, 4, 5, 6}): 48,
		npyFile("<f4", true, "2, 3", []float32{1, 4, 2, 5, 3, 6}):  24,
	} {
		path := writeFile(t, content)
		if info, err := dataset.Stat(t.Context(), path, opts); err != nil || info != (dataset.Info{Format: dataset.NPY, Memory: memory, Mappable: true}) {
			t.Errorf("Stat = %+v, %v", info, err)
		}
		data, err := dataset.Map(t.Context(), path, opts)
		if err != nil {
			t.Fatal(err)
		}
		wantMatrix(t, data.X, 2, 1, 2, 3, 4, 5, 6)
		wantValues(t, "Y", data.Y, []float64{7, 8})
		for range 2 {
			if err := data.Close(); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestMapSaysWhyItCannot(t *testing.T) {
	for content, mention := range map[string]string{
		clean:                                   ".npy",
		npyFile("<i4", false, "1,", []int32{1}): "float64",
		npyFile(">f8", false, "1,", []float64{1}):             "byte order",
		gzipped(t, npyFile("<f8", false, "1,", []float64{1})): "uncompressed",
	} {
		path := writeFile(t, content)
		_, err := dataset.Map(t.Context(), path, matrixOnly)
		wantError(t, err, "Map", mention)
		if info, err := dataset.Stat(t.Context(), path, matrixOnly); err != nil || info.Mappable {
			t.Errorf("Stat = %+v, %v", info, err)
		}
	}
}
