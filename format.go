package sqrtreg

import (
	"fmt"
	"reflect"
	"strings"
)

// These give package fmt, and so the text handler of log/slog, values in place of addresses.

// String lists the options that are set. A long list shows as its length.
func (o Options) String() string { return describeFields(o, true) }

// String lists the fields. A long list shows as its length.
func (m Model) String() string { return describeFields(m, false) }

// String lists the fields. A long list shows as its length.
func (r Inference) String() string { return describeFields(r, false) }

// String lists the fields, and those of the step.
func (p Progress) String() string { return describeFields(p, false) }

// String gives the penalty's name and the fields that are set, as it does for every [Penalty].
func (p L1) String() string          { return describePenalty(p) }
func (p SCAD) String() string        { return describePenalty(p) }
func (p MCP) String() string         { return describePenalty(p) }
func (p Group) String() string       { return describePenalty(p) }
func (p SparseGroup) String() string { return describePenalty(p) }
func (p GroupSCAD) String() string   { return describePenalty(p) }
func (p GroupMCP) String() string    { return describePenalty(p) }
func (p SLOPE) String() string       { return describePenalty(p) }
func (p L0) String() string          { return describePenalty(p) }
func (p Custom) String() string      { return describePenalty(p) }

func describePenalty(p Penalty) string {
	return kindOf(p) + strings.TrimSuffix(describeFields(p, true), "{}")
}

// describeFields writes a struct as %+v does, without what is nil or, if asked, zero.
func describeFields(of any, onlySet bool) string {
	var fields []string
	for field, v := range reflect.ValueOf(of).Fields() {
		isScalar := v.CanInt() || v.CanFloat() || v.Kind() == reflect.Bool
		if field.IsExported() && (!v.IsZero() || isScalar && !onlySet) {
			fields = append(fields, field.Name+":"+describe(v))
		}
	}
	return "{" + strings.Join(fields, " ") + "}"
}

func describe(v reflect.Value) string {
	const longestList = 20
	if _, can := v.Interface().(fmt.Stringer); can {
		return fmt.Sprint(v)
	}
	switch v.Kind() {
	case reflect.Func:
		return "func"
	case reflect.Interface: // a caller's own matrix or norm
		return v.Elem().Type().String()
	case reflect.Pointer:
		return describe(v.Elem())
	case reflect.Struct:
		return describeFields(v.Interface(), false)
	case reflect.Slice:
		if v.Len() > longestList {
			return fmt.Sprintf("[%d values]", v.Len())
		}
		items := make([]string, v.Len())
		for k := range items {
			items[k] = describe(v.Index(k))
		}
		return "[" + strings.Join(items, " ") + "]"
	}
	return fmt.Sprint(v)
}
