package tables

import (
	"cmp"
	"fmt"
	"io"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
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

func benchmarkSolve(b *testing.B, d instance.Data, opts *sqrtreg.Options) {
	b.ReportAllocs()
	var r *sqrtreg.Model
	for b.Loop() {
		r = testenv.Must(sqrtreg.Fit(b.Context(), d.X, d.Y, opts))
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
					benchmarkSolve(b, d, p.Options())
				})
			}
		})
	}
}

func BenchmarkSolveLasso(b *testing.B) {
	s := testSession(b, io.Discard)
	benchmarkInstances(b, s, s.Instances(instance.Lassos))
}

func BenchmarkSolveNonconvex(b *testing.B) {
	s := testSession(b, io.Discard)
	benchmarkInstances(b, s, s.Instances(func(_ instance.Instance, p instance.Problem) bool { return p.Penalty != "" }))
}

func BenchmarkSolveExpansion(b *testing.B) {
	s := testSession(b, io.Discard)
	for _, in := range s.Instances(instance.RealLassos) {
		base := testenv.Must(s.Base(in))
		for _, p := range in.Problems {
			b.Run(fmt.Sprintf("instance=%s/lambda=%g", in.Name, p.Multiple), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					testenv.Must(sqrtreg.Fit(b.Context(), base.X, base.Y, expanding(in, p)))
				}
			})
		}
	}
}

func BenchmarkSolveNorms(b *testing.B) {
	s := testSession(b, io.Discard)
	_, d, err := s.normsData()
	if err != nil {
		b.Fatal(err)
	}
	for _, opts := range testenv.Must(s.normOptions(d)) {
		b.Run(fmt.Sprintf("penalty=%T", opts.Penalty), func(b *testing.B) { benchmarkSolve(b, d, opts) })
	}
}

func BenchmarkSolveCorrelated(b *testing.B) {
	d := testenv.Must(testSession(b, io.Discard).Correlated())
	opts := pathOptions(d)
	b.Run("job=exact", func(b *testing.B) { benchmarkSolve(b, d, exactFit.Options()) })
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
