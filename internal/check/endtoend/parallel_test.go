package endtoend

import (
	"encoding/json"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// withProcessors lets Options.Threads go beyond the machine's cores. The test must not be parallel.
func withProcessors(t *testing.T, count int) {
	before := runtime.GOMAXPROCS(count)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

// fingerprint holds every bit of the models, but for their times.
func fingerprint(models ...*sqrtreg.Model) string {
	return string(testenv.Must(json.Marshal(tabulate(len(models), func(k int) sqrtreg.Model {
		m := *models[k]
		m.Seconds = sqrtreg.Seconds{}
		return m
	}))))
}

func TestTheNumberOfThreadsChangesNothing(t *testing.T) {
	withProcessors(t, 8)
	d, some := planted(110, 150, 1000, 1, 1, -1, 0.5, 0.5), []penalty{"l1", "group-mcp", "slope"}
	if hurried() {
		some = some[:1]
	}
	for k, p := range some {
		x := testenv.Storages()[3*k+1].Of(d.x)
		var want *sqrtreg.CVResult
		for _, threads := range []int{1, 2, 8} { // with 8, each fold has threads of its own
			o := p.on(d.cols(), sqrtreg.Options{Threads: threads, Folds: 3, NumLambdas: 5, LambdaMinRatio: 0.25})
			cv := must(sqrtreg.CrossValidate(t.Context(), x, d.y, &o))(t)
			if threads == 1 {
				want = cv
			}
			if !slices.Equal(cv.MSE, want.MSE) || cv.Lambda1SE != want.Lambda1SE || fingerprint(cv.Model) != fingerprint(want.Model) {
				t.Errorf("%s on %d threads has the curve %v and λ = %v; on one, %v and %v", p, threads, cv.MSE, cv.LambdaMin, want.MSE, want.LambdaMin)
			}
		}
	}
}

// OpenBLAS has a fixed number of buffers, which this many callers would overrun.
func TestFarMoreCallsThanCoresCanShareDataAndOptions(t *testing.T) {
	withProcessors(t, 64)
	d, copies := planted(111, 60, 120, 1, 3, -2, 2), 12
	if hurried() {
		copies = 2
	}
	var group sync.WaitGroup
	start := make(chan struct{})
	for _, p := range penalties {
		for _, c := range calls {
			o := p.on(d.cols(), sqrtreg.Options{Threads: 2, NumLambdas: 2, LambdaMinRatio: 0.4})
			want := fingerprint(must(c.run(t.Context(), d.x, d.y, o))(t)...)
			for range copies {
				group.Go(func() {
					<-start
					if got, err := c.run(t.Context(), d.x, d.y, o); err != nil || fingerprint(got...) != want {
						t.Errorf("%s with %s differs among others from the same call alone (error %v)", c, p, err)
					}
				})
			}
		}
	}
	close(start)
	group.Wait()
}

func TestProgressCountsEveryFitAndIsNeverConcurrent(t *testing.T) {
	withProcessors(t, 4)
	d := everyday(112)
	for c, total := range map[call]int{"Fit": 1, "Path": 3, "CrossValidate": 4*3 + 1} {
		var inside atomic.Bool
		done, steps, byFold := 0, 0, map[int]int{}
		models := must(c.run(t.Context(), d.x, d.y, sqrtreg.Options{Penalty: sqrtreg.SCAD{}, Folds: 4, Progress: func(p sqrtreg.Progress) {
			if inside.Swap(true) {
				t.Error("two reports at once")
			}
			defer inside.Store(false)
			runtime.Gosched()
			switch {
			case p.Step == nil:
				done++
				byFold[p.Fold]++
			case p.Fold == 0:
				steps++
			}
			if p.Done != done || p.Total != total || !(p.Lambda > 0) {
				t.Errorf("%s reports %+v after %d of %d fits", c, p, done, total)
			}
		}}))(t)
		for _, m := range models {
			steps -= m.Iterations
		}
		if done != total || steps != 0 || byFold[0] != len(models) || c == "CrossValidate" && byFold[4] != 3 {
			t.Errorf("%s finished the fits %v of %d, and reported %d steps more than its models count", c, byFold, total, steps)
		}
	}
}
