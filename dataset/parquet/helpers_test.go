package parquet

import (
	"bytes"
	"encoding/binary"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

// A column is written by the library. A nil value is null.
type column struct {
	name   string
	node   library.Node
	values []any
}

var (
	double = library.Leaf(library.DoubleType)
	text   = library.String()
)

// write stores columns, which must be in the order of their names.
func write(t testing.TB, columns []column, options ...library.WriterOption) []byte {
	t.Helper()
	schema, rows := library.Group{}, make([]library.Row, len(columns[0].values))
	for j, c := range columns {
		schema[c.name] = c.node
		for i, v := range c.values {
			level := 0
			if v != nil && !c.node.Required() {
				level = 1
			}
			rows[i] = append(rows[i], library.ValueOf(v).Level(0, level, j))
		}
	}
	var file bytes.Buffer
	w := library.NewWriter(&file, append(options, library.NewSchema("table", schema))...)
	_, err := w.WriteRows(rows)
	formattest.Check(t, err)
	formattest.Check(t, w.Close())
	return file.Bytes()
}

func encode[T meta.FileMetaData | meta.PageHeader](t testing.TB, record *T) []byte {
	t.Helper()
	data, err := thrift.Marshal(new(thrift.CompactProtocol), record)
	formattest.Check(t, err)
	return data
}

func withFooter(body, footer []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(append(bytes.Clone(body), footer...), uint32(len(footer))), magic...)
}

// editFooter returns the file with other metadata.
func editFooter(t testing.TB, file []byte, edit func(*meta.FileMetaData)) []byte {
	t.Helper()
	end := len(file) - tailBytes
	start := end - int(binary.LittleEndian.Uint32(file[end:]))
	var m meta.FileMetaData
	formattest.Check(t, thrift.Unmarshal(new(thrift.CompactProtocol), file[start:end], &m))
	edit(&m)
	return withFooter(file[:start], encode(t, &m))
}

// dataPage returns a page of so many rows, which claims to unpack to size bytes.
func dataPage(t testing.TB, rows int32, encoding meta.Encoding, size int, body []byte) []byte {
	h := meta.PageHeader{Type: meta.DataPage, CompressedPageSize: int32(len(body)), UncompressedPageSize: int32(size)}
	h.DataPageHeader = thrift.New(meta.DataPageHeader{NumValues: rows, Encoding: encoding, DefinitionLevelEncoding: meta.RLE})
	return append(encode(t, &h), body...)
}

func dictionaryPage(t testing.TB, entries int32, body []byte) []byte {
	h := meta.PageHeader{Type: meta.DictionaryPage, CompressedPageSize: int32(len(body)), UncompressedPageSize: int32(len(body))}
	h.DictionaryPageHeader = thrift.New(meta.DictionaryPageHeader{NumValues: entries})
	return append(encode(t, &h), body...)
}

// assemble makes a file of one column, "a", from its pages.
func assemble(t testing.TB, physical meta.Type, repetition meta.FieldRepetitionType, codec meta.CompressionCodec, rows int64, pages ...[]byte) []byte {
	body := bytes.Join(pages, nil)
	chunk := meta.ColumnChunk{MetaData: meta.ColumnMetaData{Type: physical, Codec: codec, NumValues: rows, TotalCompressedSize: int64(len(body)), DataPageOffset: int64(len(magic))}}
	return withFooter(append([]byte(magic), body...), encode(t, &meta.FileMetaData{
		Schema:    []meta.SchemaElement{{NumChildren: thrift.New[int32](1)}, {Name: "a", Type: thrift.New(physical), RepetitionType: thrift.New(repetition)}},
		NumRows:   rows,
		RowGroups: []meta.RowGroup{{Columns: []meta.ColumnChunk{chunk}, NumRows: rows}},
	}))
}
