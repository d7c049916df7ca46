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
	if path, err := resolve(f.name); err == nil {
		f.path = path
	} else if !f.Stream() {
		return err
	}
	if _, own := ownDescriptor(f.path); own {
		return f.pour(func(io.Writer) error { return nil })
	}
	if f.Stream() {
		return nil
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

// Stream reports a pipe, a device or a descriptor such as /dev/stderr, which is written directly.
func (f *File) Stream() bool {
	return f.existing != nil && (!f.existing.Mode().IsRegular() || descriptorPath.MatchString(f.path))
}

// Alters reports whether writing would change the regular file that info describes.
func (f *File) Alters(info fs.FileInfo) bool {
	return os.SameFile(f.existing, info) && info.Mode().IsRegular()
}

// Collides reports whether writing both files would keep only one.
func (f *File) Collides(other *File) bool {
	return (!f.Stream() || !other.Stream()) && (f.path == other.path || f.Alters(other.existing))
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
	stream, err := f.openStream()
	if err != nil {
		return err
	}
	return cmp.Or(buffered(stream, fill), stream.Close())
}

func (f *File) openStream() (*os.File, error) {
	if descriptor, own := ownDescriptor(f.path); own {
		return duplicate(descriptor)
	}
	if f.existing.Mode().IsRegular() { // behind another process's descriptor
		return os.OpenFile(f.name, os.O_WRONLY|os.O_APPEND, 0)
	}
	return os.OpenFile(f.name, os.O_WRONLY, 0)
}

func (f *File) replace(fill func(io.Writer) error) error {
	draft, err := f.createDraft()
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft.Name()) }() // unless it was renamed
	sameOwner := true
	if f.existing != nil {
		_ = draft.Chmod(f.existing.Mode().Perm()) // some file systems have no modes
		sameOwner = takeOwner(draft, f.existing)
	}
	if err := cmp.Or(buffered(draft, fill), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if sameOwner {
		return os.Rename(draft.Name(), f.path)
	}
	return f.overwrite(draft.Name())
}

// overwrite copies a finished draft into the file. That keeps an owner whom only
// root could give to the draft.
func (f *File) overwrite(draftName string) error {
	draft, err := os.Open(draftName)
	if err != nil {
		return err
	}
	defer func() { _ = draft.Close() }() // it was only read
	file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, draft)
	return cmp.Or(err, file.Sync(), file.Close())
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
