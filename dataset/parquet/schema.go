package parquet

import (
	"cmp"
	"encoding/json"
	"strings"

	"github.com/parquet-go/parquet-go/deprecated"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// Reasons to skip a column.
const (
	isNested    = "is nested"
	holdsDates  = "holds dates or times"
	holdsBinary = "holds binary data"
)

// A field is a column as one part stores it.
type field struct {
	format.Column
	leaf     int // its place among the chunks of a row group
	physical meta.Type
	width    int // of a value in bytes, or 0 if that varies
	optional bool
	convert  converter // for numbers
	spell    speller   // for text; nil if it is stored as such
	leaves   []*field  // if it may hold vectors
	nesting  nesting   // if it is one of those

	constant bool   // no pages are read: each row has the value
	value    []byte // nil for null
}

// readSchema returns the top level of a tree that is listed depth first, and
// the number of its leaves.
func readSchema(tree []meta.SchemaElement) (fields []*field, leaves int, err error) {
	if len(tree) == 0 {
		return nil, 0, damaged("it has no schema")
	}
	for at := 1; at < len(tree); {
		f, err := describe(&tree[at])
		if err != nil {
			return nil, 0, err
		}
		f.leaf = leaves
		fields = append(fields, f)
		top := at
		for pending := int64(1); pending > 0; at++ {
			if at == len(tree) || tree[at].NumChildren.V < 0 {
				return nil, 0, damaged("its schema is cut short")
			}
			if isLeaf(&tree[at]) {
				leaves++
			}
			pending += int64(tree[at].NumChildren.V) - 1
		}
		if leaves == f.leaf {
			return nil, 0, damaged("column %s has no type", message.Quote(f.Name))
		}
		if f.Skip == isNested {
			f.leaves = vectorLeaves(tree[top:at], f.leaf)
		}
	}
	if claimed := int(tree[0].NumChildren.V); claimed != len(fields) {
		return nil, 0, damaged("its schema has %s of %d", message.Count(len(fields), "column"), claimed)
	}
	return fields, leaves, nil
}

func isLeaf(e *meta.SchemaElement) bool { return e.NumChildren.V == 0 && e.Type.Valid }

// widths are those of decoded values, in which a boolean has a byte to itself.
var widths = map[meta.Type]int{meta.Boolean: 1, meta.Int32: 4, meta.Int64: 8, meta.Int96: 12, meta.Float: 4, meta.Double: 8, meta.ByteArray: 0}

func describe(e *meta.SchemaElement) (*field, error) {
	f := &field{physical: e.Type.V, optional: e.RepetitionType.V == meta.Optional}
	f.Name = strings.Clone(e.Name) // or it would keep the whole footer in memory
	if !isLeaf(e) || e.RepetitionType.V == meta.Repeated {
		f.Skip = isNested
		return f, nil
	}
	width, known := widths[f.physical]
	if f.physical == meta.FixedLenByteArray {
		width, known = int(e.TypeLength.V), e.TypeLength.V > 0
	}
	f.width = width
	if !known || !f.optional && e.RepetitionType.V != meta.Required || !f.interpret(logicalType(e)) {
		return nil, damaged("the type of column %s is not valid", message.Quote(f.Name))
	}
	return f, nil
}

// logicalType also translates the annotations of older files, as far as they matter here.
func logicalType(e *meta.SchemaElement) meta.LogicalTypeValue {
	if e.LogicalType.Value != nil || !e.ConvertedType.Valid {
		return e.LogicalType.Value
	}
	switch e.ConvertedType.V {
	case deprecated.UTF8, deprecated.Enum:
		return &meta.StringType{}
	case deprecated.Decimal:
		return &meta.DecimalType{Scale: e.Scale.V}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &meta.IntType{IsSigned: false}
	case deprecated.Date, deprecated.TimeMillis, deprecated.TimeMicros, deprecated.TimestampMillis, deprecated.TimestampMicros, deprecated.Interval:
		return &meta.DateType{}
	case deprecated.Json:
		return &meta.JsonType{}
	case deprecated.Bson:
		return &meta.BsonType{}
	}
	return nil
}

// interpret decides how the stored values are read, and reports whether they
// can be of this logical type.
func (f *field) interpret(logical meta.LogicalTypeValue) bool {
	isInteger := f.physical == meta.Int32 || f.physical == meta.Int64
	isBytes := f.physical == meta.ByteArray || f.physical == meta.FixedLenByteArray
	switch logical := logical.(type) {
	case nil:
		f.interpretPhysical()
	case *meta.IntType:
		f.convert = integerConverter(f.width, logical.IsSigned)
		return isInteger
	case *meta.DecimalType:
		f.convert = decimalConverter(int(logical.Scale), isInteger)
		return isInteger || isBytes
	case *meta.Float16Type:
		f.convert, f.Precision = fromFloat16, 11
		return isBytes && f.width == 2
	case *meta.StringType, *meta.EnumType:
		f.Text = true
		return isBytes
	case *meta.UUIDType:
		f.Text, f.spell = true, spellUUID
		return f.width == 16
	case *meta.NullType:
		f.constant = true
	case *meta.DateType, *meta.TimeType, *meta.TimestampType:
		f.Skip = holdsDates
	case *meta.JsonType, *meta.BsonType:
		f.Skip = isNested
	default:
		f.Skip = holdsBinary
	}
	return true
}

func (f *field) interpretPhysical() {
	switch f.physical {
	case meta.Boolean:
		f.Text, f.spell = true, spellBoolean
	case meta.Int32, meta.Int64:
		f.convert = integerConverter(f.width, true)
	case meta.Float:
		f.convert, f.Precision = fromFloat32, 24
	case meta.Double:
		f.convert = fromFloat64
	case meta.ByteArray: // how Impala and Hive store strings
		f.Text, f.spell = true, spellBytes
	case meta.Int96:
		f.Skip = holdsDates
	default:
		f.Skip = holdsBinary
	}
}

// applyPandas marks what pandas stores as ordinary columns, but describes as its
// index, as categories, or as periods and time spans.
func applyPandas(description string, fields []*field) {
	type column struct {
		Name      string `json:"name"` // all that early writers give
		FieldName string `json:"field_name"`
		Kind      string `json:"pandas_type"`
		Type      string `json:"numpy_type"`
	}
	var frame struct {
		Index   []json.RawMessage `json:"index_columns"` // a name, or a range that is not stored
		Columns []column          `json:"columns"`
	}
	_ = json.Unmarshal([]byte(description), &frame) // the table is whole without it
	columns, isIndex := map[string]column{}, map[string]bool{}
	for _, c := range frame.Columns {
		columns[cmp.Or(c.FieldName, c.Name)] = c
	}
	for _, entry := range frame.Index {
		var name string
		if json.Unmarshal(entry, &name) == nil {
			isIndex[name] = true
		}
	}
	for _, f := range fields {
		c := columns[f.Name]
		// The name outlasts the description, which other programs drop.
		f.RowLabels = isIndex[f.Name] || strings.HasPrefix(f.Name, "__index_level_")
		f.Category = c.Kind == "categorical"
		if strings.HasPrefix(c.Type, "timedelta") || strings.HasPrefix(c.Type, "period") || strings.HasPrefix(c.Type, "duration") {
			f.Skip = holdsDates
		}
	}
}
