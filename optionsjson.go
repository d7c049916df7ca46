package sqrtreg

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// MarshalJSON writes the options that are set, under their names in Go. A number that is not
// finite is a string, such as "+Inf". Functions, a custom norm and a validation matrix are left
// out: loaded options that lack one of the last two are refused by the call that needs it.
func (o Options) MarshalJSON() ([]byte, error) { return json.Marshal(jsonFields(o, true)) }

// UnmarshalJSON sets the options that the JSON has, and leaves the others.
func (o *Options) UnmarshalJSON(data []byte) error {
	type fields Options
	file := struct {
		*fields
		Penalty        *json.RawMessage
		PenaltyFactors *[]anyNumber
	}{fields: (*fields)(o)}
	if err := json.Unmarshal(data, &file); err != nil {
		return fault.Input("the options cannot be read: %w", err)
	}
	if file.PenaltyFactors != nil {
		o.PenaltyFactors = convert[float64](*file.PenaltyFactors)
	}
	if file.Penalty == nil {
		return nil
	}
	p, err := unmarshalPenalty(*file.Penalty, o.Penalty)
	if err != nil {
		return fault.Input("the penalty cannot be read: %w", err)
	}
	o.Penalty = p
	return nil
}

// MarshalJSON writes the fields, and the penalty's name as Kind.
func (p L1) MarshalJSON() ([]byte, error) { return marshalPenalty(p) }

// MarshalJSON writes the fields, and the penalty's name as Kind.
func (p SCAD) MarshalJSON() ([]byte, error) { return marshalPenalty(p) }

// MarshalJSON writes the fields, and the penalty's name as Kind.
func (p MCP) MarshalJSON() ([]byte, error) { return marshalPenalty(p) }

// MarshalJSON writes the fields, and the penalty's name as Kind.
func (p Group) MarshalJSON() ([]byte, error) { return marshalPenalty(p) }

// MarshalJSON writes the fields, and the penalty's name as Kind.
func (p SparseGroup) MarshalJSON() ([]byte, error) { return marshalPenalty(p) }

// MarshalJSON writes the fields, and the penalty's name as Kind.
func (p GroupSCAD) MarshalJSON() ([]byte, error) { return marshalPenalty(p) }

// MarshalJSON writes the fields, and the penalty's name as Kind.
func (p GroupMCP) MarshalJSON() ([]byte, error) { return marshalPenalty(p) }

// MarshalJSON writes the fields, and the penalty's name as Kind.
func (p SLOPE) MarshalJSON() ([]byte, error) { return marshalPenalty(p) }

// MarshalJSON writes the fields, and the penalty's name as Kind.
func (p L0) MarshalJSON() ([]byte, error) { return marshalPenalty(p) }

// MarshalJSON writes the fields, and the penalty's name as Kind.
func (p Custom) MarshalJSON() ([]byte, error) { return marshalPenalty(p) }

func kindOf(p Penalty) string {
	if _, custom := p.(Custom); custom {
		return "custom"
	}
	return p.shape().Name
}

func marshalPenalty(p Penalty) ([]byte, error) {
	fields := jsonFields(p, false)
	fields["Kind"] = kindOf(p)
	return json.Marshal(fields)
}

// unmarshalPenalty keeps the norm of a custom penalty that was there before. JSON without a
// Kind can only fill in a penalty that the caller gave by a pointer.
func unmarshalPenalty(data []byte, before Penalty) (Penalty, error) {
	var header struct{ Kind string }
	if err := json.Unmarshal(data, &header); err != nil {
		return nil, err
	}
	if header.Kind == "" && reflect.ValueOf(before).Kind() == reflect.Pointer {
		return before, json.Unmarshal(data, before)
	}
	custom, _ := before.(Custom)
	var kinds []string
	for _, p := range []Penalty{L1{}, SCAD{}, MCP{}, Group{}, SparseGroup{}, GroupSCAD{}, GroupMCP{}, SLOPE{}, L0{}, custom} {
		if kindOf(p) == header.Kind {
			target := reflect.New(reflect.TypeOf(p))
			target.Elem().Set(reflect.ValueOf(p))
			err := json.Unmarshal(data, target.Interface())
			return target.Elem().Interface().(Penalty), err
		}
		kinds = append(kinds, kindOf(p))
	}
	return nil, fmt.Errorf("its Kind is %q; it must be one of %q", header.Kind, kinds)
}

// jsonFields returns the fields of a struct that JSON can hold, or only those that are set.
func jsonFields(of any, onlySet bool) map[string]any {
	fields := map[string]any{}
	for field, v := range reflect.ValueOf(of).Fields() {
		foreign := v.Kind() == reflect.Func || v.Kind() == reflect.Interface && field.Type != reflect.TypeFor[Penalty]()
		if foreign || onlySet && v.IsZero() {
			continue
		}
		switch value := v.Interface().(type) {
		case float64:
			fields[field.Name] = anyNumber(value)
		case []float64:
			fields[field.Name] = convert[anyNumber](value)
		default:
			fields[field.Name] = value
		}
		if v.Kind() == reflect.Pointer && !v.IsNil() {
			fields[field.Name] = jsonFields(v.Elem().Interface(), false)
		}
	}
	return fields
}

// anyNumber is written as a string if it is not finite.
type anyNumber float64

func (n anyNumber) MarshalJSON() ([]byte, error) {
	if notFinite(float64(n)) {
		return json.Marshal(fmt.Sprint(float64(n)))
	}
	return json.Marshal(float64(n))
}

func (n *anyNumber) UnmarshalJSON(data []byte) error {
	text := string(data)
	if unquoted, err := strconv.Unquote(text); err == nil {
		text = unquoted
	}
	x, err := strconv.ParseFloat(text, 64)
	*n = anyNumber(x)
	return err
}

// convert keeps nil.
func convert[To, From ~float64](values []From) []To {
	if values == nil {
		return nil
	}
	converted := make([]To, len(values))
	for k, x := range values {
		converted[k] = To(x)
	}
	return converted
}
