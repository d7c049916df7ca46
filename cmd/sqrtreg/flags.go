package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Keys of the flags' annotations.
const sectionKey, inputKey = "section", "input"

// section defines flags that the help lists together.
type section struct {
	cmd   *cobra.Command
	title string
}

// value is a flag that refuses a bad value as it is parsed. So an explicit 0 or
// "" never reaches the library, where it would stand for the default.
type value[T any] struct {
	target      *T
	parse       func(string) (T, error)
	placeholder string
	text        string
}

func (v *value[T]) Set(text string) (err error) {
	v.text = text
	*v.target, err = v.parse(text)
	return err
}

func (v *value[T]) String() string { return v.text }
func (v *value[T]) Type() string   { return v.placeholder }

// define adds a flag whose spec is its name and placeholder, such as "tol T".
// The shell completes it with the suggestions.
func define[T any](s section, target *T, spec string, parse func(string) (T, error), usage string, suggestions ...string) {
	name, placeholder, _ := strings.Cut(spec, " ")
	s.cmd.Flags().Var(&value[T]{target: target, parse: parse, placeholder: placeholder}, name, usage)
	s.adopt(name)
	s.suggest(name, suggestions...)
}

func defineChoice[T ~string](s section, target *T, spec, usage string, choices ...T) {
	suggestions := make([]string, len(choices))
	for k, choice := range choices {
		suggestions[k] = string(choice)
	}
	define(s, target, spec, oneOf(choices...), usage, suggestions...)
}

func (s section) toggle(target *bool, name, usage string) {
	s.cmd.Flags().BoolVar(target, name, false, usage)
	s.adopt(name)
}

// columns defines a list of names, quoted as in a CSV file.
func (s section) columns(target *[]string, name, usage string) {
	s.cmd.Flags().StringSliceVar(target, name, nil, usage)
	s.adopt(name)
	s.suggest(name)
}

// output defines the path of a file to write.
func (s section) output(target *string, name, usage string, extensions ...string) {
	s.file(target, name, usage).Annotations[cobra.BashCompFilenameExt] = extensions
}

// input defines the path of a file to read, which no output may replace.
func (s section) input(target *string, name, usage string) {
	s.file(target, name, usage).Annotations[inputKey] = []string{}
}

// sideFiles returns the paths that were given to the flags of [section.input].
func sideFiles(cmd *cobra.Command) (paths []string) {
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if f.Annotations[inputKey] != nil {
			paths = append(paths, f.Value.String())
		}
	})
	return paths
}

func (s section) file(target *string, name, usage string) *pflag.Flag {
	s.cmd.Flags().Var(&value[string]{target: target, parse: parsePath, placeholder: "FILE"}, name, usage)
	return s.adopt(name)
}

func (s section) adopt(name string) *pflag.Flag {
	s.cmd.Flags().SortFlags = false
	f := s.cmd.Flags().Lookup(name)
	f.Annotations = map[string][]string{sectionKey: {s.title}}
	return f
}

func (s section) suggest(name string, suggestions ...string) {
	// This fails only for a flag that does not exist or has suggestions already.
	_ = s.cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(suggestions, cobra.ShellCompDirectiveNoFileComp))
}

func oneOf[T ~string](choices ...T) func(string) (T, error) {
	return func(text string) (T, error) {
		if !slices.Contains(choices, T(text)) {
			return "", fmt.Errorf("use %s", joinWords(choices, "or"))
		}
		return T(text), nil
	}
}

func parseText(text string) (string, error) {
	if text == "" {
		return "", errors.New("it cannot be empty")
	}
	return text, nil
}

func parsePath(text string) (string, error) {
	if text == stdinName {
		return "", errors.New("it must name a file")
	}
	return parseText(text)
}

func wholeFrom(least int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < least {
			return 0, fmt.Errorf("it must be a whole number, at least %d", least)
		}
		return n, nil
	}
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("it must be a whole number, at least 0")
	}
	return seed, nil
}

// number parses the finite numbers that pass a test, which the range puts in words.
func number(inWords string, test func(float64) bool) func(string) (float64, error) {
	return func(text string) (float64, error) {
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || math.IsInf(x, 0) || !test(x) {
			return 0, fmt.Errorf("it must be a number %s", inWords)
		}
		return x, nil
	}
}

var (
	positive    = number("above 0", func(x float64) bool { return x > 0 })
	nonNegative = number("that is 0 or more", func(x float64) bool { return x >= 0 })
	fraction    = number("above 0 and below 1", func(x float64) bool { return x > 0 && x < 1 })
)

func parseDuration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return 0, errors.New("it must be a time above 0 with a unit, such as 500ms, 30s or 2h")
	}
	return d, nil
}
