package unpack

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"
)

// FuzzFraming requires that the checks around the decoders end, and that they pass
// xz data on unchanged, but for the zeros between streams.
func FuzzFraming(f *testing.F) {
	for _, config := range []xz.WriterConfig{{}, {BlockSize: 7, CheckSum: xz.SHA256}, {NoCheckSum: true}} {
		var packed bytes.Buffer
		w, err := config.NewWriter(&packed)
		if err != nil {
			f.Fatal(err)
		}
		_, err = io.WriteString(w, strings.Repeat("1,2\n", 12))
		if err := errors.Join(err, w.Close()); err != nil {
			f.Fatal(err)
		}
		f.Add(packed.Bytes())
		f.Add(slices.Concat(packed.Bytes(), make([]byte, 4), packed.Bytes()))
	}
	const emptyGzip = "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"
	f.Add([]byte(emptyGzip + "\x00\x00" + emptyGzip + "\x00"))
	f.Add([]byte("\x28\xb5\x2f\xfd\x00\x00\x09\x00\x001\x00\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, input []byte) {
		passed, err := io.ReadAll(newXZFrames(bufio.NewReader(bytes.NewReader(input))))
		nonzero := func(data []byte) []byte { return bytes.ReplaceAll(data, []byte{0}, nil) }
		if err == nil && !bytes.Equal(nonzero(passed), nonzero(input)) {
			t.Fatalf("passed on %q", passed)
		}
		if s, err := Open(t.Context(), bytes.NewReader(input), nil); err == nil {
			defer s.Close()
			_, _ = io.CopyN(io.Discard, s, 1<<20) // any error is right for damaged data
		}
	})
}
