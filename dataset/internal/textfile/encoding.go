package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

const byteOrderMark = "\ufeff"

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

// markedEncodings has UTF-32 first, because its mark starts like that of UTF-16.
var markedEncodings = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
	{byteOrderMark, encoding.Nop},
}

// NamedEncoding looks up a web or IANA name. It returns nil for no name.
func NamedEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", "")} {
		if e, err := htmlindex.Get(spelling); err == nil {
			return e, nil
		}
		if e, err := ianaindex.IANA.Encoding(spelling); err == nil && e != nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf(option.Encoding+" %q is unknown: use a name such as utf-8, utf-16le, windows-1252 or shift_jis", name)
}

// Decode turns r, which starts with head, into UTF-8. Text in a code page
// that nobody named passes as it is, and is left to the lineReader.
func Decode(r io.Reader, head []byte, name string) (io.Reader, error) {
	e, err := chooseEncoding(head, name)
	if err != nil || e == encoding.Nop {
		return r, err
	}
	return e.NewDecoder().Reader(r), nil
}

func chooseEncoding(head []byte, name string) (encoding.Encoding, error) {
	for _, m := range markedEncodings {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			return m.encoding, nil
		}
	}
	if name != "" {
		return NamedEncoding(name)
	}
	// In UTF-16 every other byte of digits and delimiters is zero.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch many := len(head) / 8; {
	case zeros[0]+zeros[1] == 0:
		return encoding.Nop, nil
	case zeros[1] > many && zeros[0] <= zeros[1]/8:
		return utf16LE, nil
	case zeros[0] > many && zeros[1] <= zeros[0]/8:
		return utf16BE, nil
	}
	return nil, errors.New("this is binary data, not CSV, LIBSVM, .npy or Matrix Market; if it is text, pass " + option.Encoding)
}
