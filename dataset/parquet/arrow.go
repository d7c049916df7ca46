package parquet

// Writers that build on Arrow, such as polars and R, keep its schema among the properties.
// That alone tells their categories, which it calls dictionaries, from other columns.

import (
	"encoding/base64"
	"encoding/binary"
)

// The slots of the tables that lead to a column's dictionary, in Arrow's Message.fbs and Schema.fbs.
const (
	messageHeader   = 2
	schemaFields    = 1
	fieldDictionary = 4
)

// applyArrow marks the categories. A damaged schema marks none: the table is whole without it.
func applyArrow(encoded string, fields []*field) {
	const prefixBytes = 8 // a marker and the length; early versions had the length alone
	data, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || len(data) < prefixBytes {
		return
	}
	b := flatBuffer(data[prefixBytes/2:])
	if binary.LittleEndian.Uint32(data) == 0xffffffff {
		b = data[prefixBytes:]
	}
	list := b.child(b.child(b.follow(0), messageHeader), schemaFields)
	if b.word(list) != int64(len(fields)) {
		return
	}
	for k, f := range fields {
		described := b.follow(list + 4 + 4*int64(k))
		f.Category = f.Category || b.child(described, fieldDictionary) != nowhere
	}
}

// A flatBuffer holds tables that refer to one another by offsets. Each table starts with
// the distance back to a list of its slots' places.
type flatBuffer []byte

// nowhere is the place of what is absent, or lies outside the buffer.
const nowhere = -1

// word returns the signed 32 bits at a place, or 0.
func (b flatBuffer) word(at int64) int64 {
	if at < 0 || at+4 > int64(len(b)) {
		return 0
	}
	return int64(int32(binary.LittleEndian.Uint32(b[at:])))
}

func (b flatBuffer) follow(at int64) int64 {
	if b.word(at) <= 0 {
		return nowhere
	}
	return at + b.word(at)
}

// child returns the place of the table or list that a slot of a table refers to.
func (b flatBuffer) child(table, slot int64) int64 {
	places := table - b.word(table)
	entry := 4 + 2*slot // after the sizes of the list and of the table
	size, offset := b.word(places)&0xffff, b.word(places+entry-2)>>16&0xffff
	if table == nowhere || entry >= size || offset == 0 {
		return nowhere
	}
	return b.follow(table + offset)
}
