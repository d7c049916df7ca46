package dataset_test

import (
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/sqrtreg/sqrtreg/dataset"
)

// cleanBzip2 is the table clean as bzip2, which Go can only read.
const cleanBzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xb9\x1a\xf4\xca\x00\x00\x14\x59\xac\x00\x10\x00\x07\x7f\xe0\x12\x80\x10" +
	"\x20\x00\x00\x81\x00\x08\x00\x20\x00\x22\x9e\xa0\x1a\x18\x81\xa1\x46\x8c\x81\xa3\x4c\x8d\x2e\x98\x79\x38\x64\xd7" +
	"\x84\x59\x54\xd4\xe6\x02\x49\x4f\x50\x31\x1a\xd2\x30\x7f\x47\x09\x9c\xcd\xf1\x77\x24\x53\x85\x09\x0b\x91\xaf\x4c" +
	"\xa0"

func compressed[W io.WriteCloser](t *testing.T, content string, open func(io.Writer) (W, error)) string {
	t.Helper()
	var out strings.Builder
	w, err := open(&out)
	if err != nil {
		t.Fatal(err)
	}
	_, err = io.WriteString(w, content)
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func gzipped(t *testing.T, content string) string {
	t.Helper()
	return compressed(t, content, func(w io.Writer) (*gzip.Writer, error) { return gzip.NewWriter(w), nil })
}

func newZstd(w io.Writer) (*zstd.Encoder, error) { return zstd.NewWriter(w) }

func TestCompressedFilesAreReadWholeOrNotAtAll(t *testing.T) {
	for name, content := range map[string]string{
		"gzip":  gzipped(t, clean),
		"bzip2": cleanBzip2,
		"xz":    compressed(t, clean, xz.NewWriter),
		"zstd":  compressed(t, clean, newZstd),
	} {
		t.Run(name, func(t *testing.T) {
			wantClean(t, read(t, content, dataset.Options{}))
			for cut := 10; cut < len(content); cut++ {
				data, err := dataset.Read(t.Context(), strings.NewReader(content[:cut]), dataset.Options{})
				if err == nil { // only a trailer was lost
					wantClean(t, data)
				} else {
					wantError(t, err, name)
				}
			}
		})
	}
}

func TestAFailedReadIsNotTakenForTheEnd(t *testing.T) {
	failure := errors.New("the disk is gone")
	for _, content := range []string{
		"y,a\n1,2\n",
		"y,a\n" + strings.Repeat("1,2\n", 2000) + "1,",
		strings.Repeat("1 1:2\n", 2000) + "1 1:",
		market("array real general", "3000 1\n"+strings.Repeat("1\n", 2000)),
		npyFile("<f8", false, "3000,", make([]float64, 2000)),
	} {
		_, err := dataset.Read(t.Context(), io.MultiReader(strings.NewReader(content), iotest.ErrReader(failure)), dataset.Options{})
		if !errors.Is(err, failure) {
			t.Errorf("%.20q: got %v", content, err)
		}
	}
}

func TestProgressIsReportedAndCancellingStops(t *testing.T) {
	content := "y,a\n" + strings.Repeat("1,2\n", 100_000)
	var last int64
	read(t, content, dataset.Options{Progress: func(n int64) { last = n }})
	if last != int64(len(content)) {
		t.Errorf("progress ended at %d of %d bytes", last, len(content))
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := dataset.Read(ctx, strings.NewReader(content), dataset.Options{Progress: func(int64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestZerosAfterCompressedDataArePadding(t *testing.T) {
	head, tail := clean[:20], clean[20:]
	for name, content := range map[string]string{
		"gzip":  gzipped(t, head) + "\x00\x00" + gzipped(t, "") + gzipped(t, tail),
		"bzip2": cleanBzip2,
		"xz":    compressed(t, head, xz.NewWriter) + "\x00\x00\x00\x00" + compressed(t, tail, xz.WriterConfig{BlockSize: 7, CheckSum: xz.SHA256}.NewWriter),
		"zstd":  compressed(t, head, newZstd) + compressed(t, tail, newZstd),
	} {
		for _, zeros := range []int{0, 4, 7, 100_000} {
			wantClean(t, read(t, content+strings.Repeat("\x00", zeros), dataset.Options{}))
		}
		wantRefusals(t, map[string]refusal{name: {content: content + strings.Repeat("\x00", 100) + "more text than a header", mention: name}})
	}
}

func TestAnXZDictionaryIsLimitedInEveryBlock(t *testing.T) {
	sound := compressed(t, clean, xz.NewWriter)
	const block, dictionary, checksum = 12, 16, 20 // offsets in a file without sizes in its block header
	greedy := []byte(sound)
	greedy[dictionary] = 40
	binary.LittleEndian.PutUint32(greedy[checksum:], crc32.ChecksumIEEE(greedy[block:checksum]))
	wantRefusals(t, map[string]refusal{
		"first": {content: string(greedy), mention: "xz … limit of 256 MiB"},
		"later": {content: sound + string(greedy), mention: "xz … limit of 256 MiB"},
	})
}
