//go:build !unix

package safefile

import (
	"errors"
	"io/fs"
	"os"
)

// Only Unix has paths for descriptors, and owners that package os can set.

func duplicate(int) (*os.File, error)      { return nil, errors.ErrUnsupported }
func takeOwner(*os.File, fs.FileInfo) bool { return true }
