package main

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"
)

// capped runs the command with 4 GB of addresses.
func (s *shell) capped(line string) (string, error) {
	cmd := exec.CommandContext(s.Context(), "sh", "-c", `ulimit -v 4000000 && exec "$0" `+line, executable)
	cmd.Dir = s.dir
	output, err := cmd.CombinedOutput()
	return string(output), err
}

func TestManyLevelsFitOrAreRefusedUnderACap(t *testing.T) {
	s, random := newShell(t), rand.New(rand.NewPCG(1, 2))
	const rows, levels = 60_000, 9000 // 4.3 GB if dense
	var table strings.Builder
	table.WriteString("g,x,y\n")
	for i := range rows {
		level, x := fmt.Sprint(i%levels), random.NormFloat64()
		if i >= 2*levels {
			level = ""
		}
		fmt.Fprintf(&table, "%s,%.3f,%.3f\n", level, x, x+random.NormFloat64())
	}
	s.write("d.csv", table.String())
	output, err := s.capped("fit d.csv --categorical g --missing keep --threads 2")
	s.contains(output, "60000 rows, 9002 columns", "converged")
	s.check(err)
	output, _ = s.capped("fit d.csv --categorical g --missing mean")
	s.contains(output, "sqrtreg: ", "GB of memory", `"g" has 9000 levels`, "--missing keep")
}

func TestTheModelRemembersTheMarksOfAGap(t *testing.T) {
	s := newShell(t)
	s.write("d.csv", "a,y\n1,2\n-200.0,-200\n2,4\nlost,9\n6,12\n")
	for _, flags := range []string{"", "--stream"} {
		s.ok("fit d.csv --na -200,lost --missing drop --lambda 0 --out m.json " + flags)
		s.predicts(flags+" --missing mean --na 99", "a\n5\n-200\nlost\n99\n", 10, 6, 6, 6)
	}
}
