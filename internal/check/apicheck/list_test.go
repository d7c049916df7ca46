package apicheck

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module, root = "github.com/sqrtreg/sqrtreg", "../../.."

// A listed is a package as the go command describes it.
type listed struct {
	ImportPath, Dir string
	Export          string // the file of its compiled declarations, under -export
	Imports         []string
	Module          struct{ Path string }
}

func isPublicPath(path string) bool {
	return strings.HasPrefix(path+"/", module+"/") && !slices.Contains(strings.Split(path, "/"), "internal")
}

// goList runs go list with the arguments.
func goList(t *testing.T, args ...string) (packages []listed) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list", "-json=ImportPath,Dir,Export,Module,Imports"}, args...)...)
	cmd.Stderr = t.Output()
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var p listed
		if err := decoder.Decode(&p); err != nil {
			t.Fatal(err)
		}
		if p.Module.Path == module {
			// The cache of test results sees only what this process opens.
			if _, err := os.ReadDir(p.Dir); err != nil {
				t.Fatal(err)
			}
		}
		packages = append(packages, p)
	}
	return packages
}
