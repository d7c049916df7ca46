// Package option lets a message mention an option before it is known what the
// reader calls it: a field in Go, a flag in the command.
//
// A mention is the option's name between two NUL bytes. Nothing else in a message
// has them: text from a file is quoted, and no path can hold one.
package option

import "strings"

const mark = "\x00"

// Mentions of options.
const (
	Categorical    = mark + "Categorical" + mark
	Decimal        = mark + "Decimal" + mark
	Delimiter      = mark + "Delimiter" + mark
	Encoding       = mark + "Encoding" + mark
	Format         = mark + "Format" + mark
	Header         = mark + "Header" + mark
	Ignore         = mark + "Ignore" + mark
	IndexBase      = mark + "IndexBase" + mark
	Map            = mark + "Map" + mark
	Missing        = mark + "Missing" + mark
	NA             = mark + "NA" + mark
	PenaltyFactors = mark + "PenaltyFactors" + mark
	Response       = mark + "Response" + mark
	ResponseFile   = mark + "ResponseFile" + mark
	Sheet          = mark + "Sheet" + mark
	SkipRows       = mark + "SkipRows" + mark
	Sparse         = mark + "Sparse" + mark
	Stream         = mark + "Stream" + mark
	Weights        = mark + "Weights" + mark
	WeightsFile    = mark + "WeightsFile" + mark
)

// Mentions of options with a value.
const (
	DecimalComma  = mark + "Decimal=," + mark
	DecimalPoint  = mark + "Decimal=." + mark
	HeaderFalse   = mark + "Header=false" + mark
	HeaderTrue    = mark + "Header=true" + mark
	IndexBaseZero = mark + "IndexBase=0" + mark
	MissingDrop   = mark + "Missing=drop" + mark
	MissingKeep   = mark + "Missing=keep" + mark
	MissingMean   = mark + "Missing=mean" + mark
)

// Named mentions an option that the caller has named.
func Named(name string) string { return mark + strings.ReplaceAll(name, mark, "") + mark }

// Word replaces each mention in text by what word makes of it. If word is nil,
// the mention reads "Name" or "Name=value".
func Word(text string, word func(name, value string) string) string {
	parts := strings.Split(text, mark)
	for k := 1; word != nil && k < len(parts)-1; k += 2 {
		name, value, _ := strings.Cut(parts[k], "=")
		parts[k] = word(name, value)
	}
	return strings.Join(parts, "")
}
