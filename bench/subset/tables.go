package main

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
)

const absent = "–"

// fit returns the answers on the first data sets of a design, on one thread.
func (s *session) fit(d design, sets int, penalty sqrtreg.Penalty) (answers []answer, err error) {
	for k := range sets {
		data := d.draw(s.first + uint64(k))
		began := processorTime()
		model, err := sqrtreg.Fit(s.ctx, data.xt.T(), data.y, &sqrtreg.Options{Penalty: penalty, Threads: 1})
		if err != nil {
			return nil, err
		}
		answers = append(answers, answer{supportOf(model), (processorTime() - began).Seconds()})
	}
	return answers, nil
}

func supportOf(model *sqrtreg.Model) (support []int) {
	for _, c := range model.Coefficients {
		support = append(support, c.Index)
	}
	return support
}

// right returns the share of the answers that have just the true columns.
func (s *session) right(d design, answers []answer) float64 {
	truth, count := d.draw(s.first).support, 0.0
	for _, a := range answers {
		if slices.Equal(a.Support, truth) {
			count++
		}
	}
	return count / float64(len(answers))
}

func share(x float64) string {
	if math.IsNaN(x) {
		return absent
	}
	return fmt.Sprintf("%.3f", x)
}

func (s *session) support() error {
	s.Paragraph("The share of %d data sets, of 1,000 columns, in which each tool with its defaults selects just the true columns.", s.sets)
	s.Header("design", "rows", "true columns", "SNR", "mcp", "abess", "l0")
	for _, d := range []design{
		{name: "AR(0.5)", rows: 200, nonzeros: 10, rho: 0.5, snr: 5},
		{name: "AR(0.9)", rows: 300, nonzeros: 15, rho: 0.9, snr: 20},
		{name: "AR(0.9), neighbours of +1 and −1", rows: 300, nonzeros: 10, rho: 0.9, paired: true, snr: 10},
		{name: "AR(0.5)", rows: 200, nonzeros: 25, rho: 0.5, snr: 50},
		{name: "equal correlation 0.7", rows: 300, nonzeros: 10, rho: 0.7, equal: true, snr: 50},
		{name: "AR(0.5), weak", rows: 200, nonzeros: 10, rho: 0.5, snr: 1.5},
	} {
		d.columns = 1000
		mcp, mcpErr := s.fit(d, s.sets, sqrtreg.MCP{})
		peer, peerErr := s.abess(d, s.sets)
		ours, err := s.fit(d, s.sets, sqrtreg.L0{})
		if err := cmp.Or(mcpErr, peerErr, err); err != nil {
			return err
		}
		s.Row(d.name, cell.Count(d.rows), cell.Count(d.nonzeros), fmt.Sprint(d.snr), share(s.right(d, mcp)), share(s.right(d, peer)), share(s.right(d, ours)))
	}
	return nil
}

func (s *session) noise() error {
	s.Paragraph("The share of %d responses of pure noise, on independent columns, for which l0 selects anything.", 5*s.sets)
	s.Header("rows", "columns", "share")
	for _, size := range [][2]int{{40, 500}, {100, 1000}, {60, 12}, {300, 50}, {1000, 20}} {
		d := design{rows: size[0], columns: size[1]}
		ours, err := s.fit(d, 5*s.sets, sqrtreg.L0{})
		if err != nil {
			return err
		}
		s.Row(cell.Count(d.rows), cell.Count(d.columns), share(1-s.right(d, ours)))
	}
	return nil
}

// smallDesign has 12 columns, and all else by chance.
func smallDesign(seed uint64) design {
	random := rand.New(rand.NewPCG(seed, 0))
	return design{
		rows: 20 + random.IntN(81), columns: 12, nonzeros: 1 + random.IntN(6), rho: 0.95 * random.Float64(),
		equal: random.IntN(3) == 0, paired: random.IntN(2) == 0, snr: 0.5 * math.Pow(100, random.Float64()),
	}
}

func (s *session) enumeration() error {
	s.Paragraph("Problems of 12 columns, with 20 to 100 rows, correlations up to 0.95, 1 to 6 true columns and an SNR from 0.5 to 50.")
	s.Header("problems", "global minimum found", "largest objective over the least")
	found, worst := 0, 1.0
	for k := range 5 * s.sets {
		seed := s.first + uint64(k)
		data := smallDesign(seed).draw(seed)
		model, err := sqrtreg.Fit(s.ctx, data.xt.T(), data.y, &sqrtreg.Options{Penalty: sqrtreg.L0{}, Threads: 1})
		if err != nil {
			return err
		}
		problem := verify.CentredSubsets(data.xt.T(), data.y, model.Lambda)
		ratio := problem.Objective(supportOf(model)) / problem.Least()
		if ratio <= 1+model.Tolerance {
			found++
		}
		worst = max(worst, ratio)
	}
	s.Row(cell.Count(5*s.sets), cell.Count(found), fmt.Sprintf("%.4f", worst))
	return nil
}

func (s *session) speed() error {
	sets := min(s.sets, 3)
	s.Paragraph("Processor seconds of one fit on one thread, in the geometric mean of %d data sets: AR(0.5), with an SNR of 5.", sets)
	s.Header("rows", "columns", "true columns", "l0", "abess", "ratio")
	var ratios []float64
	for _, size := range [][3]int{{200, 1000, 10}, {500, 2000, 15}, {1000, 5000, 20}, {500, 10000, 10}, {4000, 800, 40}} {
		d := design{rows: size[0], columns: size[1], nonzeros: size[2], rho: 0.5, snr: 5}
		ours, oursErr := s.fit(d, sets, sqrtreg.L0{})
		peer, err := s.abess(d, sets)
		if err := cmp.Or(oursErr, err); err != nil {
			return err
		}
		row := []string{cell.Count(d.rows), cell.Count(d.columns), cell.Count(d.nonzeros), cell.Figure(seconds(ours)), absent, absent}
		if peer != nil {
			ratios = append(ratios, seconds(peer)/seconds(ours))
			row[4], row[5] = cell.Figure(seconds(peer)), cell.Figure(ratios[len(ratios)-1])
		}
		s.Row(row...)
	}
	if ratios != nil {
		s.Row("geometric mean", "", "", "", "", cell.Figure(stat.GeometricMean(ratios, nil)))
	}
	return nil
}

func seconds(answers []answer) float64 {
	var times []float64
	for _, a := range answers {
		times = append(times, a.Seconds)
	}
	return stat.GeometricMean(times, nil)
}

func (s *session) memory() error {
	folder := os.Getenv("SQRTREG_DATA")
	if folder == "" {
		s.Paragraph("SQRTREG_DATA is not set, so triazines is left out.")
		return nil
	}
	data, err := dataset.ReadFile(s.ctx, filepath.Join(folder, "triazines_scale"), dataset.Options{})
	if err != nil {
		return err
	}
	model, err := sqrtreg.Fit(s.ctx, data.X, data.Y, &sqrtreg.Options{Penalty: sqrtreg.L0{}, Degree: 4})
	if err != nil {
		return err
	}
	s.Header("instance", "columns", "selected", "peak of the process, MB")
	s.Row("triazines4", cell.Count(model.Columns), cell.Count(len(model.Coefficients)), cell.Count(int(measure.PeakResident()/1e6)))
	return nil
}
