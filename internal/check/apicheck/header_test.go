package apicheck

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	cComment     = regexp.MustCompile(`(?s)/\*.*?\*/`)
	cDefinition  = regexp.MustCompile(`(?m)^#define +\w+ +\S.*`)
	cDirectives  = regexp.MustCompile(`(?ms)^#ifdef __cplusplus$.*?^#endif$|^#[^\n]*`)
	cDeclaration = regexp.MustCompile(`[^;{]*(\{[^}]*\})?[^;]*;`)
	cEnumeration = regexp.MustCompile(`^enum \{(.*)\};$`)
)

// describeHeader has a line for each constant, type and function of a C header. A
// struct is one line, since a further field changes its size in a compiled program.
func describeHeader(header string) (lines []string) {
	header = cComment.ReplaceAllString(header, " ")
	declarations := cDeclaration.FindAllString(cDirectives.ReplaceAllString(header, ""), -1)
	for _, declaration := range append(cDefinition.FindAllString(header, -1), declarations...) {
		declaration = strings.Join(strings.Fields(declaration), " ")
		enumeration := cEnumeration.FindStringSubmatch(declaration)
		if enumeration == nil {
			lines = append(lines, "sqrtreg.h "+declaration)
			continue
		}
		value := 0
		for constant := range strings.SplitSeq(enumeration[1], ",") {
			name, given, _ := strings.Cut(constant, "=")
			if number, err := strconv.Atoi(strings.TrimSpace(given)); err == nil {
				value, given = number, ""
			}
			lines = append(lines, fmt.Sprintf("sqrtreg.h enum %s = %d%s", strings.TrimSpace(name), value, given))
			value++
		}
	}
	slices.Sort(lines)
	return lines
}

func TestABreakOfTheHeaderLosesALineAndAnAdditionDoesNot(t *testing.T) {
	const header = "#define V 1\nenum { A = 1, B };\ntypedef struct { int a; /* one; two */ double b; } s;\nint f(s *p);\n"
	for _, c := range []struct {
		old, with string
		breaks    bool
	}{
		{"V 1", "V 2", true}, {"A = 1", "A", true}, {", B", ", C, B", true}, {"double b;", "double b; int c;", true},
		{"int a", "long a", true}, {"(s *p)", "(s p)", true}, {"int f(s *p);", "", true},
		{", B", ", B, C", false}, {"one; two", "three", false}, {"int f", "void g(void);\nint\n  f", false},
	} {
		lost := lacking(describeHeader(strings.Replace(header, c.old, c.with, 1)), describeHeader(header))
		if len(lost) > 0 != c.breaks {
			t.Errorf("with %q for %q the lines lost are %q", c.with, c.old, lost)
		}
	}
}
