package dataset_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func TestAFalseHeaderTakesNoMemory(t *testing.T) {
	for _, content := range []string{
		npyFile("<f8", false, "10000, 10000", []float64{1}),
		market("array real general", "10000 10000\n1\n"),
		market("coordinate real general", "10000 10000 100000000\n1 1 1\n"),
	} {
		before := allocatedBytes()
		wantRefusals(t, map[string]refusal{"refused": {content, matrixOnly, "holds only 1"}})
		if used := allocatedBytes() - before; used > 10<<20 {
			t.Errorf("refusing %q took %d bytes", content, used)
		}
	}
}

// Frames of zstd may follow one another, so a bomb is one frame repeated.
func TestABombIsRefused(t *testing.T) {
	frame := compressed(t, strings.Repeat(strings.Repeat(" ", 1<<10)+"\n", 1<<12), newZstd)
	_, err := dataset.Read(t.Context(), strings.NewReader(strings.Repeat(frame, 1000)), dataset.Options{})
	wantError(t, err, "expand past the limit", "decompress it first")
}

// An endless is a file that repeats one byte for ever.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{byte(e)}, len(p))), nil
}

func TestALineWithoutEndIsRefused(t *testing.T) {
	_, err := dataset.Read(t.Context(), endless('1'), dataset.Options{})
	wantError(t, err, "line 1", "limit of 268435456 bytes")
}

func TestFilesPastALimitAreRefused(t *testing.T) {
	var levels strings.Builder
	for i := range 10_001 {
		fmt.Fprintf(&levels, "1,%d\n", i)
	}
	wantRefusals(t, map[string]refusal{
		"levels":  {"y,a\n" + levels.String(), dataset.Options{Categorical: []string{"a"}}, "line 10002 … 10000 levels"},
		"columns": {content: strings.Repeat("1,", 1<<23) + "1\n", mention: "line 1 … 8388608 columns"},
		"window":  {content: "\x28\xb5\x2f\xfd\x00\x98\x09\x00\x001", mention: "zstd … window"}, // 512 MiB for one byte
	})
}
