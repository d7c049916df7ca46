package main

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"strings"
)

// describeRun prints what a reader needs to repeat the run.
func (s *session) describeRun() error {
	var kernels []string
	for _, build := range s.builds {
		kernel, err := ask[string](s, build, taskKernel)
		if err != nil {
			return err
		}
		kernels = append(kernels, fmt.Sprintf("%s (kernel %s)", build, kernel))
	}
	s.paragraph("Printed by `%s` on %s, %d threads, %s, %s/%s. Builds: %s. Unless a table says otherwise it is of the %s build.",
		strings.Join(append([]string{"go run ./bench"}, os.Args[1:]...), " "),
		cmp.Or(procField("/proc/cpuinfo", "model name"), "an unnamed processor"), runtime.GOMAXPROCS(0),
		runtime.Version(), runtime.GOOS, runtime.GOARCH, strings.Join(kernels, ", "), s.builds[0])
	s.paragraph("A time covers everything after the data is in memory, at the default tolerance of 1e-6, with a stored X in column-major order. "+
		"It is the best of %d runs, or of as many as start within %v, for every solver alike. "+
		"A time after “>” is of a run that was stopped, and is a lower bound.", s.repeats, repeatBudget)
	if dataDir() == "" {
		s.paragraph("SQRTREG_DATA is not set, so only the synthetic instances run. The real ones are published in the LIBSVM collection, " +
			"https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/regression.html.")
	}
	return nil
}

// procField returns the value of a "key: value" line in a file of Linux's /proc,
// and "" on other systems.
func procField(path, key string) string {
	text, _ := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
