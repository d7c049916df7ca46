// Package peers runs other solvers, each in its own language, on the problems of the tables.
package peers

import (
	"bufio"
	"embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/linalg"
)

//go:embed *.py *.R
var drivers embed.FS

// A peer is another solver, behind a driver that stays running so that it compiles
// and loads once. The driver prints the peer's version, or exits if it is not
// installed. Then it answers each line of words between tabs with one line:
//
//	load FILE
//	    FILE is from [WriteDesign].
//	fit TOLERANCE CAP REPEATS BUDGET LAMBDA… RESIDUAL…
//	    The answer is the best time and the objective at each λ, or "capped" or
//	    "failed". Times are in seconds, and each RESIDUAL is ‖Xβ − y‖ at the optimum.
//	path FILE CAP REPEATS BUDGET, and the same with cv
//	    The answer is the best time, or "capped" or "failed". FILE gets the level and
//	    then the coefficients of each point, as little-endian float64.
//	PENALTY FILE CAP REPEATS BUDGET
//	    The same for cross-validation with another penalty, but FILE need not be written.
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

// pythons lists the interpreters to try. Peers may need environments of their own.
func pythons() []string {
	return append(filepath.SplitList(os.Getenv("SQRTREG_PYTHONS")), "/usr/bin/python3", "python3")
}

// knownPeers has the usually fastest first, since its time shortens the others' caps.
func knownPeers() []*peer {
	return []*peer{
		{name: "skglm", driver: "driver.py", interpreters: pythons(), loosest: -1, tightest: -9},
		{name: "picasso", driver: "driver.py", interpreters: pythons(), loosest: -2, tightest: -11, likesPaths: true},
		{name: "glmnet", driver: "driver.R", interpreters: []string{"Rscript"}, loosest: -6, tightest: -18, likesPaths: true},
	}
}

// A Field is the peers that are installed, and the rules of their race.
type Field struct {
	measure.Timer
	WorkDir string
	Cap     time.Duration // for one run
	running []*peer
}

// Start starts the installed peers, and names them and the others.
func (f *Field) Start(page cell.Page) error {
	var found, missing []string
	for _, p := range knownPeers() {
		switch err := f.enter(p); {
		case err == nil:
			found = append(found, p.name+" "+p.version)
		case errors.Is(err, ErrUnavailable):
			missing = append(missing, p.name)
		default:
			f.Stop()
			return err
		}
	}
	if found != nil {
		page.Paragraph("Peers: %s.", strings.Join(found, ", "))
		f.describeRace(page)
	}
	if missing != nil {
		page.Paragraph("Not installed, and left out: %s.", strings.Join(missing, ", "))
	}
	return nil
}

// enter starts a peer's driver under the first interpreter that has the peer.
func (f *Field) enter(p *peer) error {
	folder := filepath.Join(f.WorkDir, "drivers")
	if err := os.CopyFS(folder, drivers); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	for _, interpreter := range p.interpreters {
		if p.start(exec.CommandContext(f.Ctx, interpreter, filepath.Join(folder, p.driver), p.name)) == nil {
			f.running = append(f.running, p)
			return nil
		}
	}
	return ErrUnavailable
}

func (p *peer) start(process *exec.Cmd) (err error) {
	p.process = process
	p.process.Stderr = os.Stderr
	p.requests, err = p.process.StdinPipe()
	if err != nil {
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
	p.version, err = p.answer()
	if err != nil {
		p.stop()
	}
	return err
}

// stop ends the driver. One that ended badly has already failed to answer.
func (p *peer) stop() {
	_ = p.requests.Close()
	_ = p.process.Wait()
}

// Stop ends every driver.
func (f *Field) Stop() {
	for _, p := range f.running {
		p.stop()
	}
}

// Names lists the peers that run.
func (f *Field) Names() (names []string) {
	for _, p := range f.running {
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

// Load hands a design to every peer.
func (f *Field) Load(d instance.Data) error { return f.load(d.X, d.Y, f.running...) }

func (f *Field) load(x mat.Matrix, y []float64, to ...*peer) (err error) {
	path := filepath.Join(f.WorkDir, "design")
	if err := WriteDesign(path, x, y); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.Remove(path)) }()
	for _, p := range to {
		if _, err := p.request("load", path); err != nil {
			return err
		}
	}
	return nil
}

// WriteDesign writes little-endian float64: the numbers of rows, of columns and of
// sparse entries; y; and then the columns of a column-major X, or the column starts,
// row indices and values of a sparse one.
func WriteDesign(path string, x mat.Matrix, y []float64) error {
	rows, cols := x.Dims()
	sizes := []float64{float64(rows), float64(cols), 0}
	if dense, ok := x.(*linalg.Dense); ok {
		return WriteFloats(path, nil, sizes, y, measure.ColumnsOf(dense).Data)
	}
	starts, indices, values := x.(*linalg.Sparse).Raw()
	sizes[2] = float64(len(values))
	return WriteFloats(path, nil, sizes, y, asFloats(starts), asFloats(indices), values)
}

func asFloats[T int | int32](whole []T) (values []float64) {
	for _, n := range whole {
		values = append(values, float64(n))
	}
	return values
}

// WriteFloats writes a header, and then values as little-endian float64.
func WriteFloats(path string, header []byte, values ...[]float64) (err error) {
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
func (p *peer) fit(c Course, exponent, limit float64, repeats int) (outcome, error) {
	words := []string{"fit"}
	for _, x := range slices.Concat([]float64{math.Pow(10, exponent), limit, float64(repeats), measure.RepeatBudget.Seconds()}, c.lambdas, c.residuals) {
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
