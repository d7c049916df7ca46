package dataset

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// Format names a file format.
type Format string

// The formats that can be read. Each of the last three needs the import of its
// package: see the overview.
const (
	CSV          Format = "csv" // text with any delimiter
	LIBSVM       Format = "libsvm"
	NPY          Format = "npy"
	MatrixMarket Format = "mtx"
	Parquet      Format = "parquet"
	Excel        Format = "xlsx"
	NPZ          Format = "npz" // a sparse matrix, as SciPy saves it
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
	// MissingKeep is MissingMean, but lets a model see the gaps. In text they are a
	// level of their own, and numbers gain an indicator "NAME is missing".
	MissingKeep Missing = "keep"
)

func (m Missing) fills() bool { return m == MissingMean || m == MissingKeep }

// Options controls reading. The zero value detects everything from the content.
// A column is given by its name, or by its number in the file, counted from 1.
type Options struct {
	// Response is the response column. The default is the one named
	// y, target, response or label.
	Response string
	// ResponseFile is the path of a file with one response for each row,
	// in a form that ReadVector takes.
	ResponseFile string
	// NoResponse reads the predictors alone.
	NoResponse bool
	// Weights is the column of row weights.
	Weights string
	// WeightsFile is the path of a file with one weight for each row.
	WeightsFile string
	// Ignore lists columns to skip. In a name that no column has, * stands for any text, and
	// the columns that match are skipped unless they have another use.
	Ignore []string
	// Categorical lists columns to encode as indicators, whatever they hold.
	Categorical []string
	// Labels takes columns out as labels of the rows, such as their folds or clusters,
	// and not as predictors. A key says what its column is for: it is the key in
	// Data.Labels, and the name of the option in messages.
	Labels map[string]string
	// Missing defaults to MissingError, or to MissingMean or MissingKeep with a
	// Schema that was made under it. See also Tolerant and HeldOut.
	Missing Missing
	// NA lists further spellings or codes of a missing value, such as "unknown" or "-200",
	// for every column and for ResponseFile and WeightsFile. A code is matched by its
	// value. A Schema remembers them, and those given with one are added to its own.
	NA []string
	// Sparse lets X be a *linalg.Sparse if a large table gives mostly indicators.
	Sparse bool

	// Schema, if set, makes X have the columns of the data that it came from.
	// Columns are matched by name in any order, or by position if the file has no
	// names; others are skipped; the response may be absent. Ignore,
	// Categorical and Labels have no effect.
	Schema *Schema
	// Tolerant, with a Schema, reads as many rows as can be predicted. A new level
	// gets the training shares of the levels. Missing defaults to MissingDrop in
	// place of MissingError. A row is kept if it lacks only its response or weight,
	// which is then NaN. If no row is left, X is nil.
	Tolerant bool
	// Used, with Tolerant, tells for each column of X whether the model uses it; nil
	// stands for all. A column of a table that gives none in use is not read and need
	// not be there. X has zeros for it, and if it is sparse for any column not in use.
	Used []bool
	// HeldOut, with Tolerant, is for rows that are to judge models not yet fitted.
	// Missing defaults to MissingMean, and rows without a response or a weight are
	// left out. A column that the file lacks gets its training means, and is listed
	// in Data.Absent.
	HeldOut bool

	// Format overrides the detected format.
	Format Format
	// Sheet is the name of a workbook's sheet, or its number from 1. The default is
	// the only one that holds a table.
	Sheet string
	// Delimiter is the ASCII character between cells. A space
	// stands for any run of spaces and tabs.
	Delimiter rune
	// Decimal is the decimal mark, '.' or ','.
	Decimal rune
	// Encoding names the encoding of text that has no byte-order mark,
	// such as "windows-1251" or "shift_jis".
	Encoding string
	// Header says whether the first row holds names.
	Header *bool
	// SkipRows is the number of lines to skip at the top of text or of a sheet.
	SkipRows int
	// IndexBase is the index of a LIBSVM file's first column, 0 or 1.
	// The default is 1, unless index 0 occurs.
	IndexBase *int

	// Progress, if set, is called now and then with the number of bytes read so
	// far, before decompression.
	Progress func(bytes int64)
	// Wording, if set, gives what errors and notes call an option, for a program
	// whose users know it by another name. The name is that of a field here, a
	// key of Labels, "Map", "Stream" or "PenaltyFactors". The value is "" unless one is
	// advised, as in ("Missing", "drop") and ("Header", "true").
	Wording func(name, value string) string

	sieve *format.Sieve // of ReadShare
}

// Validate reports an option that is wrong whatever the file holds.
func (o *Options) Validate() error { return o.explain(o.check()) }

func (o *Options) check() error {
	switch {
	case !slices.Contains([]Format{"", CSV, LIBSVM, NPY, MatrixMarket, Parquet, Excel, NPZ}, o.Format):
		return fmt.Errorf(option.Format+" is %q: use csv, libsvm, npy, mtx, parquet, xlsx or npz", o.Format)
	case !slices.Contains([]Missing{"", MissingError, MissingDrop, MissingMean, MissingKeep}, o.Missing):
		return fmt.Errorf(option.Missing+" is %q: use error, drop, mean or keep", o.Missing)
	case o.Delimiter != 0 && !delimited.CanDelimit(o.Delimiter):
		return fmt.Errorf(option.Delimiter+" is %q: use a tab, a space or ASCII punctuation that is no part of a number", o.Delimiter)
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf(option.Decimal+" is %q: use '.' or ','", o.Decimal)
	case o.SkipRows < 0:
		return fmt.Errorf(option.SkipRows+" is %d: it cannot be negative", o.SkipRows)
	case o.IndexBase != nil && *o.IndexBase != 0 && *o.IndexBase != 1:
		return fmt.Errorf(option.IndexBase+" is %d: use 0 or 1", *o.IndexBase)
	case o.Response != "" && o.ResponseFile != "":
		return errors.New("give " + option.Response + " or " + option.ResponseFile + ", not both")
	case o.NoResponse && o.Response+o.ResponseFile != "":
		return errors.New("NoResponse contradicts Response and ResponseFile")
	case o.Weights != "" && o.WeightsFile != "":
		return errors.New("give " + option.Weights + " or " + option.WeightsFile + ", not both")
	case o.Tolerant && o.Schema == nil:
		return errors.New("without a Schema, Tolerant does not apply")
	case !o.Tolerant && (o.Used != nil || o.HeldOut):
		return errors.New("without Tolerant, Used and HeldOut do not apply")
	case o.Used != nil && len(o.Used) != o.Schema.Width:
		return fmt.Errorf("the Schema has %s, but Used has %d", message.Count(o.Schema.Width, "column"), len(o.Used))
	}
	if _, err := textfile.NamedEncoding(o.Encoding); err != nil {
		return err
	}
	if o.Schema != nil {
		return o.Schema.check()
	}
	return nil
}

// checkFormat refuses an option that the format would ignore.
func (o *Options) checkFormat(found Format) error {
	var scope string
	switch {
	case o.Delimiter != 0 && found != CSV:
		scope = option.Delimiter + " applies only to delimited text"
	case o.Header != nil && found != CSV && found != Excel:
		scope = option.Header + " applies only to delimited text and workbooks"
	case o.Sheet != "" && found != Excel:
		scope = option.Sheet + " applies only to workbooks"
	case o.IndexBase != nil && found != LIBSVM:
		scope = option.IndexBase + " applies only to LIBSVM files"
	case o.SkipRows > 0 && (found == NPY || found == Parquet || found == NPZ):
		scope = option.SkipRows + " applies only to text and workbooks"
	default:
		return nil
	}
	return fmt.Errorf("%s, and this file is read as %s: leave it out, or pass "+option.Format, scope, found)
}

// missing returns the policy in force.
func (o *Options) missing() Missing {
	switch {
	case o.Missing != "":
		return o.Missing
	case o.Schema != nil && o.Schema.Impute:
		return MissingMean
	case o.Schema != nil && o.Schema.KeepGaps:
		return MissingKeep
	case o.HeldOut && len(o.Schema.Columns) > 0:
		return MissingMean
	case o.Tolerant:
		return MissingDrop
	}
	return MissingError
}

// gapMarks returns the further spellings of a gap that are in force.
func (o *Options) gapMarks() []string {
	if o.Schema == nil {
		return o.NA
	}
	return slices.Concat(o.Schema.NA, o.NA)
}

// predicting reports whether a row is of use without its response.
func (o *Options) predicting() bool { return o.Tolerant && !o.HeldOut }

// columnOption returns an option in use that picks out columns, or "".
func (o *Options) columnOption() string {
	switch {
	case o.Response != "":
		return option.Response
	case o.Weights != "":
		return option.Weights
	case o.Schema == nil && len(o.Ignore) > 0:
		return option.Ignore
	case o.Schema == nil && len(o.Categorical) > 0:
		return option.Categorical
	case o.Schema == nil && len(o.Labels) > 0:
		return option.Named(slices.Min(slices.Collect(maps.Keys(o.Labels))))
	}
	return ""
}

func (o *Options) hints() *delimited.Hints {
	h := &delimited.Hints{Delimiter: o.Delimiter, Decimal: o.Decimal, Header: o.Header, Response: o.Response, NewData: o.Schema != nil}
	h.Gaps, h.Categories = cells.NewGaps(o.gapMarks()), slices.Clone(o.Categorical)
	if h.NewData {
		h.Trained = o.Schema.Decimal
		for _, c := range o.Schema.Columns {
			h.Predictors = append(h.Predictors, c.Name)
			if len(c.Levels) > 0 {
				h.Categories = append(h.Categories, c.Name)
			}
		}
	}
	return h
}
