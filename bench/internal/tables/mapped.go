package tables

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/bench/internal/peers"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

var orderNames = map[linalg.Order]string{linalg.ColMajor: "column-major", linalg.RowMajor: "row-major"}

func mappedTable(s *Session) error {
	shape := synth.AR{Rows: 2000, Cols: s.Scaled(250_000), Rho: 0.5, Nonzeros: 30, Noise: 1}
	s.Paragraph("An .npy file of %d × %d with %d true columns, through dataset.Map and Fit's defaults. "+
		"The file has just been written, so it is read from the page cache.", shape.Rows, shape.Cols, shape.Nonzeros)
	s.Header("order", "file", "selected", "gap", "passes", "time in memory", "time mapped", "peak Go heap", "same columns", "largest difference")
	for _, shape.Order = range [...]linalg.Order{linalg.ColMajor, linalg.RowMajor} {
		if err := s.mappedRow(shape); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) mappedRow(shape synth.AR) (err error) {
	path := filepath.Join(s.WorkDir, "mapped.npy")
	inMemory, y, err := s.fitAndSave(shape, path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.Remove(path)) }()
	debug.FreeOSMemory()
	file, err := dataset.Map(s.Ctx, path, dataset.Options{NoResponse: true})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	mapped, err := s.TimeFit(file.X, y, nil)
	if err != nil {
		return err
	}
	heap := s.HeapOfFit(file.X, y, nil)
	same := slices.EqualFunc(mapped.Coefficients, inMemory.Coefficients, func(a, b sqrtreg.Coefficient) bool { return a.Index == b.Index })
	difference := max(floats.Distance(mapped.Beta(), inMemory.Beta(), math.Inf(1)), math.Abs(mapped.Intercept-inMemory.Intercept))
	s.Row(orderNames[shape.Order], cell.Megabytes(8*float64(shape.Rows)*float64(shape.Cols)), cell.Count(len(mapped.Coefficients)), mapped.Accuracy(),
		cell.Figure(mapped.Passes), inMemory.Time(), mapped.Time(), cell.Megabytes(heap), cell.YesNo(same), cell.Small(difference))
	return nil
}

// fitAndSave draws a problem and fits it, and keeps its matrix only as a file.
func (s *Session) fitAndSave(shape synth.AR, path string) (measure.Fit, []float64, error) {
	d, err := instance.Dense(shape.Draw(instance.Seed))
	if err != nil {
		return measure.Fit{}, nil, err
	}
	f, err := s.TimeFit(d.X, d.Y, nil)
	if err != nil {
		return measure.Fit{}, nil, err
	}
	_, values := d.X.Raw()
	return f, d.Y, peers.WriteFloats(path, npyHeader(shape), values)
}

// npyHeader is that of format 1.0, padded so that the data are aligned.
func npyHeader(shape synth.AR) []byte {
	const magic, length = "\x93NUMPY\x01\x00", 128 - 10
	fortran := "False"
	if shape.Order == linalg.ColMajor {
		fortran = "True"
	}
	fields := fmt.Sprintf("{'descr': '<f8', 'fortran_order': %s, 'shape': (%d, %d), }", fortran, shape.Rows, shape.Cols)
	return fmt.Appendf(binary.LittleEndian.AppendUint16([]byte(magic), length), "%-*s\n", length-1, fields)
}
