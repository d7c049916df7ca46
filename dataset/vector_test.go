package dataset_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func TestVectorFilesReadAlike(t *testing.T) {
	want := []float64{math.Inf(1), 0, 2.5}
	for _, content := range []string{
		"inf\n0\n2.5\n",
		"penalty factor\r\nInf\r\n0\r\n2,5\r\n\r\n",
		"# remark\n\"inf\"\n0\n2.5",
		"inf, 0, 2.5\n",
		"inf 0 2.5",
		"sep=;\nfactor;\ninf;\n0;\n2,5;\n",
		"row,factor,\n1,inf,\n2,0,\n3,2.5,\n",
		",0\n0,inf\n1,0\n2,2.5\n",
		"\"\",\"x\"\n\"1\",Inf\n\"2\",0\n\"3\",2.5\n",
		gzipped(t, "inf\n0\n2.5\n"),
		npyFile("<f8", false, "3,", want),
		npyFile("<f8", false, "1, 3", want),
		market("array real general", "3 1\ninf\n0\n2.5\n"),
	} {
		got, err := dataset.ReadVector(t.Context(), writeFile(t, content), dataset.Options{})
		if err != nil {
			t.Errorf("%q: %v", content, err)
		}
		wantValues(t, content, got, want)
	}
	for content, want := range map[string][]float64{"1,2,3\n": {1, 2, 3}, "1,2": {1, 2}, "7": {7}, "1,5\n2,5\n4\n": {1.5, 2.5, 4}} {
		got, _ := dataset.ReadVector(t.Context(), writeFile(t, content), dataset.Options{})
		wantValues(t, content, got, want)
	}
}

func TestBadVectorFilesAreRefused(t *testing.T) {
	for content, mention := range map[string]string{
		"1\noops\n":             `line 2: expected one number, found "oops"`,
		"1\nNA\n":               "line 2: value 2 is missing",
		"mass, kg\n1,5\n2,25\n": "Decimal",
		"a,1\nb,2\nc,3\n":       "line 2",
		"1\n#DIV/0!\n3\n":       `line 2: expected one number, found "#DIV/0!"`,
		"1 2\n3 4\n":            "line 1",
		"-1 2\n3\n":             "line 1",
		"0,5\n1,7\n2,3\n":       "Decimal",
		"a,b\n1,5\n7,7\n2,35\n": "Decimal",
		npyFile("<i1", false, "2, 2", []int8{1, 2, 3, 4}): "2 × 2",
	} {
		_, err := dataset.ReadVector(t.Context(), writeFile(t, content), dataset.Options{})
		wantError(t, err, mention)
	}
}

func TestLabelsAreOneForEachColumn(t *testing.T) {
	for _, content := range []string{"1\n1\n2\n", "group\n1\n1\n2\n", "1,1,2\n", npyFile("<i8", false, "3,", []int64{1, 1, 2})} {
		got, err := dataset.ReadLabels(t.Context(), writeFile(t, content), 3, dataset.Options{})
		if err != nil {
			t.Errorf("%q: %v", content, err)
		}
		wantValues(t, content, got, []string{"1", "1", "2"})
	}
	got, _ := dataset.ReadLabels(t.Context(), writeFile(t, "age,age,blood"), 3, dataset.Options{})
	wantValues(t, "labels", got, []string{"age", "age", "blood"})
	_, err := dataset.ReadLabels(t.Context(), writeFile(t, "a\na\nb\nb\n"), 3, dataset.Options{})
	wantError(t, err, "4 labels", "3 are needed")
}

func TestASeriesLosesItsRowLabels(t *testing.T) {
	for _, content := range []string{
		"\"x\"\n\"1\" 5\n\"2\" 7\n\"3\" 3\n",
		"\"x\"\n\"1\",5\n\"2\",7\n\"3\",3\n",
		"\"1\" 5\n\"2\" 7\n\"3\" 3\n",
		"x\n1\t5\n2\t7\n3\t3\n",
		"row,y\n0,5\n1,7\n2,3\n",
		"patient,0\n4,5\n8,7\n9,3\n",
		"id,y\n9,5\n4,7\n8,3\n",
		"case;y\n9;5\n4;7\n8;3\n",
	} {
		path := writeFile(t, content)
		values, err := dataset.ReadVector(t.Context(), path, dataset.Options{})
		labels, labelErr := dataset.ReadLabels(t.Context(), path, 3, dataset.Options{})
		if got := fmt.Sprint(values, err, labels, labelErr); got != "[5 7 3] <nil> [5 7 3] <nil>" {
			t.Errorf("%q gives %s", content, got)
		}
	}
	for content, want := range map[string][]float64{
		"x\n1 1.5\n2 -2\n":                        {1.5, -2},
		"date,y\n2024-01-01,1.5\n2024-01-02,-2\n": {1.5, -2},
		"\"x\"\n\"Mazda RX4\" 1,5\n\"Fiat\" -2\n": {1.5, -2},
		"y\n3,5\n7,25\n# remark\n":                {3.5, 7.25},
		"my y\n1 234\n2 345\n":                    {1234, 2345},
	} {
		got, _ := dataset.ReadVector(t.Context(), writeFile(t, content), dataset.Options{})
		wantValues(t, content, got, want)
	}
	_, err := dataset.ReadVector(t.Context(), writeFile(t, "y,id\n7,0.5\n9,1.5\n"), dataset.Options{})
	wantError(t, err, "line 2")
	labels, _ := dataset.ReadLabels(t.Context(), writeFile(t, "the group\n1 a\n2 a\n"), 2, dataset.Options{})
	wantValues(t, "labels with spaces", labels, []string{"1 a", "2 a"})
}
