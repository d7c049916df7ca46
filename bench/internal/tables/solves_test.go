package tables

import (
	"cmp"
	"fmt"
	"io"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// The benchmarks of whole solves run the real instances too if SQRTREG_DATA is set.

func testSession(t testing.TB, out io.Writer, args ...string) *Session {
	t.Helper()
	s, err := New(t.Context(), out, append(args, "-work-dir", t.TempDir()))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func benchmarkSolve(b *testing.B, p pmm.Problem) {
	b.ReportAllocs()
	var r *pmm.Result
	for b.Loop() {
		r = testenv.Must(pmm.Solve(b.Context(), p, nil))
	}
	b.ReportMetric(r.Passes, "passes/op")
	b.ReportMetric(float64(r.NewtonSteps), "steps/op")
}

func benchmarkInstances(b *testing.B, s *Session, instances []instance.Instance) {
	for _, in := range instances {
		b.Run("instance="+in.Name, func(b *testing.B) {
			d := testenv.Must(s.Store(in))
			for _, p := range in.Problems {
				b.Run(fmt.Sprintf("penalty=%s/lambda=%g", cmp.Or(p.Penalty, "l1"), p.Multiple), func(b *testing.B) {
					benchmarkSolve(b, p.On(d.X, d.Y))
				})
			}
		})
	}
}

func BenchmarkSolveLasso(b *testing.B) {
	s := testSession(b, io.Discard)
	benchmarkInstances(b, s, testenv.Must(s.LassoInstances()))
}

func BenchmarkSolveNonconvex(b *testing.B) {
	s := testSession(b, io.Discard)
	benchmarkInstances(b, s, testenv.Must(s.NonconvexInstances()))
}

func BenchmarkSolveExpansion(b *testing.B) {
	s := testSession(b, io.Discard)
	for _, in := range testenv.Must(s.Chosen(s.LassoInstances, instance.IsReal)) {
		base := testenv.Must(s.Base(in))
		for _, p := range in.Problems {
			b.Run(fmt.Sprintf("instance=%s/lambda=%g", in.Name, p.Multiple), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					testenv.Must(sqrtreg.Fit(b.Context(), base.X, base.Y, raw(p.Lambda, in.Degree)))
				}
			})
		}
	}
}

func BenchmarkSolveNorms(b *testing.B) {
	_, d, err := testSession(b, io.Discard).normsData()
	if err != nil {
		b.Fatal(err)
	}
	for _, norm := range convexProblems(d) {
		b.Run("penalty="+norm.name, func(b *testing.B) { benchmarkSolve(b, norm.problem) })
	}
}

func BenchmarkSolveCorrelated(b *testing.B) {
	d := testenv.Must(testSession(b, io.Discard).Correlated())
	opts := pathOptions(d)
	b.Run("job=exact", func(b *testing.B) { benchmarkSolve(b, exactFit.On(d.X, d.Y)) })
	b.Run("job=path", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			testenv.Must(sqrtreg.Path(b.Context(), d.X, d.Y, opts))
		}
	})
	b.Run("job=cv", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			testenv.Must(sqrtreg.CrossValidate(b.Context(), d.X, d.Y, opts))
		}
	})
}

// BenchmarkGrid is sqrtreg's side of the table "grid".
func BenchmarkGrid(b *testing.B) {
	for _, problem := range testSession(b, io.Discard).Typicals() {
		b.Run("problem="+problem.Name, func(b *testing.B) {
			c := testenv.Must(newContest(problem))
			for _, m := range modes {
				b.Run("mode="+m.job+"-"+m.name, func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						testenv.Must(m.run(b.Context(), c.x, c.y))
					}
				})
			}
		})
	}
}

// BenchmarkTallCV is the cross-validation of the table "tall".
func BenchmarkTallCV(b *testing.B) {
	d := testenv.Must(instance.Dense(testSession(b, io.Discard).tallShape().Draw(instance.Seed)))
	b.ReportAllocs()
	for b.Loop() {
		testenv.Must(sqrtreg.CrossValidate(b.Context(), d.X, d.Y, nil))
	}
}
