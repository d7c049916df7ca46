package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestAJobThatCannotFitIsRefusedWithItsSize(t *testing.T) {
	s := newShell(t)
	s.write("tall.svm", strings.Repeat("1 1:1\n2 5000:1\n", 100_000))
	s.write("long.svm", strings.Repeat("1 1:1\n2 1000:1\n", 125_000))
	s.write("wide.svm", strings.Repeat("1 1:1\n2 9900:1\n", 10))
	for _, limit := range []string{"-v 2500000", "-d 1500000"} {
		for line, want := range map[string]string{
			"fit tall.svm --degree 2": "expanding a 200000 × 5000 matrix to degree 2 (12507501 columns), for which it is held dense, needs about 8.0 GB",
			"fit long.svm --lambda 0": "a fit with 1000 unpenalised columns needs about 2.0 GB",
			"fit wide.svm --degree 2": "a fit needs about 2.0 GB",
		} {
			output := s.script(filepath.Dir(executable), "ulimit "+limit+"; sqrtreg "+line+" --stream=false 2>&1 || echo status $?")
			s.contains(output, want, "status 1")
		}
		s.write("less.svm", strings.Repeat("1 1:1\n2 4000:1\n", 10))
		output := s.script(filepath.Dir(executable), "ulimit "+limit+"; sqrtreg cv less.svm --degree 2 2>&1 || echo status $?")
		s.contains(output, "10 folds or responses side by side needs about 3.2 GB", "fewer folds", "status 1")
	}
}
