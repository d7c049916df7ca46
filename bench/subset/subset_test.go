package main

import (
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
)

func TestTheTablesOfQualityArePrintedWithoutThePeer(t *testing.T) {
	var out strings.Builder
	s := &session{Page: cell.Page{Out: &out}, ctx: t.Context(), sets: 1, first: 1}
	for _, table := range []func() error{s.support, s.noise, s.enumeration} {
		if err := table(); err != nil {
			t.Fatal(err)
		}
	}
	for _, want := range []string{"| equal correlation 0.7 | 300 | 10 | 50 |", "| – | 1.000 |", "| 40 | 500 |", "| 5 | 5 | 1.0000 |"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("the tables lack %q:\n%s", want, &out)
		}
	}
}
