package tables

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

const (
	// Times within this factor of one another differ by no more than two runs of one build do.
	levelWithin = 1.1

	comparisonNote = "The builds take turns, twice, and a row is repeated for at most 0.3 s in a turn. " +
		"In brackets is the time over that of the default build. “Inside OpenBLAS” is the share of that build's time, " +
		"on one thread, that a sampler finds in calls of the library."
)

func backendsTable(s *Session) error {
	s.Paragraph("The default build has assembly kernels and needs no cgo, OpenBLAS is `-tags openblas`, and portable Go is `-tags purego`. %s", comparisonNote)
	kernels, err := s.compare(taskKernels)
	if err != nil {
		return err
	}
	s.printComparison("kernel", kernels)
	jobs, err := s.compare(taskJobs)
	if err != nil {
		return err
	}
	s.printComparison("job", jobs)
	s.Paragraph("**Verdict.** %s", verdict(kernels, jobs))
	return nil
}

// verdict says in words how the other builds stand to the default, and which to use.
func verdict(kernels, jobs comparison) string {
	if jobs[defaultBuild] == nil || len(jobs) == 1 {
		return "None: it takes the default build and another."
	}
	var sentences []string
	for _, build := range [...]string{openBLASBuild, portableBuild} {
		if jobs[build] != nil {
			sentences = append(sentences, fmt.Sprintf("Against the default build, %s is %s on the kernels, and %s on whole jobs.",
				buildTitles[build], standing(kernels.overDefault(build)), standing(jobs.overDefault(build))))
		}
	}
	switch {
	case jobs[openBLASBuild] == nil:
		sentences = append(sentences, "OpenBLAS was not measured: docs/backends.md says how to link it.")
	case stat.GeometricMean(jobs.overDefault(openBLASBuild), nil) < 1/levelWithin:
		sentences = append(sentences, "On this machine, build with `-tags openblas`.")
	default:
		sentences = append(sentences, "On this machine, use the default build, which needs no C library. "+
			"If OpenBLAS's kernel, named at the top, is older than the processor, set OPENBLAS_CORETYPE (SkylakeX for AVX-512, Haswell for AVX2) and measure again.")
	}
	return strings.Join(sentences, " ")
}

// standing puts the geometric mean of some ratios of times into words.
func standing(ratios cell.Ratios) string {
	switch mean := stat.GeometricMean(ratios, nil); {
	case mean > levelWithin:
		return cell.Figure(mean) + " times slower"
	case mean < 1/levelWithin:
		return cell.Figure(1/mean) + " times faster"
	default:
		return "level (" + cell.Figure(mean) + " of its time)"
	}
}

// timeKernels times what a Newton step is made of, at a small size and a large one.
func timeKernels(s *Session) (rows []timing, err error) {
	s.Budget = turnBudget
	add := func(seconds float64, format string, sizes ...any) {
		rows = append(rows, timing{Name: fmt.Sprintf(format, sizes...), Seconds: seconds})
	}
	for _, shape := range [][2]int{{500, 200}, {s.Scaled(4000), s.Scaled(800)}} {
		active := measure.RandomMatrix(shape[1], shape[0])
		gram := measure.RandomMatrix(shape[1], shape[1])
		add(s.KernelTime(func(e *blas.Engine) { e.Syrk(false, 1, active, 0, gram) }), "active-set products (dsyrk), %d × %d", shape[0], shape[1])
	}
	for _, order := range []int{200, s.Scaled(1000)} {
		add(s.CholeskyTime(order), "Cholesky factor of the Newton matrix (dpotrf), order %d", order)
	}
	for _, shape := range [][2]int{{500, 200}, {500, s.Scaled(50_000)}} {
		columns := measure.RandomMatrix(shape[1], shape[0])
		u, v := measure.RandomMatrix(1, shape[0]).Data, measure.RandomMatrix(1, shape[1]).Data
		products, fitted := make([]float64, len(v)), make([]float64, len(u))
		add(s.KernelTime(func(e *blas.Engine) { e.Gemv(false, 1, columns, u, 0, products) }), "Xᵀu (dgemv), %d × %d", shape[0], shape[1])
		add(s.KernelTime(func(e *blas.Engine) { e.Gemv(true, 1, columns, v, 0, fitted) }), "Xβ (dgemv), %d × %d", shape[0], shape[1])
	}
	return rows, nil
}

// A job is a whole call of the library.
type job struct {
	name    string
	data    instance.Data
	options *sqrtreg.Options
	crossed bool // whether it is cross-validation
}

func timeJobs(s *Session) ([]timing, error) {
	wide, err := s.Wide()
	if err != nil {
		return nil, err
	}
	tall, err := instance.Dense(synth.Example(1, s.Scaled(synth.TrainingRows), linalg.ColMajor, instance.Seed))
	if err != nil {
		return nil, err
	}
	at := func(d instance.Data, multiple float64, penalty sqrtreg.Penalty) *sqrtreg.Options {
		return &sqrtreg.Options{Lambda: sqrtreg.Fixed(multiple * instance.PaperLambda(len(d.Y))), Penalty: penalty, Solver: sqrtreg.SSNPMM}
	}
	return s.timeEach([]job{
		{name: "ℓ1 at λc = 0.5, " + cell.Size(wide.X), data: wide, options: at(wide, 0.5, nil)},
		{name: "ℓ1 at λc = 0.1, an exact fit, " + cell.Size(wide.X), data: wide, options: at(wide, 0.1, nil)},
		{name: "ℓ1 at λc = 1, " + cell.Size(tall.X), data: tall, options: at(tall, 1, nil)},
		{name: "SCAD at λc = 0.5, " + cell.Size(wide.X), data: wide, options: at(wide, 0.5, sqrtreg.SCAD{})},
		{name: "SCAD at λc = 0.15, " + cell.Size(tall.X), data: tall, options: at(tall, 0.15, sqrtreg.SCAD{})},
		{name: "ten-fold cross-validation, " + cell.Size(wide.X), data: wide, options: mode{}.options(), crossed: true},
		{name: "ten-fold cross-validation, " + cell.Size(tall.X), data: tall, options: mode{}.options(), crossed: true},
	})
}

func (s *Session) timeEach(jobs []job) (rows []timing, err error) {
	s.Budget = turnBudget
	for _, j := range jobs {
		model, cost, err := measure.Timed(s.Timer, func() (*sqrtreg.Model, error) { return s.do(j, 0) })
		if err != nil {
			return nil, fmt.Errorf("%s: %w", j.name, err)
		}
		if cost.Stopped {
			return nil, fmt.Errorf("%s did not converge", j.name)
		}
		row := timing{Name: j.name, Seconds: cost.Seconds, IsJob: true, Route: model.Route}
		if blas.Name() == openBLASBuild {
			row.InsideC = measure.ShareInC(func() { _, _ = s.do(j, 1) }) // the timed run has reported any error
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// do runs a job on so many threads, or for 0 on all.
func (s *Session) do(j job, threads int) (*sqrtreg.Model, error) {
	opts := *j.options
	opts.Threads = threads
	if !j.crossed {
		return sqrtreg.Fit(s.Ctx, j.data.X, j.data.Y, &opts)
	}
	cv, err := sqrtreg.CrossValidate(s.Ctx, j.data.X, j.data.Y, &opts)
	if cv == nil {
		return nil, err
	}
	return cv.Model, err
}
