package apicheck

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// layers returns the row of each folder in the first table of docs/architecture.md.
func layers(t *testing.T) map[string]int {
	page, err := os.ReadFile("../../../docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	table, _, _ := strings.Cut(string(page), "\n## ")
	rows := map[string]int{}
	for row, line := range regexp.MustCompile("(?m)^\\| `[^|]*").FindAllString(table, -1) {
		for _, name := range regexp.MustCompile("`(.*?)`").FindAllStringSubmatch(line, -1) {
			rows[module+"/"+name[1]] = row
		}
	}
	rows[module] = rows[module+"/sqrtreg"]
	return rows
}

func TestImportsPointDownTheTableOfTheArchitecture(t *testing.T) {
	rows := layers(t)
	// folderOf returns the listed folder that holds a package. The root holds no others.
	folderOf := func(path string) string {
		for folder := path; ; folder = folder[:strings.LastIndex(folder, "/")] {
			if folder == module && path != module {
				t.Fatalf("docs/architecture.md does not list %s", path)
			}
			if _, listed := rows[folder]; listed {
				return folder
			}
		}
	}
	checked := 0
	for _, tags := range []string{"", "openblas,mpi"} {
		for _, p := range goList(t, "-e", "-tags", tags, module+"/...") {
			from := folderOf(p.ImportPath)
			for _, path := range p.Imports {
				if !strings.HasPrefix(path+"/", module+"/") {
					continue
				}
				checked++
				if folderOf(path) != from && rows[folderOf(path)] <= rows[from] {
					t.Errorf("%s imports %s, which is not below it", p.ImportPath, path)
				}
			}
		}
	}
	if checked == 0 {
		t.Error("no import was checked")
	}
}
