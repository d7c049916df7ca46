package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// A file is: magic, chunks, footer, the footer's length, magic.
const (
	magic          = "PAR1"
	tailBytes      = 8
	maxFooterBytes = 1 << 28
)

// A footer has the fields of Parquet's FileMetaData that are needed here. With
// many row groups, the others could take more memory than the table.
type footer struct {
	Schema     []meta.SchemaElement  `thrift:"2,required"`
	Rows       int64                 `thrift:"3,required"`
	Groups     []groupRecord         `thrift:"4,required"`
	Properties []property            `thrift:"5,optional"`
	Encryption thrift.Null[struct{}] `thrift:"8,optional"`
}

type property struct {
	Key   string `thrift:"1,required"`
	Value string `thrift:"2,optional"`
}

// property returns the value of a key, or "".
func (f *footer) property(key string) string {
	for _, p := range f.Properties {
		if p.Key == key {
			return p.Value
		}
	}
	return ""
}

type groupRecord struct {
	Chunks []chunkRecord `thrift:"1,required"`
	Rows   int64         `thrift:"3,required"`
}

type chunkRecord struct {
	OtherFile string `thrift:"1,optional"`
	Pages     struct {
		Type         meta.Type             `thrift:"1,required"`
		Codec        meta.CompressionCodec `thrift:"4,required"`
		Values       int64                 `thrift:"5,required"`
		Bytes        int64                 `thrift:"7,required"`
		DataAt       int64                 `thrift:"9,required"`
		DictionaryAt int64                 `thrift:"11,optional"`
	} `thrift:"3,optional"`
}

// A chunk is the pages of one column in one row group.
type chunk struct {
	field      *field
	codec      meta.CompressionCodec
	start, end int64
	entries    int     // one for each row, unless it is in a list
	spent      int64   // of the budget
	leaves     []chunk // in place of all these, if the field may hold vectors
}

func (c *chunk) size() int64 {
	size := c.end - c.start
	for k := range c.leaves {
		size += c.leaves[k].size()
	}
	return size
}

// A part is one file. Its groups have a chunk for each of its own fields.
type part struct {
	file   *format.File
	fields []*field
	groups []group // without the empty ones
}

func readFooter(file *format.File) (*footer, error) {
	var tail [tailBytes]byte
	if _, err := file.ReadAt(tail[:], max(file.Size-tailBytes, 0)); err != nil || string(tail[4:]) != magic {
		return nil, errors.New("the Parquet file is cut short or damaged: it does not end in " + magic)
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	switch {
	case length > file.Size-tailBytes-int64(len(magic)):
		return nil, damaged("its footer claims %d of its %d bytes", length, file.Size)
	case length > maxFooterBytes:
		return nil, fmt.Errorf("the footer has %d bytes; the limit is %d", length, maxFooterBytes)
	}
	data := make([]byte, length)
	if _, err := file.ReadAt(data, file.Size-tailBytes-length); err != nil {
		return nil, err
	}
	f, _, err := new(recordDecoder[footer]).decode(data)
	if err != nil {
		return nil, damaged("its footer cannot be read: %w", err)
	}
	if f.Encryption.Valid {
		return nil, errors.New("this is an encrypted Parquet file: save it without encryption")
	}
	return f, nil
}

func readPart(file *format.File) (*part, error) {
	f, err := readFooter(file)
	if err != nil {
		return nil, err
	}
	fields, leaves, err := readSchema(f.Schema)
	if err != nil {
		return nil, err
	}
	applyPandas(f.property("pandas"), fields)
	applyArrow(f.property("ARROW:schema"), fields)
	p := &part{file: file, fields: fields}
	var rows, bytes int64
	for _, record := range f.Groups {
		if record.Rows < 0 || record.Rows > limit.Rows {
			return nil, fmt.Errorf("a row group claims %d rows; the limit is %d", record.Rows, limit.Rows)
		} else if record.Rows == 0 {
			continue
		}
		if len(record.Chunks) != leaves {
			return nil, damaged("a row group has %s of %d", message.Count(len(record.Chunks), "column"), leaves)
		}
		g := group{file, rows, int(record.Rows), make([]chunk, len(fields))}
		for j, field := range fields {
			g.chunks[j], err = locate(field, &record, file.Size)
			if err != nil {
				return nil, fmt.Errorf("column %s: %w", message.Quote(field.Name), err)
			}
			bytes += g.chunks[j].size()
		}
		p.groups = append(p.groups, g)
		rows += record.Rows
	}
	switch {
	case bytes > file.Size:
		return nil, damaged("its columns claim %d of its %d bytes", bytes, file.Size)
	case f.Rows != rows && f.Rows != 0: // some early writers left the total at 0
		return nil, damaged("it claims %d rows, but its row groups have %d", f.Rows, rows)
	}
	return p, nil
}

func locate(f *field, g *groupRecord, fileSize int64) (chunk, error) {
	if f.Skip != "" {
		return locateLeaves(f, g, fileSize)
	}
	record := &g.Chunks[f.leaf]
	pages, start := &record.Pages, record.Pages.DataAt
	if pages.DictionaryAt > 0 && pages.DictionaryAt < start {
		start = pages.DictionaryAt
	}
	switch {
	case record.OtherFile != "":
		return chunk{}, errors.New("its values are in another file: name the folder, not its summary")
	case pages.Type != f.physical:
		return chunk{}, damaged("the column is of two types")
	case pages.Values < g.Rows || pages.Values > g.Rows && f.nesting.listed == 0:
		return chunk{}, damaged("it claims %d values for %d rows", pages.Values, g.Rows)
	case start < int64(len(magic)) || pages.Bytes < 0 || pages.Bytes > fileSize-start:
		return chunk{}, damaged("the column lies outside the file")
	}
	return chunk{field: f, codec: pages.Codec, start: start, end: start + pages.Bytes, entries: int(pages.Values)}, nil
}

// locateLeaves finds none if they have more values than a table may.
func locateLeaves(f *field, g *groupRecord, fileSize int64) (chunk, error) {
	whole := chunk{field: f}
	for _, leaf := range f.leaves {
		if g.Chunks[leaf.leaf].Pages.Values > min(limit.Values(fileSize), limit.Rows) {
			return chunk{field: f}, nil
		}
		c, err := locate(leaf, g, fileSize)
		if err != nil {
			return chunk{}, err
		}
		whole.leaves = append(whole.leaves, c)
	}
	return whole, nil
}
