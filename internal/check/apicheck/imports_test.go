package apicheck

import (
	"slices"
	"testing"
)

func TestTheLibraryLinksNoneOfTheCommandsDependencies(t *testing.T) {
	const standardLibrary = ""
	allowed := []string{standardLibrary, module, "gonum.org/v1/gonum", "golang.org/x/sync", "golang.org/x/sys"}
	for tags, backEnd := range map[string][]string{"": nil, "openblas": {"gonum.org/v1/netlib"}} {
		for _, p := range goList(t, "-e", "-deps", "-tags", tags, module) { // -e: cgo may be off
			if !slices.Contains(allowed, p.Module.Path) && !slices.Contains(backEnd, p.Module.Path) {
				t.Errorf("with tags %q, importing sqrtreg links %s", tags, p.ImportPath)
			}
		}
	}
}
