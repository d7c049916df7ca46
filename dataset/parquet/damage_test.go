package parquet

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	library "github.com/parquet-go/parquet-go"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

func varints(values ...uint64) (data []byte) {
	for _, v := range values {
		data = binary.AppendUvarint(data, v)
	}
	return data
}

func counted(data []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(nil, uint32(len(data))), data...)
}

func TestDamageIsRefusedInLittleMemory(t *testing.T) {
	const huge = math.MaxInt32
	sound := write(t, []column{{"a", double, []any{1.0, 2.0}}})
	edited := func(edit func(*meta.FileMetaData, *meta.ColumnMetaData)) []byte {
		return editFooter(t, sound, func(m *meta.FileMetaData) { edit(m, &m.RowGroups[0].Columns[0].MetaData) })
	}
	page := func(rows int32, encoding meta.Encoding, body []byte) []byte {
		return dataPage(t, rows, encoding, len(body), body)
	}
	required := func(physical meta.Type, rows int64, pages ...[]byte) []byte {
		return assemble(t, physical, meta.Required, meta.Uncompressed, rows, pages...)
	}
	flipped := bytes.Replace(sound, []byte("\xf0\x3f\x00\x00\x00\x00\x00\x00\x00\x40"), []byte("\xf1\x3f\x00\x00\x00\x00\x00\x00\x00\x40"), 1)
	start, oneEntry := []byte(magic+"\x15\x00"), dictionaryPage(t, 1, make([]byte, 8))
	type fault struct {
		file []byte
		want string
	}
	faults := map[string]fault{
		"cut short":        {sound[:len(sound)-9], "cut short"},
		"flipped bit":      {flipped, `column "a", from row 1: the file is damaged: the checksum`},
		"long footer":      {append(slices.Clone(start), "\xff\xff\xff\x7fPAR1"...), "footer claims 2147483647"},
		"long list":        {withFooter(start, append([]byte{0x29, 0xfc}, varints(huge)...)), "footer cannot be read"},
		"nested records":   {withFooter(start, bytes.Repeat([]byte{0x1c}, 1<<16)), "nested"},
		"nested lists":     {withFooter(start, bytes.Repeat([]byte{0x19}, 1<<16)), "nested"},
		"lists of records": {withFooter(start, bytes.Repeat([]byte{0x19, 0x1c}, 1<<16)), "nested"},
		"many children":    {edited(func(m *meta.FileMetaData, _ *meta.ColumnMetaData) { m.Schema[0].NumChildren.V = huge }), "schema"},
		"no type":          {edited(func(m *meta.FileMetaData, _ *meta.ColumnMetaData) { m.Schema[1].Type.Valid = false }), `"a" has no type`},
		"wrong total":      {edited(func(m *meta.FileMetaData, _ *meta.ColumnMetaData) { m.NumRows = 3 }), "claims 3 rows"},
		"wrong count":      {edited(func(_ *meta.FileMetaData, c *meta.ColumnMetaData) { c.NumValues = 1 }), "1 values for 2 rows"},
		"far column":       {edited(func(_ *meta.FileMetaData, c *meta.ColumnMetaData) { c.DataPageOffset = math.MaxInt64 }), "outside the file"},
		"encrypted":        {edited(func(m *meta.FileMetaData, _ *meta.ColumnMetaData) { m.EncryptionAlgorithm.Value = &meta.AesGcmV1{} }), "encrypted"},
		"LZO":              {assemble(t, meta.Double, meta.Required, meta.LZO, 1, page(1, meta.Plain, make([]byte, 8))), "LZO"},
		"new encoding":     {required(meta.Double, 1, page(1, 77, make([]byte, 8))), "number 77"},
		"many rows":        {required(meta.Double, 1<<30, oneEntry), "1073741824 × 1 values; the limit"},
		"few pages":        {required(meta.Double, 2, page(1, meta.Plain, make([]byte, 8))), "ends 1 rows early"},
		"few values":       {required(meta.Double, 2, page(2, meta.Plain, make([]byte, 8))), "do not agree"},
		"long page":        {required(meta.Double, 2, page(huge, meta.Plain, nil)), "claims 2147483647 rows"},
		"large page":       {required(meta.Double, 2, dataPage(t, 2, meta.Plain, 1<<29, nil)), "unpack to 536870912 bytes"},
		"large dictionary": {required(meta.Double, 2, dictionaryPage(t, huge, make([]byte, 8))), "do not agree"},
		"no dictionary":    {required(meta.Double, 2, page(2, meta.RLEDictionary, []byte{1, 4, 0})), "dictionary lacks"},
		"long run":         {required(meta.Double, 2, oneEntry, page(2, meta.RLEDictionary, varints(0, 2*huge))), "do not agree"},
		"long run of null": {assemble(t, meta.Double, meta.Optional, meta.Uncompressed, 2, page(2, meta.Plain, counted(varints(2*huge, 0)))), "do not agree"},
		"many deltas":      {required(meta.Int64, 2, page(2, meta.DeltaBinaryPacked, varints(128, 4, huge, 0))), "do not agree"},
		"wide deltas":      {required(meta.Int64, 2, page(2, meta.DeltaBinaryPacked, append(varints(128, 1, 2, 0, 0, 127), make([]byte, 4096)...))), "do not agree"},
		"long string":      {required(meta.ByteArray, 1, page(1, meta.DeltaLengthByteArray, varints(128, 4, 1, 2*huge))), "do not agree"},
		"repeated string":  {required(meta.ByteArray, 1<<14, dictionaryPage(t, 1, counted(make([]byte, 1<<16))), page(1<<14, meta.RLEDictionary, varints(0, 2<<14))), "the limit"},
	}
	for _, codec := range allCodecs[1:] {
		packed, err := codec.Encode(nil, make([]byte, 1<<25))
		formattest.Check(t, err)
		faults["bomb of "+codec.String()] = fault{assemble(t, meta.Double, meta.Required, codec.CompressionCodec(), 2, dataPage(t, 2, meta.Plain, 16, packed)), "cannot be unpacked"}
	}
	for name, c := range faults {
		t.Run(name, func(t *testing.T) {
			if taken := formattest.Allocated(func() { formattest.Refused(t, c.file, predictorsOnly, c.want) }); taken > 1<<24 {
				t.Errorf("%d bytes were allocated", taken)
			}
		})
	}
}

// A counter is a sink that counts rows.
type counter int

func (c *counter) Numbers(values []float64) error { *c += counter(len(values)); return nil }
func (c *counter) Text([]byte) error              { *c++; return nil }

// readAll goes around package dataset, which would turn a panic into an error.
func readAll(t *testing.T, file []byte) error {
	content, err := open(t.Context(), format.Input{Files: []format.File{{ReaderAt: bytes.NewReader(file), Size: int64(len(file))}}})
	if err != nil {
		return err
	}
	defer content.Close()
	for g, rows := range content.Table.Groups() {
		for j, c := range content.Table.Columns() {
			if c.Skip != "" {
				continue
			}
			var got counter
			if err := content.Table.Read(g, j, 0, content.Table.Groups()[g], &got); err != nil {
				return err
			}
			if int(got) != rows {
				t.Fatalf("column %d gave %d values for %d rows", j, got, rows)
			}
		}
	}
	return nil
}

func TestRandomDamage(t *testing.T) {
	columns, _ := mixedTable(50)
	rng := rand.New(rand.NewPCG(5, 6))
	for _, codec := range allCodecs {
		file, refused := write(t, columns, library.Compression(codec)), 0
		for range 200 {
			broken := slices.Clone(file)
			broken[rng.IntN(len(file))] ^= byte(1 + rng.IntN(255))
			if readAll(t, broken) != nil {
				refused++
			}
		}
		if refused < 50 {
			t.Errorf("%v: only %d damaged files were refused", codec, refused)
		}
	}
}

func TestReadingAgainCostsNoBudget(t *testing.T) {
	file := write(t, []column{{"a", double, []any{1.0, 2.0}}})
	content, err := open(t.Context(), format.Input{Files: []format.File{{ReaderAt: bytes.NewReader(file), Size: int64(len(file))}}})
	formattest.Check(t, err)
	for range 2 {
		formattest.Check(t, content.Table.Read(0, 0, 0, content.Table.Groups()[0], new(counter)))
		if spent := content.Table.(*table).budget.spent; spent != 16 {
			t.Errorf("two doubles cost %d bytes", spent)
		}
	}
}

func FuzzFile(f *testing.F) {
	columns, _ := mixedTable(12)
	columns = append(columns, column{"z", library.Decimal(2, 20, library.FixedLenByteArrayType(9)), slices.Repeat([]any{[9]byte{1, 2}}, 12)})
	for k, c := range columns {
		f.Add(write(f, []column{c}, library.Compression(allCodecs[k%len(allCodecs)]), library.DataPageVersion(1+k%2)))
	}
	f.Add(writeRows(f, sparkRows))
	f.Add(writeRows(f, []listRow[int32]{{nil, 0}, {[]int32{1, 2}, 3}}, library.DataPageVersion(1)))
	f.Fuzz(func(t *testing.T, file []byte) { _ = readAll(t, file) })
}

// FuzzPage reaches the decoders, which checksums and codecs shield in whole files.
func FuzzPage(f *testing.F) {
	for _, codec := range allCodecs {
		packed, err := codec.Encode(nil, make([]byte, 64))
		formattest.Check(f, err)
		f.Add(uint8(meta.Double), uint8(meta.Plain), uint8(codec.CompressionCodec()), false, uint16(8), packed)
	}
	strings, offsets := []byte("northnortheastsouth"), []uint32{0, 5, 14, 19}
	prefixed, _ := library.DeltaByteArray.EncodeByteArray(nil, strings, offsets)
	deltas, _ := library.DeltaBinaryPacked.EncodeInt64(nil, []int64{3, -900, 1 << 40})
	f.Add(uint8(meta.ByteArray), uint8(meta.DeltaByteArray), uint8(0), false, uint16(3), prefixed)
	f.Add(uint8(meta.Int64), uint8(meta.DeltaBinaryPacked), uint8(0), false, uint16(3), deltas)
	f.Add(uint8(meta.Int32), uint8(meta.RLEDictionary), uint8(0), true, uint16(8), append(counted([]byte{3, 0x5f}), 2, 3, 0x1b, 0x0e))
	f.Add(uint8(meta.Boolean), uint8(meta.RLE), uint8(0), false, uint16(8), counted([]byte{3, 0x5f}))
	f.Fuzz(func(t *testing.T, physical, encoding, codec uint8, optional bool, rows uint16, body []byte) {
		repetition, pages := meta.Required, dataPage(t, int32(rows), meta.Encoding(encoding), 8*int(rows), body)
		if optional {
			repetition = meta.Optional
		}
		if codec == 0 {
			pages = append(dictionaryPage(t, 4, make([]byte, 32)), dataPage(t, int32(rows), meta.Encoding(encoding), len(body), body)...)
		}
		_ = readAll(t, assemble(t, meta.Type(physical), repetition, meta.CompressionCodec(codec), int64(rows), pages))
	})
}
