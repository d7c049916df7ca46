package plots

import (
	"bytes"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg"
)

func TestAnyRangeGetsMarksThatTellTheirPlace(t *testing.T) {
	for _, values := range [][]float64{
		nil, {0}, {-3}, {0, 1}, {-7, 1234}, {1e9, 1e9 + 1}, {1, math.Nextafter(1, 2)}, {1, 1 + 2e-12},
		{1e-320, 2e-320}, {-1e307, 1e307}, {math.NaN(), math.Inf(1), 2},
	} {
		s, labelled := linear(values), 0
		for _, tick := range s.ticks {
			shown, err := strconv.ParseFloat(tick.Label, 64)
			if err == nil && math.Abs(shown-tick.Value) <= 1e-3*(s.high-s.low) {
				labelled++
			} else if tick.Label != "" {
				t.Errorf("%v: %q stands at %v", values, tick.Label, tick.Value)
			}
		}
		if labelled < 2 || len(s.ticks) > mostTicks+1 {
			t.Errorf("%v: %+v", values, s)
		}
	}
}

func TestManyRowsShareDotsAndKeepTheOutlier(t *testing.T) {
	xs := make([]float64, 100_000)
	for i := range xs {
		xs[i] = math.Sin(float64(i))
	}
	xs[777] = 50
	specks, rows := dots(xs, xs, linear(xs), linear(xs)), 0
	for _, d := range specks {
		rows += d.rows
	}
	if len(specks) > cellsPerSide || rows != len(xs) || specks[len(specks)-1].x != 50 {
		t.Errorf("%d rows in %v", rows, specks)
	}
}

func TestPathNamesTheColumnsOfSmallModels(t *testing.T) {
	early := sqrtreg.Coefficient{Name: "early", Effect: 1}
	exact := []sqrtreg.Coefficient{early}
	for j := range 2 * mostCurves {
		exact = append(exact, sqrtreg.Coefficient{Index: j + 1, Name: "noise", Effect: 5})
	}
	models := append([]*sqrtreg.Model{{Coefficients: exact[:1]}}, slices.Repeat([]*sqrtreg.Model{{Coefficients: exact}}, 50)...)
	if curves, all := SVG.curves(models); curves[0].name != "early" || len(curves) != mostCurves || all != len(exact) {
		t.Errorf("%d of %d curves, led by %s", len(curves), all, curves[0].name)
	}
}

func TestFlatEndsAreLeftOutButNotAMarkedPoint(t *testing.T) {
	ramp, flat := make([]float64, 100), make([]float64, 100)
	for k := range ramp {
		ramp[k] = float64(min(max(k, 20), 30)) + 1e-6*float64(k)
	}
	for _, c := range []struct {
		curves [][]float64
		marked int
		want   window
	}{
		{[][]float64{flat, ramp}, -1, window{17, 33}},
		{[][]float64{ramp}, 60, window{17, 64}},
		{[][]float64{ramp}, 0, window{0, 33}},
		{[][]float64{flat}, -1, window{0, 99}},
		{nil, -1, window{0, 99}},
	} {
		if got := changing(100, c.curves, c.marked); got != c.want {
			t.Errorf("with point %d marked: got %v, want %v", c.marked, got, c.want)
		}
	}
}

func TestOnlySVGKeepsLettersThatTheFontLacks(t *testing.T) {
	if svg, png := SVG.name("λé価\x1b"), PNG.name("λé価\x1b"); svg != `λé価\x1b` || png != `λé\u4fa1\x1b` {
		t.Errorf("got %q and %q", svg, png)
	}
}

func TestValuesThatAreNotFiniteAreLeftOut(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	m := &sqrtreg.Model{R2: nan, Coefficients: []sqrtreg.Coefficient{{Effect: inf}, {Index: 1, Effect: 1}}}
	cv := &sqrtreg.CVResult{Lambdas: []float64{2, 1, 0}, MSE: []float64{3, 1, inf}, SE: []float64{nan, 4, inf}, LambdaMin: 1, Lambda1SE: 2, Model: m}
	for name, paint := range map[string]func(Format, io.Writer) error{
		"fit": func(f Format, w io.Writer) error { return f.Fit(w, m, []float64{1, 2}, []float64{inf, 1}, Captions{}) },
		"cv":  func(f Format, w io.Writer) error { return f.CV(w, cv, Captions{}) },
		"intervals": func(f Format, w io.Writer) error {
			return f.Intervals(w, &sqrtreg.Inference{Estimates: []sqrtreg.Estimate{{Value: nan, Note: "none"}, {Upper: 1, Spread: inf}}}, Captions{})
		},
		"path": func(f Format, w io.Writer) error {
			return f.Path(w, &sqrtreg.PathResult{Models: []*sqrtreg.Model{m}}, sqrtreg.AIC, sqrtreg.Converged, Captions{})
		},
	} {
		var svg bytes.Buffer
		if err := paint(SVG, &svg); err != nil || strings.Contains(svg.String(), "NaN") || strings.Contains(svg.String(), "Inf") {
			t.Errorf("%s: %v in\n%s", name, err, &svg)
		}
		if err := paint(PNG, io.Discard); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAWildRowIsMarkedOnTheEdgeOfThePanel(t *testing.T) {
	ordinary, outlying := split([]float64{1, 2, -1e6, 4}, []float64{1.1, 2, 3, 3.8}, 1)
	if len(ordinary.observed) != 3 || len(outlying.fitted) != 1 || outlying.fitted[0] != 3 {
		t.Fatalf("got the ordinary rows %v and the outlying %v", ordinary, outlying)
	}
	if s := linear(ordinary.observed); s.within(outlying.observed)[0] != s.low {
		t.Errorf("the mark is not at %v", s.low)
	}
}
