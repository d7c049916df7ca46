package dataset

import (
	"context"
	"errors"
	"io/fs"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// ErrInput is wrapped by every error about the content of a file or about the
// options, and not by those of the file system or the context. It is the same value
// as sqrtreg.ErrInput.
var ErrInput = fault.ErrInput

// inputError marks an error as ErrInput, and keeps its words.
type inputError struct{ error }

func (e inputError) Unwrap() []error { return []error{e.error, ErrInput} }

// classify marks every error that is not the system's.
func classify(err error) error {
	_, fromFile := errors.AsType[*fs.PathError](err)
	if err == nil || fromFile || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return inputError{err}
}
