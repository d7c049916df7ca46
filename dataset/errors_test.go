package dataset_test

import (
	"context"
	"errors"
	"io/fs"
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

func TestAFrontEndWordsTheOptions(t *testing.T) {
	opts := dataset.Options{Response: "1", Wording: func(name, value string) string { return "<" + name + " " + value + ">" }}
	wantText(t, read(t, "1,2\n3,4\n", opts).Notes[0], "<Header true>")

	// Text from the file cannot pass for an option.
	_, err := dataset.Read(t.Context(), strings.NewReader("y,a\n"+strings.Repeat("1,2\n", 200)+"1,\x00Format\x00\n"), opts)
	wantError(t, err, `"\x00Format\x00"`, "<Categorical >")

	opts.Response, opts.ResponseFile = "", filepath.Join(t.TempDir(), "absent")
	_, err = dataset.Read(t.Context(), strings.NewReader(clean), opts)
	wantError(t, err, "<ResponseFile >: ")
	if !errors.Is(err, fs.ErrNotExist) || errors.Is(err, dataset.ErrInput) {
		t.Errorf("an absent response file gives %#v", err)
	}
}
