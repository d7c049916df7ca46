//go:build openblas

package native

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
)

func TestTheTagPkgconfigLinksWhatPkgConfigSays(t *testing.T) {
	libs, err := exec.CommandContext(t.Context(), "pkg-config", "--libs", "openblas", "lapacke").Output()
	if err != nil {
		t.Skip("pkg-config does not know OpenBLAS and LAPACKE:", err)
	}
	dir := t.TempDir()
	description := "Name: openblas\nDescription: off the default path\nVersion: 1\nLibs: -Wl,-rpath," + dir + " " + string(libs)
	if err := os.WriteFile(filepath.Join(dir, "openblas.pc"), []byte(description), 0o600); err != nil {
		t.Fatal(err)
	}
	// Go's cache cannot see a change in pkg-config's answer, but sees one in -gcflags.
	program := filepath.Join(dir, "example")
	build := exec.CommandContext(t.Context(), "go", "test", "-tags=openblas,pkgconfig", "-gcflags=-D="+dir, "-run=^Example$", "-o", program)
	build.Env = append(os.Environ(), "PKG_CONFIG_PATH="+dir)
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	file, err := elf.Open(program)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	newStyle, _ := file.DynString(elf.DT_RUNPATH)
	oldStyle, _ := file.DynString(elf.DT_RPATH)
	if searched := slices.Concat(newStyle, oldStyle); !slices.Contains(searched, dir) {
		t.Errorf("the program looks for its libraries in %q, want %s", searched, dir)
	}
}
