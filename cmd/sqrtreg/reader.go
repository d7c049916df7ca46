package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/memory"
)

const stdinName = "-"

// reader holds the flags that say how to read DATA.
type reader struct {
	dataset.Options
	mmap, stream, strict bool
}

func (r *reader) defineRoles(s section, responseDefault string) {
	define(s, &r.Response, "response NAME", parseText, "the response column, by name or number from 1 (default: "+responseDefault+")")
	s.input(&r.ResponseFile, "response-file", "the response, for an .npy, .npz or .mtx matrix")
	define(s, &r.Weights, "weights NAME", parseText, "the column of row weights")
	s.input(&r.WeightsFile, "weights-file", "row weights, one a row")
}

func (r *reader) defineMissing(s section, usage string) {
	defineChoice(s, &r.Missing, "missing HOW", usage, dataset.MissingError, dataset.MissingDrop, dataset.MissingMean, dataset.MissingKeep)
	s.columns(&r.NA, "na", "take `A,B` for empty cells too: words, or codes such as -200. A model remembers those of its fit")
}

func (r *reader) defineStrict(s section, what string) {
	s.toggle(&r.strict, "strict", "refuse "+what+" with a new level, a gap or an absent column, even one that the model does not use")
}

func (r *reader) defineLayout(cmd *cobra.Command) {
	r.Wording, r.Sparse = asFlag, true
	s := section{cmd, "File layout (detected by default)"}
	defineChoice(s, &r.Format, "format NAME", "csv, libsvm, npy, mtx, parquet, xlsx or npz",
		dataset.CSV, dataset.LIBSVM, dataset.NPY, dataset.MatrixMarket, dataset.Parquet, dataset.Excel, dataset.NPZ)
	define(s, &r.Sheet, "sheet NAME", parseText, "the sheet of a workbook, by name or number from 1 (default: the only one with a table)")
	define(s, &r.Delimiter, "delimiter C", parseMark, "the character between cells, or tab or space", "comma", "semicolon", "tab", "space")
	define(s, &r.Decimal, "decimal C", parseMark, "the decimal mark: . or ,", ".", ",")
	define(s, &r.Encoding, "encoding NAME", parseText, "the encoding of text, such as windows-1251 or shift_jis",
		"utf-8", "utf-16le", "windows-1250", "windows-1251", "windows-1252", "shift_jis", "gbk", "euc-kr")
	define(s, &r.Header, "header yes|no", parseHeader, "whether the first row holds names", "yes", "no")
	define(s, &r.SkipRows, "skip-rows N", wholeFrom(0), "lines to skip at the top")
	define(s, &r.IndexBase, "index-base 0|1", parseIndexBase, "the index of a LIBSVM file's first column", "0", "1")
	s.toggle(&r.mmap, "mmap", "leave an .npy file on disk (default: only if it would not fit in memory)")
}

var wordStart = regexp.MustCompile(`\B[A-Z]`)

// asFlag words an option of package dataset, and its value if it has one.
func asFlag(name, value string) string {
	flag := "--" + strings.ToLower(wordStart.ReplaceAllString(name, "-$0"))
	switch name {
	case "Map":
		flag = "--mmap"
	case "NA":
		flag = "--na"
	case "Header":
		value = map[string]string{"true": "yes", "false": "no"}[value]
	}
	return strings.TrimSpace(flag + " " + value)
}

var markNames = map[string]rune{"tab": '\t', `\t`: '\t', "space": ' ', "comma": ',', "semicolon": ';', "point": '.'}

func parseMark(text string) (rune, error) {
	if mark, named := markNames[text]; named {
		return mark, nil
	}
	if runes := []rune(text); len(runes) == 1 {
		return runes[0], nil
	}
	return 0, errors.New("it must be one character, or tab, space, comma, semicolon or point")
}

func parseHeader(text string) (*bool, error) {
	answer, err := oneOf("yes", "no")(text)
	return new(answer == "yes"), err
}

func parseIndexBase(text string) (*int, error) {
	_, err := oneOf("0", "1")(text)
	return new(map[string]int{"0": 0, "1": 1}[text]), err
}

// check finds wrong usage before anything is read.
func (r *reader) check(cmd *cobra.Command, path string) error {
	if path == stdinName && term.IsTerminal(int(os.Stdin.Fd())) {
		return usagef("DATA is -, but standard input is a terminal: pipe a file in, or give its name")
	}
	return cmp.Or(
		asUsage(r.Validate()),
		onlyIf(cmd, path != stdinName, "to a file on disk, not to standard input", "mmap"),
		onlyIf(cmd, r.Format == "" || r.Format == dataset.NPY, "to an .npy file", "mmap"),
		onlyIf(cmd, r.Format == "" || r.Format == dataset.CSV, "to delimited text", "delimiter"),
		onlyIf(cmd, r.Format == "" || r.Format == dataset.CSV || r.Format == dataset.Excel, "to delimited text and workbooks", "header"),
		onlyIf(cmd, r.Format == "" || r.Format == dataset.Excel, "to a workbook", "sheet"),
		onlyIf(cmd, r.Format == "" || r.Format == dataset.LIBSVM, "to a LIBSVM file", "index-base"),
		onlyIf(cmd, r.Weights != "" || r.WeightsFile != "", "with --weights or --weights-file", "count-weights"),
	)
}

// read reads a file, and passes on its notes. A mapped file stays so until the process ends.
func (r *reader) read(ctx context.Context, c *console, path string) (*dataset.Data, error) {
	mapped, err := r.shouldMap(ctx, c, path)
	if err != nil {
		return nil, err
	}
	opts := r.Options
	progress, done := c.watchRead(inputSize(path))
	opts.Progress = progress
	var data *dataset.Data
	switch {
	case mapped:
		data, err = dataset.Map(ctx, path, opts)
	case path == stdinName:
		data, err = dataset.Read(ctx, os.Stdin, opts)
		err = within("standard input", err)
	default:
		data, err = dataset.ReadFile(ctx, path, opts)
	}
	done()
	if err != nil {
		return nil, err
	}
	c.noteData(path, data)
	return data, nil
}

func (c *console) noteData(path string, data *dataset.Data) {
	for _, note := range data.Notes {
		c.notef("%s: %s", displayName(path), note)
	}
}

// matrixShare of the memory may go to the matrix. The rest is for the solver.
const matrixShare = 0.75

func (r *reader) shouldMap(ctx context.Context, c *console, path string) (bool, error) {
	if r.mmap || path == stdinName {
		return r.mmap, nil
	}
	if fileSize(path) == unknownTotal { // a pipe, or a fault that reading will name
		return false, nil
	}
	info, err := dataset.Stat(ctx, path, r.Options)
	if err != nil {
		return false, err
	}
	available := memory.Available()
	if float64(info.Memory) <= matrixShare*float64(available) {
		return false, nil
	}
	outcome := "it stays on disk, as with --mmap"
	if !info.Mappable {
		outcome = "it may not fit, and --mmap cannot be used on it"
	}
	c.notef("%s: the matrix takes %.0f MB, and %.0f MB are available: %s", path, float64(info.Memory)/1e6, float64(available)/1e6, outcome)
	return info.Mappable, nil
}

func statInput(path string) (os.FileInfo, error) {
	if path == stdinName {
		return os.Stdin.Stat()
	}
	return os.Stat(path)
}

func fileSize(path string) int64 {
	if info, err := statInput(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		return info.Size()
	}
	return unknownTotal
}

func displayName(path string) string {
	if path == stdinName {
		return "standard input"
	}
	return path
}

// within puts a place in front of an error, if there is one.
func within(place string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", place, err)
}
