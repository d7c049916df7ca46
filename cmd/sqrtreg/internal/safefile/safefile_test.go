package safefile

import (
	"errors"
	"io"
	"os"
	"runtime"
	"strings"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func prepare(t *testing.T, name string) *File {
	t.Helper()
	f, err := Prepare(name)
	check(t, err)
	return f
}

// writing writes more than a buffer holds, and then ends with err.
func writing(err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, _ = io.WriteString(w, long)
		return err
	}
}

var long = strings.Repeat("new", 1<<16)

// expect checks a file's content, and the number of entries beside it.
func expect(t *testing.T, name, want string, entries int) {
	t.Helper()
	got, err := os.ReadFile(name)
	check(t, err)
	all, err := os.ReadDir(".")
	check(t, err)
	if string(got) != want || len(all) != entries {
		t.Errorf("%s holds %.20q, in a directory of %v", name, got, all)
	}
}

func TestAFileIsWholeOrAsItWas(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("f", []byte("old"), 0o600))
	f, broken := prepare(t, "f"), errors.New("broken")
	if err := f.Write(writing(broken)); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	expect(t, "f", "old", 1)
	check(t, f.Write(writing(nil)))
	expect(t, "f", long, 1)
	info, err := os.Stat("f")
	check(t, err)
	if runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("a private file became %v", info.Mode())
	}
}

func TestLinksAreFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.MkdirAll("a/b", 0o700))
	if err := errors.Join(os.Symlink("a/b", "dir"), os.Symlink("../target", "a/b/link"), os.Symlink("loop", "loop")); err != nil {
		t.Skip(err)
	}
	link := prepare(t, "dir/link")
	if !link.Collides(prepare(t, "a/target")) || link.Collides(prepare(t, "target")) {
		t.Error("the link must collide with its target alone")
	}
	check(t, link.Write(writing(nil)))
	expect(t, "a/target", long, 3)
	info, err := os.Stat("a/target")
	check(t, err)
	if !prepare(t, "dir/link").Alters(info) {
		t.Error("the link would replace its target")
	}
	if _, err := Prepare("loop"); err == nil {
		t.Error("a loop was accepted")
	}
}

func TestBadPathsAreNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("locked", nil, 0o400))
	paths := []string{".", "absent/f", "absent/", "locked/f", strings.Repeat("n", 5000)}
	if os.Geteuid() != 0 {
		paths = append(paths, "locked")
	}
	for _, path := range paths {
		if _, err := Prepare(path); err == nil || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") {
			t.Errorf("%.20s: got %v", path, err)
		}
	}
}
