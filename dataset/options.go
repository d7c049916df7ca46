package dataset

import (
	"errors"
	"fmt"
	"slices"
	"unicode"
)

// Format names a file format.
type Format string

// The formats that can be read.
const (
	CSV          Format = "csv" // text with any delimiter
	LIBSVM       Format = "libsvm"
	NPY          Format = "npy"
	MatrixMarket Format = "mtx"
)

// Missing says what to do about missing values.
type Missing string

// The ways to treat missing values.
const (
	// MissingError refuses the file.
	MissingError Missing = "error"
	// MissingDrop leaves out each row that lacks a value.
	MissingDrop Missing = "drop"
	// MissingMean fills in the column's mean, and leaves out the rows that lack
	// a response or a weight.
	MissingMean Missing = "mean"
)

// Options controls reading. The zero value detects everything from the content.
// A column is given by its name, or by its number in the file, counted from 1.
type Options struct {
	// Response is the response column (--response). The default is the one named
	// y, target, response or label.
	Response string
	// ResponseFile is the path of a file with one response for each row
	// (--response-file), in a form that ReadVector takes.
	ResponseFile string
	// NoResponse reads the predictors alone.
	NoResponse bool
	// Weights is the column of row weights (--weights).
	Weights string
	// WeightsFile is the path of a file with one weight for each row
	// (--weights-file).
	WeightsFile string
	// Ignore lists columns to skip (--ignore).
	Ignore []string
	// Categorical lists columns to encode as indicators, whatever they hold
	// (--categorical).
	Categorical []string
	// Missing (--missing) defaults to MissingError, or to MissingMean with a
	// Schema that was made under it.
	Missing Missing

	// Schema, if set, makes X have the columns of the data that it came from.
	// Columns are matched by name in any order, or by position if the file has no
	// names; others are skipped; the response may be absent. Ignore and
	// Categorical have no effect.
	Schema *Schema

	// Format overrides the detected format (--format).
	Format Format
	// Delimiter is the ASCII character between cells (--delimiter). A space
	// stands for any run of spaces and tabs.
	Delimiter rune
	// Decimal is the decimal mark, '.' or ',' (--decimal).
	Decimal rune
	// Encoding names the encoding of text that has no byte-order mark
	// (--encoding), such as "windows-1251" or "shift_jis".
	Encoding string
	// Header says whether the first row holds names (--header yes|no).
	Header *bool
	// SkipRows is the number of lines to skip at the top of text (--skip-rows).
	SkipRows int
	// IndexBase is the index of a LIBSVM file's first column, 0 or 1
	// (--index-base). The default is 1, unless index 0 occurs.
	IndexBase *int

	// Progress, if set, is called now and then with the number of bytes read so
	// far, before decompression.
	Progress func(bytes int64)
}

// Validate reports an option that is wrong whatever the file holds.
func (o *Options) Validate() error { return classify(o.check()) }

func (o *Options) check() error {
	switch {
	case !slices.Contains([]Format{"", CSV, LIBSVM, NPY, MatrixMarket}, o.Format):
		return fmt.Errorf("--format is %q: use csv, libsvm, npy or mtx", o.Format)
	case !slices.Contains([]Missing{"", MissingError, MissingDrop, MissingMean}, o.Missing):
		return fmt.Errorf("--missing is %q: use error, drop or mean", o.Missing)
	case o.Delimiter != 0 && !canDelimit(o.Delimiter):
		return fmt.Errorf("--delimiter is %q: use a tab, a space or ASCII punctuation that is no part of a number", o.Delimiter)
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("--decimal is %q: use '.' or ','", o.Decimal)
	case o.SkipRows < 0:
		return fmt.Errorf("--skip-rows is %d: it cannot be negative", o.SkipRows)
	case o.IndexBase != nil && *o.IndexBase != 0 && *o.IndexBase != 1:
		return fmt.Errorf("--index-base is %d: use 0 or 1", *o.IndexBase)
	case o.Response != "" && o.ResponseFile != "":
		return errors.New("give --response or --response-file, not both")
	case o.NoResponse && o.Response+o.ResponseFile != "":
		return errors.New("NoResponse contradicts Response and ResponseFile")
	case o.Weights != "" && o.WeightsFile != "":
		return errors.New("give --weights or --weights-file, not both")
	}
	if _, err := namedEncoding(o.Encoding); err != nil {
		return err
	}
	if o.Schema != nil {
		return o.Schema.check()
	}
	return nil
}

// checkFormat refuses an option that the format would ignore.
func (o *Options) checkFormat(format Format) error {
	var scope string
	switch {
	case o.Delimiter != 0 && format != CSV:
		scope = "--delimiter applies only to delimited text"
	case o.Header != nil && format != CSV:
		scope = "--header applies only to delimited text"
	case o.IndexBase != nil && format != LIBSVM:
		scope = "--index-base applies only to LIBSVM files"
	case o.SkipRows > 0 && format == NPY:
		scope = "--skip-rows applies only to text"
	default:
		return nil
	}
	return fmt.Errorf("%s, and this file is read as %s: leave the flag out, or pass --format", scope, format)
}

func canDelimit(r rune) bool {
	return r > 0 && r < unicode.MaxASCII && !unicode.IsLetter(r) && !unicode.IsDigit(r) &&
		!slices.Contains([]rune("\"\r\n.+-"), r)
}

// missing returns the policy in force.
func (o *Options) missing() Missing {
	switch {
	case o.Missing != "":
		return o.Missing
	case o.Schema != nil && o.Schema.Impute:
		return MissingMean
	}
	return MissingError
}

// columnFlag returns a flag in use that picks out columns, or "".
func (o *Options) columnFlag() string {
	switch {
	case o.Response != "":
		return "--response"
	case o.Weights != "":
		return "--weights"
	case o.Schema == nil && len(o.Ignore) > 0:
		return "--ignore"
	case o.Schema == nil && len(o.Categorical) > 0:
		return "--categorical"
	}
	return ""
}
