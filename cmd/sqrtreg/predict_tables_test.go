package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// shops has y ≈ 2·a, and two columns that do not matter. The last row has no response,
// and a level of its own.
func shops(lastRow string) string {
	text := "a,c,shop,y\n"
	for i := range 16 {
		a := 5 * i % 16
		text += fmt.Sprintf("%d,%d,%c,%v\n", a, 2*i%5, 'p'+i%3, 2*float64(a)+0.1*float64(i%4)-0.15)
	}
	return text + lastRow
}

// predicts checks the predictions for a file to within 0.5, and returns the log.
func (s *shell) predicts(flags, content string, want ...float64) string {
	s.Helper()
	s.write("new.csv", content)
	result := s.ok("predict m.json new.csv " + flags)
	agree := func(a, b float64) bool { return math.Abs(a-b) < 0.5 || math.IsNaN(a) && math.IsNaN(b) }
	if got := s.predictions(result.out); !slices.EqualFunc(got, want, agree) {
		s.Errorf("%q gives %v, want about %v", content, got, want)
	}
	return result.log
}

func TestPredictNeedsOnlyTheColumnsInUse(t *testing.T) {
	s := newShell(t)
	s.write("d.csv", shops(""))
	for _, flags := range []string{"", "--degree 2"} {
		s.ok("fit d.csv --out m.json --lambda-c 0.8 " + flags)
		for _, content := range []string{"a,c,shop\n1,0,p\n2,1,s\n", "a\n1\n2\n", "a,c,shop\n1,0,p\n2,NA,q\n"} {
			if log := s.predicts("", content, 2, 4); log != "" {
				t.Errorf("%q gives the notes %s", content, log)
			}
			s.refuses(exitFailure, "predict m.json new.csv --strict", "new.csv")
		}
	}
	s.write("new.csv", "c,shop\n0,p\n")
	s.refuses(exitFailure, "predict m.json new.csv", `lacks 1 column that the model needs: "a"`)
}

func TestEveryRowGetsALine(t *testing.T) {
	s, nan := newShell(t), math.NaN()
	s.write("d.csv", shops("3,0,s,NA\nNA,0,p,1\n"))
	s.ok("fit d.csv --missing drop --out m.json")
	for _, flags := range []string{"", "--missing drop"} {
		s.contains(s.predicts(flags, "a,y\nNA,1\n1,2\n2,4.1\n3,NA\n", nan, 2, 4, 6), "NaN", "on 2 rows")
	}
	s.refuses(exitFailure, "predict m.json new.csv --missing error", "line 2")
	s.refuses(exitUsage, "predict m.json new.csv --count-weights", "--weights")
	s.predicts("--weights w --count-weights", "a,y,w\n1,2,\n2,4,0\n", 2, 4)
	s.predicts("", "a\nNA\n", nan)
	for _, content := range []string{"a,c\n1,1\n,\n3,3\n", "a\n1\n\"\"\n\n3\n", "a\n1\n\n3\n"} {
		s.contains(s.predicts("", content, 2, nan, 6), "empty cells, from line 3")
		s.contains(s.predicts("--missing mean", content, 2, 15, 6), "empty cells, from line 3")
	}
	for _, flags := range []string{"", "--stream"} {
		s.contains(s.predicts(flags, "a,c\n1,1\n3,3\n,", 2, 6, nan), "empty cells, from line 4")
	}
	s.contains(s.predicts("", "a\n1\n3\n\n", 2, 6), "blank line 4")

	s.ok("fit d.csv --missing mean --lambda 0 --out m.json")
	result := s.ok("predict m.json d.csv")
	if got := s.predictions(result.out); len(got) != 18 || slices.ContainsFunc(got, math.IsNaN) {
		t.Errorf("the training file gives %v", got)
	}
	s.contains(result.log, `in 1 row, first "s" on line 18`, "on 17 rows")
}

func TestANewLevelGetsTheTrainingShares(t *testing.T) {
	s := newShell(t)
	s.write("d.csv", "zone,y\n"+strings.Repeat("n,0.1\nn,-0.1\ns,8\nw,20\n", 5))
	s.ok("fit d.csv --lambda 0 --out m.json")
	s.contains(s.predicts("", "zone\ns\ne\nx\n", 8, 7, 7), `2 rows, first "e" on line 3`)

	s.write("v.csv", "zone,y\ns,8\ne,10\nw,\n")
	result := s.ok("cv d.csv --validation v.csv --lambdas 0 --json")
	s.contains(result.log, `1 row, first "e" on line 3`)
	s.near("the error", decode[cvReport](s, result.out).MSE[0], 9.0/2, 1e-6)
	s.refuses(exitFailure, "cv d.csv --validation v.csv --strict", `"e"`)
	s.refuses(exitUsage, "cv d.csv --strict", "--validation")
}

func TestValidationMayLackAColumnThatIsNotSelected(t *testing.T) {
	s := newShell(t)
	s.write("d.csv", shops(""))
	s.write("v.csv", "a,y\n1,2\n9,18\n")
	if m := s.cv("d.csv --validation v.csv --lambdas 3,2.5").Model; names(m) != "a" {
		t.Errorf("selected %s", names(m))
	}
	s.refuses(exitFailure, "cv d.csv --validation v.csv --lambdas 0", `"c"`)
	s.write("v.csv", "c,shop,y\n1,p,2\n2,q,18\n")
	s.refuses(exitFailure, "cv d.csv --validation v.csv", `"a"`)
}

func TestAKeptGapCanExplainTheResponse(t *testing.T) {
	s := newShell(t)
	for name, rows := range map[string]string{
		"v=yes":        ",0.1\nyes,10\n,-0.1\nyes,10.1\n",
		"v is missing": "EU,0.1\nNA,10\nAPAC,-0.1\nNA,10.1\n",
	} {
		s.write("d.csv", "v,y\n"+strings.Repeat(rows, 5))
		if m := s.fit("d.csv --missing keep --out m.json"); !strings.HasPrefix(names(m), name) || m.R2 < 0.99 {
			t.Errorf("selected %s, with R² = %v", names(m), m.R2)
		}
		s.predicts("", s.read("d.csv"), slices.Repeat([]float64{0, 10}, 10)...)
		s.refuses(exitFailure, "fit d.csv", "\n  --missing keep keeps 20 rows")
	}
}

func TestASelectedRowCounterGetsANote(t *testing.T) {
	s := newShell(t)
	text := "t,u,y\n"
	for i := range 20 {
		text += fmt.Sprintf("%d,%d,%v\n", 101+i, i+1, float64(i)+0.1*float64(i%3))
	}
	s.write("d.csv", strings.Replace(text, "104,4,3\n", "104,4,\n", 1))
	s.write("factors", "1\ninf\n")
	log := s.ok("fit d.csv --missing drop --penalty-factors factors").log
	s.contains(log, `"t" only counts the rows`)
	if strings.Contains(log, `"u"`) {
		t.Errorf("a note on a column that is not selected: %s", log)
	}
}

func TestRealTablesGoFromTrainingToPredictions(t *testing.T) {
	for file, response := range map[string]string{"ames.csv": "SalePrice", "hitters.csv": "Salary"} {
		t.Run(file, func(t *testing.T) {
			s := newShell(t)
			lines := slices.Collect(strings.Lines(s.readPath(testenv.DataFile(t, file))))
			header, rows := lines[0], lines[1:]
			rand.New(rand.NewPCG(1, 2)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			held := len(rows) / 5
			s.write("test.csv", header+strings.Join(rows[:held], ""))
			s.write("train.csv", header+strings.Join(rows[held:], ""))
			for _, policy := range []string{"mean", "keep"} {
				s.ok("fit train.csv --out m.json --missing", policy, "--response", response)
				result := s.ok("predict m.json test.csv")
				if got := s.predictions(result.out); len(got) != held || slices.ContainsFunc(got, math.IsNaN) {
					t.Errorf("--missing %s gives %v", policy, got)
				}
				s.contains(result.log, "RMSE")
			}
		})
	}
}

func TestASavedModelWithGapsAndUnitsStillOpens(t *testing.T) {
	s := newShell(t)
	s.write("m.json", s.readPath(filepath.Join(projectRoot, "testdata", "format1", "gaps.json")))
	s.write("new.csv", "pool;rate;price\nyes;3%;R$ 1.000\n;;R$ 500\n")
	const intercept, price, rate, noRate, pool = -2.1148661612484005, 0.003014516795118015, 46.280212574124775, -0.24557261864711796, 1.6935810115495313
	got := s.predictions(s.ok("predict m.json new.csv").out)
	s.near("a whole row", got[0], intercept+1000*price+0.03*rate+pool, 1e-14)
	s.near("a row with gaps", got[1], intercept+500*price+0.054*rate+noRate, 1e-14)
}
