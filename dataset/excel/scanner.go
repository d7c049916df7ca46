package excel

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"

	"github.com/sqrtreg/sqrtreg/dataset/internal/archive"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

const (
	// A cell has at most 32,767 characters, and none is escaped to over 14 bytes.
	maxTextBytes = 1 << 20
	maxDepth     = 64
)

var errLongText = fmt.Errorf("a tag or a text is longer than the limit of %d bytes", maxTextBytes)

// A scanner walks the elements of a part, in memory that does not grow with its size.
// It goes by local names, which are the same in both editions of the standard.
type scanner struct {
	member  *archive.Member
	input   tokenReader
	decoder *xml.Decoder
	open    []string // the names of the elements that it is in
}

// A tokenReader fails if the decoder takes too many bytes for one token.
type tokenReader struct {
	ctx   context.Context
	r     io.Reader
	taken int
}

func (t *tokenReader) Read(p []byte) (int, error) {
	if err := t.ctx.Err(); err != nil {
		return 0, err
	}
	if t.taken > maxTextBytes {
		return 0, errLongText
	}
	n, err := t.r.Read(p)
	t.taken += n
	return n, err
}

func (b *workbook) newScanner(r io.Reader) *scanner {
	s := &scanner{input: tokenReader{ctx: b.ctx, r: r}}
	s.decoder = xml.NewDecoder(&s.input)
	return s
}

// scan returns a scanner that is inside the root element of a part.
func (b *workbook) scan(part string) (*scanner, error) {
	member, err := b.parts.Member(part)
	if err != nil {
		return nil, err
	}
	s := b.newScanner(member)
	s.member = member
	if _, _, err := s.child(); err != nil {
		member.Close()
		return nil, err
	}
	return s, nil
}

// damagedXML quotes what the decoder says, since that has text from the file in it.
func damagedXML(err error) error {
	cause := err.Error()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		cause = syntax.Msg
	}
	return damaged("its XML cannot be read: %s", message.Quote(cause))
}

func (s *scanner) token() (xml.Token, error) {
	s.input.taken = 0
	token, err := s.decoder.RawToken()
	switch t := token.(type) {
	case xml.StartElement:
		s.open = append(s.open, t.Name.Local)
		if len(s.open) > maxDepth {
			return nil, fmt.Errorf("its XML is nested deeper than the limit of %d", maxDepth)
		}
	case xml.EndElement:
		last := len(s.open) - 1
		if last < 0 || s.open[last] != t.Name.Local {
			return nil, damaged("its XML closes %s out of turn", message.Quote(t.Name.Local))
		}
		s.open = s.open[:last]
	case nil:
		if _, ok := errors.AsType[*xml.SyntaxError](err); ok {
			err = damagedXML(err)
		} else if errors.Is(err, io.EOF) {
			err = damaged("its XML is cut short")
		}
	}
	return token, err
}

// child enters the next element inside the current one. If there is none, it leaves that.
func (s *scanner) child() (element xml.StartElement, found bool, err error) {
	for {
		token, err := s.token()
		switch t := token.(type) {
		case xml.StartElement:
			return t, true, nil
		case xml.EndElement, nil:
			return element, false, err
		}
	}
}

// find enters the next child of this name, and passes over the others.
func (s *scanner) find(name string) (element xml.StartElement, found bool, err error) {
	for {
		element, found, err = s.child()
		if !found || element.Name.Local == name {
			return element, found, err
		}
		if err := s.leave(); err != nil {
			return element, false, err
		}
	}
}

// leave passes over the rest of the current element.
func (s *scanner) leave() (err error) {
	for depth := len(s.open); err == nil && len(s.open) >= depth; {
		_, err = s.token()
	}
	return err
}

// appendText reads the rest of the current element as text.
func (s *scanner) appendText(text []byte) ([]byte, error) {
	for depth := len(s.open); len(s.open) >= depth; {
		token, err := s.token()
		if err != nil {
			return nil, err
		}
		if characters, ok := token.(xml.CharData); ok {
			text = append(text, characters...)
			if len(text) > maxTextBytes {
				return nil, errLongText
			}
		}
	}
	return text, nil
}

// finish reads to the end of the part, which verifies its checksum.
func (s *scanner) finish() error {
	_, err := io.Copy(io.Discard, s.member)
	return err
}
