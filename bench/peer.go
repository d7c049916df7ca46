package main

import (
	"bufio"
	"embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

//go:embed peers/driver.py peers/driver.R
var drivers embed.FS

// A peer is another solver, behind a driver that stays running so that it compiles
// and loads once. The driver prints the peer's version, or exits if it is not
// installed. Then it answers each line of words between tabs with one line:
//
//	load FILE ROWS
//	    FILE holds y and then the columns of X, as little-endian float64.
//	fit TOLERANCE CAP REPEATS BUDGET LAMBDA… RESIDUAL…
//	    The answer is the best time and the objective at each λ, or "capped" or
//	    "failed". Times are in seconds, and each RESIDUAL is ‖Xβ − y‖ at the optimum.
type peer struct {
	name, driver string
	interpreters []string
	// Its own tolerance is searched from 10^loosest to 10^tightest.
	loosest, tightest float64
	// likesPaths says that it may be faster when led down to λ from λmax.
	likesPaths bool

	version  string
	process  *exec.Cmd
	requests io.WriteCloser
	answers  *bufio.Reader
}

// knownPeers has the usually fastest first, since its time shortens the others' caps.
func knownPeers() []*peer {
	pythons := []string{"/usr/bin/python3", "python3"}
	return []*peer{
		{name: "skglm", driver: "driver.py", interpreters: pythons, loosest: -1, tightest: -9},
		{name: "picasso", driver: "driver.py", interpreters: pythons, loosest: -2, tightest: -11, likesPaths: true},
		{name: "glmnet", driver: "driver.R", interpreters: []string{"Rscript"}, loosest: -6, tightest: -18, likesPaths: true},
	}
}

// peers are those that are installed.
type peers []*peer

// startPeers starts the installed peers, and names them and the others.
func (s *session) startPeers() (running peers, err error) {
	var found, missing []string
	for _, p := range knownPeers() {
		script, err := drivers.ReadFile("peers/" + p.driver)
		if err == nil {
			err = os.WriteFile(filepath.Join(s.workDir, p.driver), script, 0o600)
		}
		if err != nil {
			running.stop()
			return nil, err
		}
		if slices.ContainsFunc(p.interpreters, func(interpreter string) bool { return p.start(s, interpreter) == nil }) {
			running, found = append(running, p), append(found, p.name+" "+p.version)
		} else {
			missing = append(missing, p.name)
		}
	}
	if found != nil {
		s.paragraph("Peers: %s.", strings.Join(found, ", "))
		s.describeRace()
	}
	if missing != nil {
		s.paragraph("Not installed, and left out: %s.", strings.Join(missing, ", "))
	}
	return running, nil
}

func (p *peer) start(s *session, interpreter string) (err error) {
	p.process = exec.CommandContext(s.ctx, interpreter, filepath.Join(s.workDir, p.driver), p.name)
	p.process.Stderr = os.Stderr
	if p.requests, err = p.process.StdinPipe(); err != nil {
		return err
	}
	answers, err := p.process.StdoutPipe()
	if err != nil {
		return err
	}
	if err := p.process.Start(); err != nil {
		return err
	}
	p.answers = bufio.NewReader(answers)
	if p.version, err = p.answer(); err != nil {
		peers{p}.stop()
	}
	return err
}

// stop ends the drivers. One that ended badly has already failed to answer.
func (all peers) stop() {
	for _, p := range all {
		_ = p.requests.Close()
		_ = p.process.Wait()
	}
}

func (all peers) names() (names []string) {
	for _, p := range all {
		names = append(names, p.name)
	}
	return names
}

func (p *peer) answer() (string, error) {
	line, err := p.answers.ReadString('\n')
	if err != nil {
		return "", fmt.Errorf("the driver of %s ended: %w", p.name, err)
	}
	return strings.TrimSpace(line), nil
}

func (p *peer) request(words ...string) (string, error) {
	if _, err := fmt.Fprintln(p.requests, strings.Join(words, "\t")); err != nil {
		return "", fmt.Errorf("the driver of %s ended: %w", p.name, err)
	}
	return p.answer()
}

// load hands a design to every peer.
func (all peers) load(s *session, d data) (err error) {
	if len(all) == 0 {
		return nil
	}
	path := filepath.Join(s.workDir, "design")
	if err := writeFloats(path, nil, d.y, columnsOf(d.x).Data); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.Remove(path)) }()
	for _, p := range all {
		if _, err := p.request("load", path, count(len(d.y))); err != nil {
			return err
		}
	}
	return nil
}

// writeFloats writes a header, and then values as little-endian float64.
func writeFloats(path string, header []byte, values ...[]float64) (err error) {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if _, err := file.Write(header); err != nil {
		return err
	}
	for _, run := range values {
		for chunk := range slices.Chunk(run, 1<<17) {
			if err := binary.Write(file, binary.LittleEndian, chunk); err != nil {
				return err
			}
		}
	}
	return nil
}

// An outcome is what one request for a fit gave.
type outcome struct {
	seconds    float64
	objectives []float64 // nil if it was capped or failed
	capped     bool
}

// fit runs the course at a tolerance of 10^exponent, for at most limit seconds a run.
func (p *peer) fit(c course, exponent, limit float64, repeats int) (outcome, error) {
	words := []string{"fit"}
	for _, x := range slices.Concat([]float64{math.Pow(10, exponent), limit, float64(repeats), repeatBudget.Seconds()}, c.lambdas, c.residuals) {
		words = append(words, strconv.FormatFloat(x, 'g', -1, 64))
	}
	answer, err := p.request(words...)
	if err != nil || answer == "capped" || answer == "failed" {
		return outcome{capped: answer == "capped"}, err
	}
	var numbers []float64
	for word := range strings.SplitSeq(answer, " ") {
		x, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return outcome{}, fmt.Errorf("the driver of %s answered %q", p.name, answer)
		}
		numbers = append(numbers, x)
	}
	return outcome{seconds: numbers[0], objectives: numbers[1:]}, nil
}
