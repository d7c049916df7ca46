package main

import (
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/blas"
)

// No file named here exists, so each fault must be found before anything is read.
func TestWrongUsageIsRefusedByName(t *testing.T) {
	s := newShell(t)
	for line, words := range map[string]string{
		"fti d":        "fit",
		"fit":          "needs DATA",
		"predict m":    "needs DATA",
		"fit d e":      `"e" is one argument too many`,
		"--json fit d": "before its flags",
		"help nothing": "unknown command",
		"completion x": "bash",

		"fit d --lamda 1":    "did you mean --lambda?",
		"fit d --zzz":        "unknown flag: --zzz\n",
		"path d --lambda 1":  "--lambda applies only to fit",
		"fit d --folds 3":    "--folds applies only to cv",
		"cv d --select bic":  "--select applies only to path",
		"fit d --n-lambda 3": "only to path and cv",

		"fit d --tol 0":                       "--tol",
		"fit d --tol NaN":                     "--tol",
		"fit d --max-iter 0":                  "--max-iter",
		"fit d --degree 0":                    "--degree",
		"fit d --degree 101":                  "degree",
		"fit d --threads 0":                   "--threads",
		"fit d --timeout 0s":                  "--timeout",
		"fit d --timeout 30":                  "such as",
		"fit d --seed -1":                     "--seed",
		"fit d --lambda -1":                   "--lambda",
		"fit d --lambda-c inf":                "--lambda-c",
		"fit d --ridge -1":                    "--ridge",
		"fit d --penalty lasso":               "l1, scad",
		"fit d --penalty scad --gamma 0":      "--gamma",
		"fit d --penalty scad --gamma 2":      "gamma above 2",
		"fit d --penalty mcp --knee-scale 0":  "--knee-scale",
		"fit d --penalty group --l1-ratio 2":  "--l1-ratio",
		"cv d --folds 0":                      "--folds",
		"cv d --folds 1":                      "--folds",
		"cv d --rule best":                    "min or 1se",
		"path d --n-lambda 0":                 "--n-lambda",
		"path d --lambda-min-ratio 0":         "--lambda-min-ratio",
		"path d --lambdas 1,,2":               "--lambdas",
		"fit d --response=":                   "--response",
		"fit d --out=":                        "--out",
		"fit d --out -":                       "--out",
		"fit d --plot p.jpg":                  ".svg, .png or .pdf",
		"fit d --header maybe":                "yes or no",
		"fit d --index-base 2":                "0 or 1",
		"fit d --delimiter ab":                "one character",
		"fit d --delimiter x":                 "--delimiter",
		"fit d --encoding klingon":            "--encoding",
		"fit d --gamma 3":                     "--gamma applies only",
		"fit d --knee-scale 1":                "--knee-scale applies only",
		"fit d --groups g":                    "--groups applies only",
		"fit d --slope-weights w":             "--slope-weights applies only",
		"fit d --penalty scad --l1-ratio 0.5": "--l1-ratio applies only",
		"fit d --lambda 1 --pivotal formula":  "--pivotal applies only",
		"path d --pivotal simulated":          "--pivotal applies only",
		"fit - --mmap":                        "--mmap applies only",
		"fit d --format libsvm --header no":   "--header applies only",
		"cv d --validation-response-file y":   "only with --validation",

		"fit d --lambda 1 --lambda-c 1":          "--lambda or --lambda-c",
		"cv d --fold-by a --fold-labels f":       "--fold-by or --fold-labels",
		"fit d --count-weights":                  "only with --weights",
		"path d --max-nonzeros 0":                "--max-nonzeros",
		"fit d --cluster a --cluster-file f":     "--cluster or --cluster-file",
		"infer d --cluster a --errors classical": "not to --errors classical",
		"infer d --level 95":                     "below 1",
		"infer d --of=":                          "--of is empty",
		"infer d --penalty mcp":                  "only to fit, path and cv",
		"fit d --verbose --quiet":                "--verbose or --quiet",
		"cv d --folds 3 --validation v":          "--folds or --validation",
		"cv d --lambdas 1 --n-lambda 3":          "--lambdas or --n-lambda",
		"fit d --response y --response-file f":   "--response or --response-file",
		"fit d --penalty scad --solver dadmm":    "dadmm",
		"fit d --lambda 0 --positive":            "least squares",
		"path d --out m.json":                    "--select",
		"predict - -":                            "both",
		"simulate tall":                          "wide or sparse",
		"simulate example1 --columns 5":          "--columns applies only",
		"simulate sparse --correlation 0.1":      "--correlation applies only",
		"simulate wide --rows 2000000000":        "entries",
		"simulate wide --columns 2 --nonzeros 3": "do not fit",
	} {
		s.refuses(exitUsage, line, words)
	}
}

func TestVersionNamesTheBackEnd(t *testing.T) {
	s := newShell(t)
	s.contains(s.ok("version").out, "sqrtreg ", "back end   "+blas.Name(), "kernel     "+blas.Kernel(), "threads")
	if got := decode[struct{ Backend string }](s, s.ok("version --json").out).Backend; got != blas.Name() {
		t.Errorf("the back end is %q, want %q", got, blas.Name())
	}
}

func TestHelpHasExamples(t *testing.T) {
	s := newShell(t)
	s.contains(s.ok("").out, "Exit status", "predict")
	for command := range strings.FieldsSeq("fit path cv infer predict simulate") {
		s.contains(s.ok("help "+command).out, "Examples:\n  sqrtreg "+command, "--out FILE")
	}
}

func TestCompletionOffersValues(t *testing.T) {
	s := newShell(t)
	for name := range strings.FieldsSeq("bash zsh fish powershell") {
		s.contains(s.ok("completion "+name).out, "sqrtreg")
	}
	for line, offer := range map[string]string{
		"fit d --penalty": "group-scad\n", "cv d --rule": "1se\n", "path d --select": "ebic\n",
		"fit d --plot": "svg\n", "predict m d --missing": "drop\n", "simulate": "sparse\n",
	} {
		s.contains(s.ok("__complete "+line, "").out, offer)
	}
}
