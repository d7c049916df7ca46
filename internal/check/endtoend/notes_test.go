package endtoend

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

const thinNote, wildNote, codeNote, serialNote = "rest on fewer than 5 rows", "The residual of", "code for a gap", "follow one another"

func noted(m *sqrtreg.Model, phrase string) bool {
	return slices.ContainsFunc(m.Notes, func(note string) bool { return strings.Contains(note, phrase) })
}

func notes(t *testing.T, m *sqrtreg.Model, want bool, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if noted(m, phrase) != want {
			t.Errorf("a note with %q: want %v, got %q", phrase, want, m.Notes)
		}
	}
}

// chosenModels calls check on the model of each call and storage.
func chosenModels(t *testing.T, d data, o sqrtreg.Options, check func(*testing.T, *sqrtreg.Model)) {
	t.Helper()
	for _, s := range testenv.Storages() {
		t.Run(s.Name, func(t *testing.T) { check(t, must(sqrtreg.Fit(t.Context(), s.Of(d.x), d.y, &o))(t)) })
	}
	o.Select, o.NumLambdas = sqrtreg.BIC, 20
	path := must(sqrtreg.Path(t.Context(), d.x, d.y, &o))(t)
	check(t, path.Models[path.Selected])
	check(t, must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t).Model)
}

// sizes has the odd rows within the first look, and beyond the first two.
var sizes = []int{100, 3000}

func TestAColumnThatRestsOnFewRowsIsNoted(t *testing.T) {
	for _, rows := range sizes {
		for _, few := range []int{1, 4, 5} {
			for _, usual := range []float64{0, 1} {
				d := planted(1, rows, 4, 1, 2).withColumn(2, func(int) float64 { return usual })
				for i := rows - few; i < rows; i++ {
					d.x.Set(i, 2, 1-usual)
					d.y[i] += 10
				}
				chosenModels(t, d, sqrtreg.Options{}, func(t *testing.T, m *sqrtreg.Model) {
					notes(t, m, few < 5, thinNote, fmt.Sprintf(`"x3" (%d)`, few))
					notes(t, m, false, codeNote, wildNote)
				})
				weights := slices.Repeat([]float64{1}, rows)
				weights[rows-1] = 0
				notes(t, fit(t, d, sqrtreg.Options{Weights: weights}), few > 1, fmt.Sprintf(`"x3" (%d)`, few-1))
				weights[rows-1] = 5
				notes(t, fit(t, d, sqrtreg.Options{Weights: weights, CountWeights: true}), false, thinNote)
			}
		}
	}
}

func TestAWildResidualIsNotedWithItsRow(t *testing.T) {
	for _, rows := range sizes {
		for _, slip := range []float64{-60, 1e5} {
			d := planted(2, rows, 4, 1, 2)
			d.y[rows-3] += slip
			chosenModels(t, d, sqrtreg.Options{}, func(t *testing.T, m *sqrtreg.Model) {
				notes(t, m, true, fmt.Sprintf("The residual of row %d (from 0)", rows-3))
				notes(t, m, false, "λ", "Likewise", "none of them helps")
			})
			d.y[7] += 0.9 * slip
			named := sqrtreg.Options{RowName: func(i int) string { return fmt.Sprint("line ", i+2) }}
			notes(t, fit(t, d, named), true, fmt.Sprintf("The residual of line %d is", rows-1), "Likewise line 9.")
			weights := slices.Repeat([]float64{1}, rows)
			weights[7], weights[rows-3] = 0, 0
			notes(t, fit(t, d, sqrtreg.Options{Weights: weights}), false, wildNote)
		}
	}
}

func TestACodeForAGapIsNoted(t *testing.T) {
	for _, rows := range sizes {
		for _, code := range []float64{-200, 9999, 0} {
			d := planted(3, rows, 4, 1, 2)
			d = d.withColumn(0, func(i int) float64 { return 50 + d.x.At(i, 0) })
			for i := rows - 6; i < rows; i++ {
				d.x.Set(i, 0, code)
				d.y[i] = 5 + 2*(code-50) + math.Sin(float64(i))
			}
			for _, degree := range []int{0, 2} {
				chosenModels(t, d, sqrtreg.Options{Degree: degree}, func(t *testing.T, m *sqrtreg.Model) {
					notes(t, m, true, fmt.Sprintf(`In "x1", 6 rows hold %v,`, code), fmt.Sprintf("--na %v", code))
				})
			}
		}
		d := planted(4, rows, 4, 1, 2)
		d.y[rows-1], d.y[rows-9] = -999, -999
		m := fit(t, d, sqrtreg.Options{})
		notes(t, m, true, "In the response, 2 rows hold -999")
		notes(t, m, false, wildNote, "λ")
	}
}

func TestResidualsThatFollowOneAnotherAreNotedUnderRandomFolds(t *testing.T) {
	d := planted(5, 200, 4, 1, 2)
	drift := 0.0
	for i, step := range testenv.NewRandom(6).Vector(200) {
		drift += step
		d.y[i] += drift
	}
	cv := func(d data, o sqrtreg.Options) *sqrtreg.Model {
		return must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t).Model
	}
	notes(t, cv(d, sqrtreg.Options{}), true, serialNote, "--forward")
	notes(t, cv(d, sqrtreg.Options{Forward: 5}), false, serialNote)
	notes(t, cv(d.pickRows(rand.New(rand.NewPCG(1, 1)).Perm(200)), sqrtreg.Options{}), false, serialNote)
	notes(t, fit(t, d, sqrtreg.Options{}), false, serialNote)
	notes(t, cv(data{d.x, tabulate(200, func(i int) float64 { return float64(i / 100) })}, sqrtreg.Options{}), false, serialNote)
}

func TestTheNoteOnAnEmptyModelAllowsForUnpenalisedColumns(t *testing.T) {
	m := fit(t, planted(7, 100, 2, 1, 3), sqrtreg.Options{PenaltyFactors: []float64{0, 1}})
	notes(t, m, true, "No penalised column is selected")
	notes(t, m, false, "No column is selected")
}

// healthy draws independent rows with Gaussian or t₅ noise. Half the sets have categories, whose
// levels are as uneven as words, and whose commonest three have effects.
func healthy(seed uint64) data {
	random := rand.New(rand.NewPCG(seed, 21))
	rows, numbers := int(30*math.Pow(40, random.Float64())), int(3*math.Pow(30, random.Float64()))
	levels, categories := 3+random.IntN(10), int(seed/2%2)*(1+random.IntN(3))
	d := data{mat.NewDense(rows, numbers+levels*categories, nil), make([]float64, rows)}
	digits := math.Pow10(random.IntN(4))
	for i := range rows {
		row := d.x.RawRowView(i)
		for j := range numbers {
			value := random.NormFloat64()
			if j%3 == 2 {
				value = math.Exp(value)
			}
			row[j] = math.Round(value*digits) / digits
		}
		d.y[i] = 2*row[0] - row[1] + row[2]/2
		for c := range categories {
			level := int(math.Pow(float64(levels+1), random.Float64())) - 1
			row[numbers+c*levels+level] = 1
			d.y[i] += float64(max(3-level, 0))
		}
		noise, squares := random.NormFloat64(), 0.0
		for range 5 {
			squares += square(random.NormFloat64()) / 5
		}
		if seed%2 == 1 {
			noise /= math.Sqrt(squares)
		}
		d.y[i] += noise
	}
	return d
}

func TestNotesAreRareOnHealthyData(t *testing.T) {
	testenv.Long(t)
	const sets = 1000
	counts := map[string]int{}
	for seed := range uint64(sets) {
		d := healthy(seed)
		cv := must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &sqrtreg.Options{Folds: 5, NumLambdas: 12, LambdaMinRatio: 0.03, Threads: 1}))(t)
		for call, m := range map[string]*sqrtreg.Model{"fit": fit(t, d, sqrtreg.Options{Threads: 1}), "cv": cv.Model} {
			for _, phrase := range []string{thinNote, wildNote, codeNote, serialNote} {
				if noted(m, phrase) {
					counts[call+": "+phrase]++
				}
			}
		}
	}
	t.Log(counts)
	for note, count := range counts {
		if count > sets/50 {
			t.Errorf("%s: on %d of %d sets", note, count, sets)
		}
	}
}

func TestCountsThatAddUpToOneButForRoundingAreTaken(t *testing.T) {
	d := planted(8, 10, 2, 1, 3)
	for _, weight := range []float64{math.Nextafter(0.1, 0), 0.1 - 1e-8} {
		m := fit(t, d, sqrtreg.Options{Weights: slices.Repeat([]float64{weight}, 10), CountWeights: true})
		if m.Rows != 1 {
			t.Errorf("the rows are %d", m.Rows)
		}
		must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &sqrtreg.Options{Weights: slices.Repeat([]float64{weight}, 10), CountWeights: true}))(t)
	}
}
