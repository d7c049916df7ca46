package main

import (
	"path/filepath"
	"testing"
)

func TestAWildResidualIsNotedWithItsLineInTheFile(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(60, 3))
	rows := cells(s.read("d.csv"))
	rows[5][1] = ""
	for k, name := range rows[0] {
		if name == "y" {
			rows[30][k] = "1e4"
		}
	}
	s.write("d.csv", "a title\n"+joinCells(rows, ","))
	for _, command := range []string{"fit", "cv", "path --select bic"} {
		s.contains(s.ok(command+" d.csv --missing drop --skip-rows 1").log, "The residual of line 32 is")
	}
	const robust = "d.csv --missing drop --skip-rows 1 --loss huber"
	s.contains(s.ok("fit "+robust).out, "outlying row", "line 32")
	if outliers := s.fit(robust).Outliers; len(outliers) == 0 || outliers[0].Row != 30 {
		t.Errorf("the outliers are %v", outliers)
	}
}

func TestAModelWithCodesForAGapHasFormat2(t *testing.T) {
	s := newShell(t)
	s.contains(s.ok("fit houses.csv --json").out, `"format": 1`)
	s.contains(s.ok("fit houses.csv --json --na -200").out, `"format": 2`)

	s.write("m.json", s.readPath(filepath.Join(projectRoot, "testdata", "format2", "model.json")))
	s.write("new.csv", "a\n4\n-200\n")
	got := s.predictions(s.ok("predict m.json new.csv").out)
	s.near("a number", got[0], 9, 1e-12)
	s.near("the code, which gets the mean", got[1], 7, 1e-12)
}
