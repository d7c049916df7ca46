package main

import (
	"bytes"
	_ "embed"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
)

//go:embed peer.py
var peerScript string

// An answer is the columns that a tool selected, and its processor time.
type answer struct {
	Support []int
	Seconds float64
}

// abess returns its answers on the first data sets of a design, or nil if it is left out.
func (s *session) abess(d design, sets int) (answers []answer, err error) {
	if s.python == "" {
		return nil, nil
	}
	input, feed := io.Pipe()
	defer func() { _ = input.Close() }() // which ends the feeding, if abess has failed
	go func() {
		var err error
		for k := 0; k < sets && err == nil; k++ {
			data := d.draw(s.first + uint64(k))
			err = binary.Write(feed, binary.LittleEndian, slices.Concat(data.xt.RawMatrix().Data, data.y))
		}
		feed.CloseWithError(err)
	}()
	command := exec.CommandContext(s.ctx, s.python, "-c", peerScript, fmt.Sprint(d.rows), fmt.Sprint(d.columns))
	command.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	command.Stdin, command.Stderr = input, os.Stderr
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("abess: %w", err)
	}
	answers = make([]answer, sets)
	decoder := json.NewDecoder(bytes.NewReader(output))
	for k := range answers {
		if err := decoder.Decode(&answers[k]); err != nil {
			return nil, fmt.Errorf("abess: %w", err)
		}
	}
	return answers, nil
}
