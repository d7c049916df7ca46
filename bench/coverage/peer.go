package main

import (
	"bytes"
	_ "embed"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"

	"github.com/sqrtreg/sqrtreg"
)

//go:embed peer.py
var peerScript string

// peerFit is hidimstat's answer on one data set. It has no intervals if it was stopped.
type peerFit struct {
	Lower, Upper []float64
	Seconds      float64
}

// hidimstat runs the de-sparsified Lasso. A cap of 0 seconds is none.
func (s *session) hidimstat(samples []*sample, variant string, jobs, capSeconds int) ([]peerFit, error) {
	var input, messages bytes.Buffer
	for _, d := range samples {
		if err := binary.Write(&input, binary.LittleEndian, slices.Concat(d.xt.RawMatrix().Data, d.y)); err != nil {
			return nil, err
		}
	}
	columns, rows := samples[0].xt.Dims()
	command := exec.CommandContext(s.ctx, s.python, "-c", peerScript, variant, fmt.Sprint(rows), fmt.Sprint(columns), fmt.Sprint(jobs), fmt.Sprint(capSeconds))
	command.Stdin, command.Stderr = &input, &messages
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("hidimstat: %w\n%s", err, &messages)
	}
	var fits []peerFit
	err = json.Unmarshal(output, &fits)
	return fits, err
}

// peer prints both packages' intervals for the same columns of the same data sets.
func (s *session) peer() error {
	if s.python == "" {
		s.Paragraph("-python is not given, so hidimstat is left out.")
		return nil
	}
	s.Header("design", "sqrtreg: true", "null", "length", "hidimstat: true", "null", "length", "with nodewise fits: true", "null", "length")
	for _, c := range slices.DeleteFunc([]scenario{
		ar(100, 200, 0.5, 3, true, false), ar(100, 200, 0.5, 10, false, true), ar(100, 200, 0.9, 3, true, false),
	}, s.skips) {
		ours, err := s.intervals(c, s.peerSets, sqrtreg.Question{})
		if err != nil {
			return err
		}
		row, samples := append([]string{c.name}, summarise(ours).cells()...), make([]*sample, s.peerSets)
		for set := range samples {
			samples[set] = c.draw(set)
		}
		for _, variant := range []string{"default", "nodewise"} {
			fits, err := s.hidimstat(samples, variant, 1, 0)
			if err != nil {
				return err
			}
			var theirs []interval
			for set, d := range samples {
				for _, j := range slices.Compact(slices.Sorted(slices.Values(d.of))) {
					theirs = append(theirs, interval{d.beta[j], fits[set].Lower[j], fits[set].Upper[j]})
				}
			}
			row = append(row, summarise(theirs).cells()...)
		}
		s.Row(row...)
	}
	return nil
}
