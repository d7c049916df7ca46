// Package archive reads zip archives within the limits on their unpacked size.
package archive

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// Deflate spends at least two bits on a run of 258 bytes.
const maxDeflation = 1032

// An Archive finds its members in any case, and with either kind of slash.
type Archive struct {
	Names   []string // as stored
	members map[string]*zip.File
}

func key(name string) string {
	return strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(name, `\`, "/")), "/")
}

// Open refuses an archive that claims too much. That bounds what it unpacks to,
// since reading a member fails at the size that it claims.
func Open(file format.File) (*Archive, error) {
	directory, err := zip.NewReader(file, file.Size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written to disk
		return nil, fmt.Errorf("the archive is damaged: %w", err)
	}
	a := &Archive{members: map[string]*zip.File{}}
	most := uint64(limit.Unpacked(file.Size))
	left := most
	for _, member := range directory.File {
		size, packed := member.UncompressedSize64, member.CompressedSize64
		switch {
		case size > left:
			return nil, fmt.Errorf("%s claims to unpack to %d bytes; the limit for a whole archive of %d bytes is %d", message.Quote(member.Name), size, file.Size, most)
		case packed > uint64(file.Size) || size > maxDeflation*packed:
			return nil, fmt.Errorf("the archive is damaged: %s claims to hold %d bytes in %d", message.Quote(member.Name), size, packed)
		}
		left -= size
		a.Names, a.members[key(member.Name)] = append(a.Names, member.Name), member
	}
	return a, nil
}

// Has reports whether there is a member of this name.
func (a *Archive) Has(name string) bool { return a.members[key(name)] != nil }

// A Member is being unpacked. Its checksum is verified when it is read to the end.
type Member struct {
	content io.ReadCloser
	Size    int64 // unpacked
}

// Member opens a member. Errors leave it to the caller to name it.
func (a *Archive) Member(name string) (*Member, error) {
	const encrypted = 1 // a bit of the flags
	member := a.members[key(name)]
	switch {
	case member == nil:
		return nil, errors.New("it is missing from the archive")
	case member.Flags&encrypted != 0:
		return nil, errors.New("it is encrypted: save the file without a password")
	}
	content, err := member.Open()
	if err != nil {
		return nil, fmt.Errorf("it cannot be unpacked: %w", err)
	}
	return &Member{content, int64(member.UncompressedSize64)}, nil
}

func (m *Member) Read(p []byte) (int, error) {
	n, err := m.content.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("the archive is damaged: %w", err)
	}
	return n, err
}

// Close lets the next member reuse the decompressor.
func (m *Member) Close() {
	_ = m.content.Close() // it was only read
}
