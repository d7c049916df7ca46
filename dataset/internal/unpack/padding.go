package unpack

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
)

// skipZeros passes over the zeros with which tape and block devices pad a file, and
// reports whether the data ends with them.
func skipZeros(r *bufio.Reader) (ended bool, err error) {
	for {
		if _, err := r.Peek(1); errors.Is(err, io.EOF) {
			return true, nil
		} else if err != nil {
			return false, err
		}
		ahead, _ := r.Peek(r.Buffered())
		rest := bytes.TrimLeft(ahead, "\x00")
		if _, err := r.Discard(len(ahead) - len(rest)); err != nil || len(rest) > 0 {
			return false, err
		}
	}
}

// gzipMembers reads the members of a gzip file one after the other, past any zeros.
type gzipMembers struct {
	*gzip.Reader
	packed *bufio.Reader
}

func (g gzipMembers) Read(p []byte) (int, error) {
	for {
		g.Multistream(false)
		n, err := g.Reader.Read(p)
		if !errors.Is(err, io.EOF) {
			return n, err
		} else if n > 0 {
			return n, nil
		}
		if ended, err := skipZeros(g.packed); err != nil || ended {
			return 0, cmp.Or(err, io.EOF)
		}
		if err := g.Reset(g.packed); err != nil {
			return 0, needed(err)
		}
	}
}

// A padded is a decoder that may end at zeros, where it expects a further frame.
type padded struct {
	decoder io.Reader
	packed  *bufio.Reader
	noFrame error // its error for that
}

func (d *padded) Read(p []byte) (int, error) {
	n, err := d.decoder.Read(p)
	if errors.Is(err, d.noFrame) {
		if ended, failure := skipZeros(d.packed); failure != nil || ended {
			d.decoder = bytes.NewReader(nil)
			return n, cmp.Or(failure, io.EOF)
		}
	}
	return n, err
}
