// Package safefile writes files whole or not at all.
package safefile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// File is a place to write to.
type File struct {
	// name is as the caller gave it, and path is where its links lead.
	name, path string
	existing   fs.FileInfo
}

// Prepare finds out whether a file can be written, and leaves no trace.
func Prepare(name string) (*File, error) {
	f := &File{name: name, path: name}
	if err := f.probe(); err != nil {
		return nil, f.failure(err)
	}
	return f, nil
}

func (f *File) probe() error {
	info, err := os.Stat(f.name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a directory")
	default:
		f.existing = info
	}
	if f.Stream() {
		return nil
	}
	if f.path, err = resolve(f.name); err != nil {
		return err
	}
	if f.existing != nil { // a rename would replace even a read-only file
		old, err := os.OpenFile(f.path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		if err := old.Close(); err != nil {
			return err
		}
	}
	draft, err := f.createDraft()
	if err != nil {
		return err
	}
	return cmp.Or(draft.Close(), os.Remove(draft.Name()))
}

// resolve follows links, the last of which may lead to a file yet to be made.
// The caller has ruled out a loop.
func resolve(name string) (string, error) {
	dir, base := filepath.Split(name)
	dir, err := filepath.EvalSymlinks(cmp.Or(dir, "."))
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, base)
	target, err := os.Readlink(path)
	if err != nil {
		return filepath.Abs(path)
	}
	if !filepath.IsAbs(target) {
		target = dir + string(filepath.Separator) + target
	}
	return resolve(target)
}

// Stream reports a pipe or a device, which is written directly.
func (f *File) Stream() bool { return f.existing != nil && !f.existing.Mode().IsRegular() }

// Replaces reports whether writing would destroy the file that info describes.
func (f *File) Replaces(info fs.FileInfo) bool { return !f.Stream() && os.SameFile(f.existing, info) }

// Collides reports whether writing both files would keep only one.
func (f *File) Collides(other *File) bool {
	return !f.Stream() && (f.path == other.path || f.Replaces(other.existing))
}

// Write fills a draft beside the file, and renames it once it is on disk. After
// an error the file is as it was. Errors of the writer stick, so fill may ignore them.
func (f *File) Write(fill func(io.Writer) error) error {
	write := f.replace
	if f.Stream() {
		write = f.pour
	}
	if err := write(fill); err != nil {
		return f.failure(err)
	}
	return nil
}

func (f *File) pour(fill func(io.Writer) error) error {
	stream, err := os.OpenFile(f.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return cmp.Or(buffered(stream, fill), stream.Close())
}

func (f *File) replace(fill func(io.Writer) error) error {
	draft, err := f.createDraft()
	if err != nil {
		return err
	}
	if f.existing != nil {
		_ = draft.Chmod(f.existing.Mode().Perm()) // some file systems have no modes
	}
	if err = cmp.Or(buffered(draft, fill), draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), f.path)
	}
	if err != nil {
		_ = os.Remove(draft.Name()) // the first error is the one to report
	}
	return err
}

// createDraft leaves the mode to the umask, which os.CreateTemp does not.
func (f *File) createDraft() (*os.File, error) {
	name := filepath.Join(filepath.Dir(f.path), ".sqrtreg-"+rand.Text())
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func buffered(w io.Writer, fill func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 1<<16)
	if err := fill(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// failure names the file, and not its draft.
func (f *File) failure(err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	} else if cause, ok := errors.AsType[*os.LinkError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}
