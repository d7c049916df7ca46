package apicheck

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// goFeatures describes the public packages from all their files, whatever their build
// tags, and so needs neither cgo nor the C libraries that some of them call.
func goFeatures(t *testing.T) (features []string) {
	positions := token.NewFileSet()
	sources := publicSources(t, positions)
	paths := slices.Sorted(maps.Keys(sources))
	compiled := map[string]string{}
	for _, p := range goList(t, append([]string{"-e", "-export", "-deps"}, paths...)...) {
		compiled[p.ImportPath] = p.Export
	}
	config := types.Config{
		Importer:         importer.ForCompiler(positions, "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) }),
		IgnoreFuncBodies: true,
		FakeImportC:      true,
		// Files for different systems declare the same names, and some import what this
		// build lacks. An error that matters shows as an invalid type.
		Error: func(error) {},
	}
	for _, path := range paths {
		pkg, _ := config.Check(path, positions, sources[path], nil)
		features = append(features, describe(pkg)...)
	}
	for _, feature := range features {
		if strings.Contains(feature, "invalid type") {
			t.Fatalf("this uses a type that the default build does not import: %s", feature)
		}
	}
	return features
}

// publicSources parses the files of the packages that other modules can import.
func publicSources(t *testing.T, positions *token.FileSet) map[string][]*ast.File {
	sources := map[string][]*ast.File{}
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return err
		case entry.IsDir() && (slices.Contains([]string{"internal", "testdata", "vendor"}, entry.Name()) || entry.Name()[0] == '.'):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(positions, path.Join(root, name), nil, parser.SkipObjectResolution)
		if importPath := path.Join(module, path.Dir(name)); err == nil && file.Name.Name != "main" {
			sources[importPath] = append(sources[importPath], file)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return sources
}
