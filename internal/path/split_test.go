package path

import (
	"reflect"
	"slices"
	"testing"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

func blankRows(rows int, weights []float64) problem.Data {
	return problem.Data{Y: make([]float64, rows), Weights: weights}
}

// A seed must give the same folds in every release.
func TestASeedGivesTheReleasedFolds(t *testing.T) {
	groups := []int{9, 9, -4, 5, 6, 6, 7, 8, 1, 2, 9, 3}
	byGroup := [][]int{{0, 1, 8, 10}, {2, 3, 6, 7}, {4, 5, 9, 11}}
	for _, c := range []struct {
		weights  []float64
		together [2][]int
		want     [][]int
	}{
		{[]float64{1, 1, 0, 1, 1, 1, 1, 1, 1, 2, 1, 1}, [2][]int{}, [][]int{{0, 1, 4, 8}, {3, 5, 6}, {7, 9, 10, 11}}},
		{nil, [2][]int{groups, nil}, byGroup},
		{nil, [2][]int{nil, groups}, byGroup},
	} {
		var got [][]int
		for _, s := range testenv.Must(Folds(blankRows(12, c.weights), Dealing{Count: 3, Seed: 7, Together: c.together})) {
			got = append(got, s.rows)
		}
		if !reflect.DeepEqual(got, c.want) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}

func TestADealIsEvenAndBlindToTheNumbersOfTheCards(t *testing.T) {
	for seed := range uint64(40) {
		random, grouped := testenv.NewRandom(seed), seed%2 == 0
		cards, count := 12+random.IntN(40), 2+random.IntN(10)
		plain, renamed := Deck{Grouped: grouped}, Deck{Grouped: grouped}
		sizes, names := slices.Repeat([]int{1}, cards), random.Perm(3*cards)
		for card := range sizes {
			if grouped {
				sizes[card] += random.IntN(6)
			}
			for range sizes[card] {
				plain.Add(card)
				renamed.Add(names[card])
			}
		}
		foldOf, other := testenv.Must(plain.Deal(count, seed)), testenv.Must(renamed.Deal(count, seed))
		filled := make([]int, count)
		for card, fold := range foldOf {
			filled[fold] += sizes[card]
			if other[names[card]] != fold {
				t.Fatalf("seed %d: card %d changes its fold with its number", seed, card)
			}
		}
		if slices.Max(filled)-slices.Min(filled) > slices.Max(sizes) {
			t.Errorf("seed %d: the folds have %v rows", seed, filled)
		}
	}
}

// These are the splits of scikit-learn's TimeSeriesSplit(3) on the eleven rows that have a weight.
func TestForwardSplitsTrainOnThePastAlone(t *testing.T) {
	data := blankRows(12, []float64{1, 1, 1, 1, 1, 1, 0, 1, 1, 3, 1, 1})
	var held [][]int
	var trained [][]float64
	for _, s := range testenv.Must(Forward(data, 3)) {
		held = append(held, s.rows)
		trained = append(trained, s.training(data).Weights)
	}
	wantTrained := [][]float64{{1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0}, {1, 1, 1, 1, 1, 1, 0, 1, 0, 0, 0, 0}, {1, 1, 1, 1, 1, 1, 0, 1, 1, 3, 0, 0}}
	if !reflect.DeepEqual(held, [][]int{{5, 7}, {8, 9}, {10, 11}}) || !reflect.DeepEqual(trained, wantTrained) {
		t.Errorf("the rows %v are held out from the weights %v", held, trained)
	}
}

func TestImpossibleSplitsAreRefused(t *testing.T) {
	data := blankRows(4, nil)
	_, err := Forward(data, 4)
	testenv.Refused(t, err, "4 forward splits for 4 rows")
	for phrase, d := range map[string]Dealing{
		"5 folds for 4 rows":   {Count: 5},
		"3 folds for 2 groups": {Count: 3, Together: [2][]int{{1, 1, 2, 2}}},
		"make only one":        {Labels: []int{3, 3, 3, 3}},
		"rows 1 and 2":         {Labels: []int{0, 0, 1, 1}, Together: [2][]int{nil, {5, 6, 6, 7}}},
	} {
		_, err := Folds(data, d)
		testenv.Refused(t, err, phrase)
	}
}
