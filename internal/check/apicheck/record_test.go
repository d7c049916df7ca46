package apicheck

import (
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const recordFile = "api.txt"

var update = flag.Bool("update", false, "add the new features of the API to "+recordFile)

func TestTheExportedAPIIsAsRecorded(t *testing.T) {
	text, err := os.ReadFile(recordFile)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	header, err := os.ReadFile(filepath.Join(root, "capi", "sqrtreg.h"))
	if err != nil {
		t.Fatal(err)
	}
	current := append(goFeatures(t), describeHeader(string(header))...)
	if lost := lacking(current, recorded); len(lost) > 0 {
		t.Fatalf("removing or changing these breaks programs that use them:\n%s", strings.Join(lost, "\n"))
	}
	added := lacking(recorded, current)
	if *update {
		if err := os.WriteFile(recordFile, []byte(strings.Join(current, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if len(added) > 0 {
		t.Errorf("if these are to be kept for good, run `go test ./internal/check/apicheck -update`:\n%s", strings.Join(added, "\n"))
	}
}

// lacking returns the wanted lines that are not among those at hand.
func lacking(atHand, wanted []string) []string {
	return slices.DeleteFunc(slices.Clone(wanted), func(line string) bool { return slices.Contains(atHand, line) })
}

func TestABreakLosesALineAndAnAdditionDoesNot(t *testing.T) {
	for name, c := range map[string]struct {
		before, after string
		breaks        bool
	}{
		"removed function":  {"func F()", "", true},
		"parameter's type":  {"func F(int)", "func F(uint)", true},
		"variadic":          {"func F(...int)", "func F([]int)", true},
		"constraint":        {"func F[T any](T) {}", "func F[T comparable](T) {}", true},
		"constant's value":  {"const C = 1", "const C = 2", true},
		"JSON tag":          {"type T struct{ A int `json:\"a\"` }", "type T struct{ A int `json:\"b\"` }", true},
		"promoted field":    {"type T struct{ u }; type u struct{ A int }", "type T struct{ u }; type u struct{}", true},
		"behind an alias":   {"type T = u; type u struct{ A int }", "type T = u; type u struct{}", true},
		"not comparable":    {"type T struct{}", "type T struct{ a []int }", true},
		"pointer receiver":  {"type T int; func (T) M()", "type T int; func (*T) M()", true},
		"wider interface":   {"type I interface{ A() }", "type I interface{ A(); B() }", true},
		"sealed interface":  {"type I interface{ A() }", "type I interface{ A(); b() }", true},
		"interface's types": {"type I interface{ A() }", "type I interface{ A(int) }", true},
		"parameter's name":  {"func F(a func(x int))", "func F(b func(y int))", false},
		"field and method":  {"type T struct{ A int }", "type T struct{ B, A, c int }; func (T) M()", false},
	} {
		if lost := lacking(featuresOf(t, c.after), featuresOf(t, c.before)); len(lost) > 0 != c.breaks {
			t.Errorf("%s: the lines lost are %q", name, lost)
		}
	}
}

func featuresOf(t *testing.T, declarations string) []string {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", "package p; "+declarations, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return describe(pkg)
}
