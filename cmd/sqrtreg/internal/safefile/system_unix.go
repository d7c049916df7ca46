//go:build unix

package safefile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// duplicate opens a descriptor that the process was given for writing. The copy
// shares its position and its mode, such as appending.
func duplicate(descriptor int) (*os.File, error) {
	// Those that close on exec cannot have been inherited: they are the Go runtime's own.
	if flags, err := unix.FcntlInt(uintptr(descriptor), unix.F_GETFD, 0); err != nil || flags&unix.FD_CLOEXEC != 0 {
		return nil, errNotOpen
	}
	if mode, err := unix.FcntlInt(uintptr(descriptor), unix.F_GETFL, 0); err != nil || mode&unix.O_ACCMODE == unix.O_RDONLY {
		return nil, errNotOpen
	}
	twin, err := unix.Dup(descriptor)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(twin), ""), nil
}

var errNotOpen = errors.New("that descriptor is not open for writing")

// takeOwner gives a draft the owner and the group of another file, and reports whether it has them.
func takeOwner(draft *os.File, other fs.FileInfo) bool {
	info, err := draft.Stat()
	if err != nil {
		return false
	}
	have, want := info.Sys().(*syscall.Stat_t), other.Sys().(*syscall.Stat_t)
	return have.Uid == want.Uid && have.Gid == want.Gid || draft.Chown(int(want.Uid), int(want.Gid)) == nil
}
