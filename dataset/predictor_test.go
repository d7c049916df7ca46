package dataset_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func ExamplePredictor() {
	ctx := context.Background()
	const houses = "area,zone,price\n50,north,110\n80,south,160\n65,north,140\n90,south,180\n70,south,140\n100,north,210\n"
	train, err := dataset.Read(ctx, strings.NewReader(houses), dataset.Options{Response: "price", Missing: dataset.MissingMean})
	if err != nil {
		log.Fatal(err)
	}
	model, err := sqrtreg.Fit(ctx, train.X, train.Y, &sqrtreg.Options{Lambda: sqrtreg.Fixed(0.1)})
	if err != nil {
		log.Fatal(err)
	}
	// A model that the command has saved has its schema already.
	if model.Schema, err = json.Marshal(train.Schema); err != nil {
		log.Fatal(err)
	}

	predictor, err := dataset.NewPredictor(model)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range []map[string]any{{"area": 60, "zone": "north"}, {"area": 60, "zone": "east"}, {"area": "60", "zone": nil}, {"area": 60}} {
		price, err := predictor.Predict(row)
		fmt.Printf("%.0f %v\n", price, err)
	}
	// Output:
	// 130 <nil>
	// 125 <nil>
	// 125 <nil>
	// NaN the row lacks the column "zone", which the model needs
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func fitted(content []byte, reading dataset.Options, fitting *sqrtreg.Options) (*sqrtreg.Model, *dataset.Schema) {
	train := must(dataset.Read(context.Background(), bytes.NewReader(content), reading))
	model := must(sqrtreg.Fit(context.Background(), train.X, train.Y, fitting))
	model.Schema = must(json.Marshal(train.Schema))
	return model, train.Schema
}

// rowsByName gives each cell as its text, or if typed as a number or nil where it is one.
func rowsByName(content []byte, typed bool) (rows []map[string]any) {
	records := must(csv.NewReader(bytes.NewReader(bytes.TrimPrefix(content, []byte("\ufeff")))).ReadAll())
	for _, record := range records[1:] {
		row := map[string]any{}
		for j, name := range records[0] {
			row[name] = record[j]
			if v, err := strconv.ParseFloat(record[j], 64); typed && err == nil {
				row[name] = v
			} else if typed && record[j] == "" {
				row[name] = nil
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// wantAsPredict compares with the way of the command, from several goroutines at once.
func wantAsPredict(t *testing.T, model *sqrtreg.Model, schema *dataset.Schema, content []byte) {
	t.Helper()
	data := read(t, string(content), dataset.Options{Schema: schema, Tolerant: true, Used: model.UsedInputs()})
	want := must(model.Predict(data.X))
	for _, i := range data.Dropped {
		want = append(want[:i], append([]float64{math.NaN()}, want[i:]...)...)
	}
	predictor := must(dataset.NewPredictor(model))
	var group sync.WaitGroup
	for _, typed := range []bool{false, true} {
		group.Go(func() {
			for i, row := range rowsByName(content, typed) {
				got, err := predictor.Predict(row)
				if math.IsNaN(want[i]) != errors.Is(err, dataset.ErrInput) || math.IsNaN(got) != (err != nil) || math.Abs(got-want[i]) > 1e-12*(1+math.Abs(want[i])) {
					t.Errorf("%v gives %v and %v, want %v", row, got, err, want[i])
					return
				}
			}
		})
	}
	group.Wait()
}

func TestAPredictorGivesWhatPredictDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	table := func(header string, choices ...[]string) []byte {
		text := []byte(header + "\n")
		for range 300 {
			for _, cells := range choices {
				text = fmt.Appendf(text, "%s,", cells[random.IntN(len(cells))])
			}
			text = fmt.Appendf(text, "%v\n", random.NormFloat64())
		}
		return text
	}
	train := table("a,zone,flag,class,cost,y", []string{"1", "2.5", "-3", "7", ""}, []string{"north", "south", "west", "NA"},
		[]string{"no", "yes"}, []string{"020", "030", "1.5"}, []string{"$5", "$7.50", "$1"})
	fresh := table("A,zone,flag,class,cost,y", []string{"4", "-1e1", " 2 ", "", "?", "-200"}, []string{"north", "SOUTH", "west.", "mars", "", "none"},
		[]string{"no", "yes", "maybe", "N/A"}, []string{"020", "30", "1.50", "9", "-200"}, []string{"$6", "($2)", "$0.25"})
	for _, missing := range []dataset.Missing{dataset.MissingDrop, dataset.MissingMean, dataset.MissingKeep} {
		for degree := range 4 {
			reading := dataset.Options{Missing: missing, Categorical: []string{"class"}, NA: []string{"-200", "none"}}
			model, schema := fitted(train, reading, &sqrtreg.Options{Degree: degree, Lambda: sqrtreg.Fixed(0.3)})
			if len(model.Coefficients) < 4 {
				t.Fatalf("the model has only %v", model.Coefficients)
			}
			wantAsPredict(t, model, schema, fresh)
		}
	}
}

func TestAPredictorTakesGoValuesAndNamesItsFaults(t *testing.T) {
	schema := read(t, "a,ok,y\n1,False,1\n2,True,2\n", dataset.Options{}).Schema
	model := &sqrtreg.Model{Inputs: 2, Columns: 2, Intercept: 1, Schema: must(json.Marshal(schema)),
		Coefficients: []sqrtreg.Coefficient{{Index: 0, Value: 2}, {Index: 1, Value: 10}}}
	predictor := must(dataset.NewPredictor(model))
	for _, one := range []any{1, uint8(1), float32(1), json.Number("1"), true} {
		if got, err := predictor.Predict(map[string]any{"a": one, "ok": true}); got != 13 {
			t.Errorf("%T gives %v, %v", one, got, err)
		}
	}
	for mention, a := range map[string]any{`"a": "oops" is not`: "oops", "infinite": math.Inf(1), "overflows": 1e308, "[]int": []int{1}, "Missing=mean": nil} {
		_, err := predictor.Predict(map[string]any{"a": a, "ok": false})
		wantError(t, err, mention)
	}
	for mention, columns := range map[string][]int{"increase": {1, 0}, "at most 1": {0, 2}, "1 columns for 2": {0}} {
		_, err := predictor.PredictSparse(columns, []float64{1, 1})
		wantError(t, err, mention)
	}
	for _, damaged := range []*sqrtreg.Model{nil, {}, {Inputs: 3, Columns: 3, Schema: model.Schema}, {Inputs: 2, Columns: 2, Schema: []byte("[]")}} {
		if _, err := dataset.NewPredictor(damaged); !errors.Is(err, dataset.ErrInput) {
			t.Errorf("%v gives %v", damaged, err)
		}
	}
}

// everyThird has a coefficient for every third of its columns.
func everyThird(inputs, degree, columns int) *sqrtreg.Model {
	model := &sqrtreg.Model{Inputs: inputs, Degree: degree, Columns: columns, Intercept: 1}
	for j := 0; j < columns; j += 3 {
		model.Coefficients = append(model.Coefficients, sqrtreg.Coefficient{Index: j, Value: math.Sin(float64(j + 1))})
	}
	return model
}

func TestASparseRowIsTheRowWithItsZeros(t *testing.T) {
	columns, values := []int{0, 2, 3}, []float64{1.5, -2, 0.25}
	x := must(linalg.NewDense(1, 5, linalg.RowMajor, []float64{1.5, 0, -2, 0.25, 0}))
	row := map[string]any{"x1": 1.5, "x2": 0, "x3": -2, "x4": 0.25, "x5": 0}
	for degree, width := range []int{5, 6, 21, 56} {
		model := everyThird(5, degree, width)
		predictor, want := must(dataset.NewPredictor(model)), must(model.Predict(x))[0]
		sparse, named := must(predictor.PredictSparse(columns, values)), must(predictor.Predict(row))
		if math.Abs(sparse-want) > 1e-13 || math.Abs(named-want) > 1e-13 {
			t.Errorf("degree %d gives %v and by name %v, want %v", degree, sparse, named, want)
		}
		both := func() {
			must(predictor.PredictSparse(columns, values))
			must(predictor.Predict(row))
		}
		if n := testing.AllocsPerRun(100, both); n > 0 {
			t.Errorf("degree %d takes %v allocations", degree, n)
		}
	}
}

func ames(t testing.TB, lambda sqrtreg.Lambda) (*sqrtreg.Model, *dataset.Schema, []byte) {
	content := must(os.ReadFile(testenv.DataFile(t, "ames.csv")))
	reading := dataset.Options{Response: "SalePrice", Missing: dataset.MissingKeep, Categorical: []string{"MS SubClass"}}
	model, schema := fitted(content, reading, &sqrtreg.Options{Lambda: lambda})
	return model, schema, content
}

func TestAPredictorOnAmes(t *testing.T) {
	model, schema, content := ames(t, sqrtreg.Fixed(0.5))
	wantAsPredict(t, model, schema, content)
	predictor, rows := must(dataset.NewPredictor(model)), append(rowsByName(content, false), rowsByName(content, true)...)
	allocations := testing.AllocsPerRun(1, func() {
		for _, row := range rows {
			must(predictor.Predict(row))
		}
	})
	if allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

// BenchmarkPredictor goes round a few rows, which are in the cache as a fresh request is.
func BenchmarkPredictor(b *testing.B) {
	for name, lambda := range map[string]sqrtreg.Lambda{"pivotal": {}, "most columns": sqrtreg.Fixed(0.5)} {
		for form, typed := range map[string]bool{"text": false, "numbers": true} {
			b.Run("Ames/"+name+"/"+form, func(b *testing.B) {
				model, _, content := ames(b, lambda)
				predictor, rows := must(dataset.NewPredictor(model)), rowsByName(content, typed)[:16]
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					must(predictor.Predict(rows[i%len(rows)]))
				}
			})
		}
	}
	for _, width := range []int{1000, 1_000_000} {
		b.Run(fmt.Sprint("20 entries of ", width), func(b *testing.B) {
			predictor, columns, values := must(dataset.NewPredictor(everyThird(width, 0, width))), make([]int, 20), make([]float64, 20)
			for k := range columns {
				columns[k], values[k] = k*width/len(columns), 1
			}
			b.ReportAllocs()
			for b.Loop() {
				must(predictor.PredictSparse(columns, values))
			}
		})
	}
}
