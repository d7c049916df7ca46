package main

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/bench/internal/tables"
)

// describeRun prints what a reader needs to repeat the run.
func describeRun(s *tables.Session) error {
	var kernels []string
	for _, build := range s.Builds {
		kernel, err := tables.Ask[string](s, build, tables.TaskKernelName)
		if err != nil {
			return err
		}
		kernels = append(kernels, fmt.Sprintf("%s (kernel %s)", build, kernel))
	}
	s.Paragraph("Printed by `%s` on %s, %d threads, %s, %s/%s. Builds: %s. Unless a table says otherwise it is of the %s build.",
		strings.Join(append([]string{"go run ./bench"}, os.Args[1:]...), " "),
		cmp.Or(measure.ProcField("/proc/cpuinfo", "model name"), "an unnamed processor"), runtime.GOMAXPROCS(0),
		runtime.Version(), runtime.GOOS, runtime.GOARCH, strings.Join(kernels, ", "), s.Builds[0])
	s.Paragraph("A time covers everything after the data is in memory, at the default tolerance of 1e-6, with a stored X in column-major order. "+
		"It is the best of %d runs, or of as many as start within %v, for every solver alike. "+
		"A time after “>” is of a run that was stopped, and is a lower bound.", s.Repeats, measure.RepeatBudget)
	if missing := instance.MissingFiles(); missing != nil && !slices.Equal(s.Tables, []string{"backends"}) {
		s.Paragraph("SQRTREG_DATA does not name a folder with %s, so their instances are left out. They are published in the LIBSVM collection, "+
			"https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/regression.html.", strings.Join(missing, ", "))
	}
	return nil
}
