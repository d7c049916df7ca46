package main

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/printable"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/safefile"
)

// output is a file that a flag may have asked for.
type output struct {
	flag, path string
	file       *safefile.File
}

func (o *output) define(s section, flag, usage string, extensions ...string) {
	o.flag = flag
	s.output(&o.path, flag, usage, extensions...)
}

// write does nothing if the file was not asked for.
func (o *output) write(fill func(io.Writer) error) error {
	if o.file == nil {
		return nil
	}
	return o.file.Write(fill)
}

// writeResult writes to the file if it was asked for, and else to standard output.
func (c *console) writeResult(ctx context.Context, o *output, fill func(context.Context, io.Writer) error) error {
	if o.file == nil {
		return fill(ctx, c.out)
	}
	ctx = c.interruptible(ctx, "leaving no partial file")
	return o.write(func(w io.Writer) error { return fill(ctx, w) })
}

// prepareOutputs makes sure that each output can be written, and would destroy
// neither an input nor another output.
func prepareOutputs(cmd *cobra.Command, inputs []string, outputs ...*output) error {
	inputs = slices.Concat(inputs, sideFiles(cmd))
	var prepared []*output
	for _, o := range outputs {
		if o.path == "" {
			continue
		}
		if err := o.prepare(inputs, prepared); err != nil {
			return err
		}
		prepared = append(prepared, o)
	}
	return nil
}

func (o *output) prepare(inputs []string, others []*output) (err error) {
	o.file, err = safefile.Prepare(o.path)
	if err != nil {
		return within("--"+o.flag, err)
	}
	for _, input := range inputs {
		if info, err := statInput(input); err == nil && o.file.Alters(info) {
			return usagef("--%s %s would overwrite an input (%s)", o.flag, o.path, displayName(input))
		}
	}
	if info, err := os.Stdout.Stat(); err == nil && !o.file.Stream() && o.file.Alters(info) {
		return usagef("--%s %s is also where standard output goes", o.flag, o.path)
	}
	for _, other := range others {
		if o.file.Collides(other.file) {
			return usagef("--%s and --%s name the same file, %s", other.flag, o.flag, o.path)
		}
	}
	return nil
}

// reportFormat numbers the layout of the JSON that is not a model's own.
const reportFormat = 1

// writeJSON indents unless the document is too long to be read by eye anyway.
func writeJSON(w io.Writer, document any) error {
	const longestIndented = 1 << 20
	text, err := json.Marshal(document)
	if err == nil && len(text) <= longestIndented {
		text, err = json.MarshalIndent(json.RawMessage(text), "", "  ")
	}
	if err != nil {
		return err
	}
	_, err = w.Write(append(printable.JSON(text), '\n'))
	return err
}
