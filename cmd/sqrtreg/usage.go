package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// usageError is a fault of the command line itself, whatever the files hold.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func asUsage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// conflicts are the pairs of flags that no command takes together.
var conflicts = [][2]string{
	{"lambda", "lambda-c"},
	{"lambdas", "n-lambda"},
	{"lambdas", "lambda-min-ratio"},
	{"folds", "validation"},
	{"folds", "fold-labels"},
	{"fold-labels", "validation"},
	{"fold-by", "fold-labels"},
	{"fold-by", "validation"},
	{"forward", "folds"},
	{"forward", "fold-by"},
	{"forward", "fold-labels"},
	{"forward", "validation"},
	{"cluster", "cluster-file"},
	{"mmap", "stream"},
	{"verbose", "quiet"},
}

func checkConflicts(cmd *cobra.Command) error {
	for _, pair := range conflicts {
		if given(cmd, pair[0]) && given(cmd, pair[1]) {
			return usagef("give --%s or --%s, not both", pair[0], pair[1])
		}
	}
	return nil
}

// columnFlags pairs each flag that reads a value for each row from a file with
// the one that reads it from a column.
var columnFlags = [][2]string{
	{"response-file", "response"},
	{"weights-file", "weights"},
	{"fold-labels", "fold-by"},
	{"cluster-file", "cluster"},
}

// checkSideFiles explains a file that does not exist, and may be a column's name.
func checkSideFiles(cmd *cobra.Command) error {
	for _, pair := range columnFlags {
		if !given(cmd, pair[0]) {
			continue
		}
		name := cmd.Flag(pair[0]).Value.String()
		if _, err := os.Stat(name); errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("--%s: there is no such file as %s; for a column of DATA, use --%s", pair[0], name, pair[1])
		}
	}
	return nil
}

// given reports whether a flag is on the command line, and not switched off there.
func given(cmd *cobra.Command, name string) bool {
	f := cmd.Flags().Lookup(name)
	return f != nil && f.Changed && (f.Value.Type() != "bool" || f.Value.String() == "true")
}

// onlyIf refuses the named flags unless they apply. The scope says where they do.
func onlyIf(cmd *cobra.Command, applies bool, scope string, names ...string) error {
	for _, name := range names {
		if !applies && given(cmd, name) {
			return usagef("--%s applies only %s", name, scope)
		}
	}
	return nil
}

// arguments requires one argument for each name.
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch empty := slices.Index(args, ""); {
		case len(args) < len(names):
			return fmt.Errorf("%s needs %s", cmd.Name(), joinWords(names[len(args):], "and"))
		case len(args) > len(names):
			return fmt.Errorf("%q is one argument too many for '%s'", args[len(names)], cmd.Use)
		case empty >= 0:
			return fmt.Errorf("%s is empty", names[empty])
		}
		return nil
	}
}

// explainFlagError tells a flag of another command from a misspelt one.
func explainFlagError(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("--%s is %q: %w", invalid.GetFlag().Name, invalid.GetValue(), invalid.Unwrap())
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	name := unknown.GetSpecifiedName()
	var owners []string
	for _, other := range cmd.Root().Commands() {
		if other.Flags().Lookup(name) != nil {
			owners = append(owners, other.Name())
		}
	}
	if owners != nil {
		return fmt.Errorf("--%s applies only to %s", name, joinWords(owners, "and"))
	}
	if alike := similarFlags(cmd, name); len(alike) > 0 {
		return fmt.Errorf("%w; did you mean %s?", err, joinWords(alike, "or"))
	}
	return err
}

// explainMisuse is for an error from before a command was found or its arguments were parsed.
func explainMisuse(cmd *cobra.Command, args []string, err error) error {
	if !cmd.HasParent() && len(args) > 1 && strings.HasPrefix(args[0], "-") {
		return usagef("the command comes before its flags, as in: sqrtreg fit DATA %s", args[0])
	}
	return usageError{err}
}

// similarFlags borrows cobra's search for misspelt commands.
func similarFlags(cmd *cobra.Command, name string) []string {
	names := &cobra.Command{SuggestionsMinimumDistance: min(2, len(name)/3)}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		names.AddCommand(&cobra.Command{Use: "--" + f.Name, Run: func(*cobra.Command, []string) {}})
	})
	return names.SuggestionsFor("--" + name)
}

// joinWords writes "a, b and c".
func joinWords[T ~string](words []T, conjunction string) string {
	var text strings.Builder
	for k, word := range words {
		switch {
		case k == 0:
		case k == len(words)-1:
			text.WriteString(" " + conjunction + " ")
		default:
			text.WriteString(", ")
		}
		text.WriteString(string(word))
	}
	return text.String()
}
