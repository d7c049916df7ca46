package dataset_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/header"
)

func TestSeriesAreReadAsTheSameTableInAFile(t *testing.T) {
	const text = "id, size ,zone,y\n1,2.5,north,1\n2,,south,2\n3,4,,3\n4,1,east,\n5,7,north,5\n6,3,south,4\n"
	gap := math.NaN()
	columns := []dataset.Series{
		{Name: "id", Numbers: []float64{1, 2, 3, 4, 5, 6}},
		{Name: " size ", Numbers: []float64{2.5, gap, 4, 1, 7, 3}},
		{Name: "zone", Codes: []int32{2, 0, -1, 1, 2, 0}, Texts: []string{"south", "east", "north", "unused"}},
		{Name: "y", Numbers: []float64{1, 2, 3, gap, 5, 4}},
	}
	for _, missing := range []dataset.Missing{dataset.MissingDrop, dataset.MissingMean, dataset.MissingKeep} {
		opts := dataset.Options{Missing: missing}
		want, wantErr := dataset.Read(t.Context(), strings.NewReader(text), opts)
		got, err := dataset.ReadSeries(t.Context(), 6, columns, opts)
		if err := errors.Join(wantErr, err); err != nil {
			t.Fatal(err)
		}
		if !mat.Equal(got.X, want.X) || !slices.Equal(got.Y, want.Y) || !slices.Equal(got.Dropped, want.Dropped) ||
			!reflect.DeepEqual(got.Schema, want.Schema) || len(got.Notes) != len(want.Notes) {
			t.Errorf("under %s the series give %+v, and the file %+v", missing, got, want)
		}
	}
}

func TestSeriesThatDoNotFitAreRefused(t *testing.T) {
	for want, s := range map[string]dataset.Series{
		"1 numbers and 0 codes for 2 rows": {Numbers: []float64{1}},
		"1 numbers and 1 codes for 2 rows": {Numbers: []float64{1}, Codes: []int32{-1}},
		"the code 1 on row 2":              {Codes: []int32{0, 1}, Texts: []string{"a"}},
		"the code -2 on row 1":             {Codes: []int32{-2, 0}, Texts: []string{"a"}},
	} {
		_, err := dataset.ReadSeries(t.Context(), 2, []dataset.Series{s}, dataset.Options{NoResponse: true})
		if !errors.Is(err, dataset.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, not one about %s", err, want)
		}
	}
}

func TestColumnNamesAreThoseOfAFile(t *testing.T) {
	given := []string{" a ", "e\u0301", "", "a"}
	data, err := dataset.Read(t.Context(), strings.NewReader(strings.Join(given, ",")+"\n1,2,3,4\n2,1,5,3\n"), dataset.Options{NoResponse: true})
	if err != nil {
		t.Fatal(err)
	}
	for j, name := range given {
		given[j] = header.Clean(name)
	}
	if got, _ := header.Unique(given); !slices.Equal(got, data.Names) || !slices.Equal(got, []string{"a", "é", "column3", "a.1"}) {
		t.Errorf("the names are %q, and those of the file %q", got, data.Names)
	}
}
