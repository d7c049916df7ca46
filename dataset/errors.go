package dataset

import (
	"context"
	"errors"
	"io/fs"

	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// ErrInput is wrapped by every error about the content of a file or about the
// options, and not by those of the file system or the context. It is the same value
// as sqrtreg.ErrInput.
var ErrInput = fault.ErrInput

// A wordedError is an error as the caller gets it.
type wordedError struct {
	text    string
	cause   error
	isInput bool
}

func (e *wordedError) Error() string        { return e.text }
func (e *wordedError) Unwrap() error        { return e.cause }
func (e *wordedError) Is(target error) bool { return e.isInput && target == ErrInput }

// explain words the options that err mentions, and marks it as ErrInput unless
// it is the system's.
func (o *Options) explain(err error) error {
	if err == nil {
		return nil
	}
	_, fromFile := errors.AsType[*fs.PathError](err)
	isInput := !fromFile && !errors.Is(err, context.Canceled) && !errors.Is(err, context.DeadlineExceeded)
	if text := option.Word(err.Error(), o.Wording); isInput || text != err.Error() {
		return &wordedError{text, err, isInput}
	}
	return err
}
