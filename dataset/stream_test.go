package dataset_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

// stacked is batches, one below the other.
type stacked struct {
	x, y, weights []float64
	dropped       []int
	batches       int
}

func (s *stacked) add(above int64, batch *dataset.Data) error {
	s.y, s.weights, s.batches = append(s.y, batch.Y...), append(s.weights, batch.Weights...), s.batches+1
	for _, row := range batch.Dropped {
		s.dropped = append(s.dropped, int(above)+row)
	}
	if batch.X != nil {
		s.x = append(s.x, mat.DenseCopyOf(batch.X).RawMatrix().Data...)
	}
	return nil
}

func (s *stacked) equals(t *testing.T, whole *dataset.Data) {
	t.Helper()
	var want stacked
	formattest.Check(t, want.add(0, whole))
	wantValues(t, "Y", s.y, want.y)
	wantValues(t, "Weights", s.weights, want.weights)
	wantValues(t, "Dropped", s.dropped, want.dropped)
	if !floats.EqualApprox(s.x, want.x, 1e-14) { // the means for gaps are summed in pieces
		t.Errorf("X is %v, want %v", s.x, want.x)
	}
}

// streamsAsRead compares a stream, and then three shares of it, with the rows in memory. It returns the passes made.
func streamsAsRead(t *testing.T, path string, opts dataset.Options) (passes int) {
	t.Helper()
	whole, readErr := dataset.ReadFile(t.Context(), path, opts)
	file, err := os.Open(path)
	formattest.Check(t, err)
	defer func() { formattest.Check(t, file.Close()) }()
	stream := &dataset.Stream{Input: file, Options: opts}
	var all stacked
	var outline *dataset.Data
	for err = dataset.ErrRescan; errors.Is(err, dataset.ErrRescan); passes++ {
		all = stacked{}
		outline, err = stream.Scan(t.Context(), all.add)
	}
	if err != nil || readErr != nil {
		// The advice below the first line may count the gaps of the whole table, which a stream has not seen.
		cause := func(err error) string { return strings.SplitN(fmt.Sprint(err), "\n", 2)[0] }
		if err == nil || readErr == nil || !strings.HasSuffix(cause(readErr), cause(err)) {
			t.Fatalf("streaming gives %v, and reading %v", err, readErr)
		}
		t.Log(err)
		return 0
	}
	if all.batches < 2 {
		t.Errorf("%d batches", all.batches)
	}
	all.equals(t, whole)
	wantValues(t, "Names", outline.Names, whole.Names)
	wantValues(t, "Groups", outline.Groups, whole.Groups)
	wantValues(t, "Notes", outline.Notes, whole.Notes)

	all, stream.Shares = stacked{}, 3
	for stream.Share = range stream.Shares {
		_, err := stream.Scan(t.Context(), all.add)
		formattest.Check(t, err)
	}
	all.equals(t, whole)
	return passes
}

func writeParts(t *testing.T, extension string, parts ...string) string {
	folder := t.TempDir()
	for k, part := range parts {
		formattest.Check(t, os.WriteFile(filepath.Join(folder, fmt.Sprintf("part-%02d%s", k, extension)), []byte(part), 0o600))
	}
	return folder
}

// messyLines has levels and gaps that start at a random row.
func messyLines(random *rand.Rand) (lines []string) {
	const rows = 150
	lateLevel, firstGap := random.IntN(2*rows), random.IntN(2*rows)
	for i := range rows {
		cells := []string{fmt.Sprint(random.NormFloat64()), fmt.Sprint(random.IntN(4)), fmt.Sprint(1e9 + random.Float64()),
			[]string{"north", "south"}[random.IntN(2)], fmt.Sprintf("$%d.50", random.IntN(90))}
		if i >= lateLevel && random.IntN(3) == 0 {
			cells[3] = "east"
		}
		if i >= firstGap && random.IntN(8) == 0 {
			cells[random.IntN(len(cells))] = ""
		}
		lines = append(lines, strings.Join(cells, ",")+"\n")
	}
	return lines
}

func TestAStreamedTableIsTheOneInMemory(t *testing.T) {
	dataset.ShrinkBatches(t)
	const header = "y,w,a,side,cost\n"
	byPasses := map[int]int{}
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		lines, cut := messyLines(random), random.IntN(150)
		opts := dataset.Options{Missing: []dataset.Missing{dataset.MissingError, dataset.MissingDrop, dataset.MissingMean, dataset.MissingKeep}[seed%4]}
		if random.IntN(2) == 0 {
			opts.Weights = "w"
		} else if random.IntN(2) == 0 {
			opts.Categorical = []string{"w"}
		}
		byPasses[streamsAsRead(t, writeFile(t, header+strings.Join(lines, "")), opts)]++
		streamsAsRead(t, writeParts(t, ".csv", header+strings.Join(lines[:cut], ""), header, header+strings.Join(lines[cut:], "")), opts)
		if t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
	if byPasses[0] == 0 || byPasses[1] == 0 || byPasses[2] == 0 {
		t.Errorf("the tables by their passes, with 0 for a refusal: %v", byPasses)
	}
}

func TestVectorsAndArraysStream(t *testing.T) {
	dataset.ShrinkBatches(t)
	const rows = 200
	random := rand.New(rand.NewPCG(1, 2))
	var values []float64
	var sparse, responses strings.Builder
	for i := range rows {
		y, a, b := random.NormFloat64(), random.NormFloat64(), random.NormFloat64()
		values = append(values, a, b)
		fmt.Fprintf(&sparse, "%v 1:%v %d:%v\n", y, a, 2+i/90, b)
		fmt.Fprintln(&responses, y)
	}
	holed := slices.Clone(values)
	holed[2*rows-3] = math.NaN()
	beside := dataset.Options{ResponseFile: writeFile(t, responses.String()), Missing: dataset.MissingMean}
	half := npyFile("<f8", false, "100, 2", values[:rows])
	for name, c := range map[string]struct {
		path   string
		opts   dataset.Options
		passes int
	}{
		"LIBSVM with late indices": {writeFile(t, sparse.String()), dataset.Options{}, 2},
		"LIBSVM parts":             {writeParts(t, ".svm", sparse.String(), sparse.String()), dataset.Options{}, 2},
		"gzip":                     {writeFile(t, gzipped(t, sparse.String())), dataset.Options{}, 2},
		"C order":                  {writeFile(t, npyFile("<f8", false, "200, 2", values)), beside, 1},
		"Fortran order":            {writeFile(t, npyFile("<f8", true, "200, 2", values)), beside, 1},
		"an array with a late gap": {writeFile(t, npyFile("<f8", false, "200, 2", holed)), beside, 2},
		"array parts":              {writeParts(t, ".npy", half, half), beside, 1},
	} {
		t.Run(name, func(t *testing.T) {
			if passes := streamsAsRead(t, c.path, c.opts); passes != c.passes {
				t.Errorf("%d passes, want %d", passes, c.passes)
			}
		})
	}
}

func TestAStreamNamesWhatItCannotDo(t *testing.T) {
	dataset.ShrinkBatches(t)
	top := "y,a,side\n" + strings.Repeat("1,2.5,north\n2,1.5,south\n", 50)
	for _, c := range []struct {
		content string
		opts    dataset.Options
		words   []string
	}{
		{top + "3,4,east\n", dataset.Options{}, []string{"line 102", `"east"`, "a pipe can be read only once"}},
		{top + "3,,north\n", dataset.Options{Missing: dataset.MissingMean}, []string{"line 102", "mean", "a pipe can be read only once"}},
		{top + "3,4\n", dataset.Options{}, []string{"line 102"}},
		{top, dataset.Options{WeightsFile: writeFile(t, "1\n2\n")}, []string{"2 values", "more rows"}},
		{market("coordinate real general", "1 1 1\n1 1 1\n"), dataset.Options{NoResponse: true}, []string{"can be streamed"}},
	} {
		stream := dataset.Stream{Input: io.MultiReader(strings.NewReader(c.content)), Options: c.opts}
		_, err := stream.Scan(t.Context(), new(stacked).add)
		wantError(t, err, c.words...)
	}
}
