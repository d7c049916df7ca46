// Package fault holds the one sentinel that every public package exports as
// ErrInput, so that errors.Is works whichever layer found the fault.
package fault

import (
	"errors"
	"fmt"
)

// ErrInput marks data or options that cannot be used.
var ErrInput = errors.New("invalid input")

// Input formats an error that wraps ErrInput.
func Input(format string, args ...any) error {
	return fmt.Errorf("%w: %w", ErrInput, fmt.Errorf(format, args...))
}
