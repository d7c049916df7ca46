package reach

import (
	"flag"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

var instance = flag.String("instance", "", "fit this instance of the paper, and check nothing else")

func output(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", name, args, err, out)
	}
	return string(out)
}

// The test builds itself with counters, and runs that build once for each instance.
func TestADefaultFitOfThePapersInstancesRunsSSNAndItsKernels(t *testing.T) {
	testenv.Long(t)
	table := testenv.Table(t, "lasso.tsv")
	if *instance != "" {
		fitAtATenth(t, table)
		return
	}
	const module = "github.com/sqrtreg/sqrtreg/"
	tags, wanted := "", []string{`ssn/ssn.go:\d+:\s+Solve`}
	if blas.Name() == "openblas" { // these are the calls of dsyrk, dpotrf and dgemv
		tags, wanted = "openblas", append(wanted, `native/routines.go:\d+:\s+Syrk`, `native/potrf.go:\d+:\s+Potrf`, `native/routines.go:\d+:\s+Gemv`)
	}
	counted, profile := filepath.Join(t.TempDir(), "counted.exe"), filepath.Join(t.TempDir(), "profile")
	output(t, "go", "test", "-c", "-tags", tags, "-coverpkg", module+"ssn,"+module+"native", "-o", counted)
	for _, name := range []string{"mpg7", "housing7"} {
		output(t, counted, "-instance", name, "-test.coverprofile", profile)
		shares := output(t, "go", "tool", "cover", "-func", profile)
		for _, function := range wanted {
			if !regexp.MustCompile(function + `\s+[1-9]`).MatchString(shares) {
				t.Errorf("a default fit of %s does not run %s", name, function)
			}
		}
	}
}

func fitAtATenth(t *testing.T, table []testenv.Row) {
	for _, row := range table {
		if row["instance"] != *instance || row.Number("lambda_c") != 0.1 {
			continue
		}
		d := testenv.Must(dataset.ReadFile(t.Context(), testenv.DataFile(t, row["file"]), dataset.Options{}))
		o := &sqrtreg.Options{NoIntercept: true, NoStandardize: true, Degree: int(row.Number("degree")), Lambda: sqrtreg.Fixed(row.Number("lambda"))}
		if m := testenv.Must(sqrtreg.Fit(t.Context(), d.X, d.Y, o)); m.Route != "ssn-pmm" {
			t.Errorf("the route is %q", m.Route)
		}
		return
	}
	t.Errorf("there is no instance %q", *instance)
}
