package dataset_test

import (
	"bytes"
	"errors"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/internal/memory"
)

func TestAMatrixThatCannotFitIsRefusedEarly(t *testing.T) {
	const needed = 8e9 * 16 // the values, and their copy
	if runtime.GOOS != "linux" || strconv.IntSize < 64 || memory.Check(needed, "", "") == nil {
		t.Skip("such a matrix may fit here")
	}
	const header = "{'descr': '|i1', 'fortran_order': False, 'shape': (8000000, 1000)}\n"
	for _, start := range []string{
		"\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + strings.Repeat("\x01", 2*limit.Credible),
		"%%MatrixMarket matrix array real general\n8000000 1000\n" + strings.Repeat("1\n", limit.Credible+1),
	} {
		_, err := dataset.Read(t.Context(), bytes.NewBufferString(start), dataset.Options{NoResponse: true})
		if !errors.Is(err, memory.ErrShort) || !strings.Contains(err.Error(), "8000000 × 1000") {
			t.Errorf("the error is %v", err)
		}
	}
}
