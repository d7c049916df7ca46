package dataset_test

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func TestBadDataCanBeToldFromAFailedRead(t *testing.T) {
	_, err := dataset.Read(t.Context(), strings.NewReader("x,w,y\n1,1,2\n,1,3\n2,-1,4\n"), dataset.Options{Weights: "w", Missing: dataset.MissingDrop})
	if !errors.Is(err, dataset.ErrInput) || !strings.Contains(err.Error(), "line 4") {
		t.Errorf("a negative weight on line 4 gives %v", err)
	}
	if err := (&dataset.Options{SkipRows: -1}).Validate(); !errors.Is(err, dataset.ErrInput) {
		t.Errorf("a bad option gives %v", err)
	}
	if _, err := dataset.ReadFile(t.Context(), filepath.Join(t.TempDir(), "absent"), dataset.Options{}); err == nil || errors.Is(err, dataset.ErrInput) {
		t.Errorf("an absent file gives %v", err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := dataset.Read(ended, strings.NewReader("x,y\n1,2\n"), dataset.Options{}); !errors.Is(err, context.Canceled) || errors.Is(err, dataset.ErrInput) {
		t.Errorf("a cancelled read gives %v", err)
	}
}
