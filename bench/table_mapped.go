package main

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
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

var orderNames = map[linalg.Order]string{linalg.ColMajor: "column-major", linalg.RowMajor: "row-major"}

func mappedTable(s *session) error {
	shape := synth.AR{Rows: 2000, Cols: s.scaled(250_000), Rho: 0.5, Nonzeros: 30, Noise: 1}
	s.paragraph("An .npy file of %d × %d with %d true columns, through dataset.Map and Fit's defaults. "+
		"The file has just been written, so it is read from the page cache.", shape.Rows, shape.Cols, shape.Nonzeros)
	s.header("order", "file", "selected", "gap", "passes", "time in memory", "time mapped", "peak Go heap", "same columns", "largest difference")
	for _, shape.Order = range [...]linalg.Order{linalg.ColMajor, linalg.RowMajor} {
		if err := s.mappedRow(shape); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) mappedRow(shape synth.AR) (err error) {
	path := filepath.Join(s.workDir, "mapped.npy")
	inMemory, y, err := s.fitAndSave(shape, path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.Remove(path)) }()
	debug.FreeOSMemory()
	file, err := dataset.Map(s.ctx, path, dataset.Options{NoResponse: true})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	mapped, err := s.timeFit(file.X, y, nil)
	if err != nil {
		return err
	}
	heap := s.heapOfFit(file.X, y, nil)
	same := slices.EqualFunc(mapped.Coefficients, inMemory.Coefficients, func(a, b sqrtreg.Coefficient) bool { return a.Index == b.Index })
	difference := max(floats.Distance(mapped.Beta(), inMemory.Beta(), math.Inf(1)), math.Abs(mapped.Intercept-inMemory.Intercept))
	s.row(orderNames[shape.Order], megabytes(8*float64(shape.Rows)*float64(shape.Cols)), count(len(mapped.Coefficients)), mapped.accuracy(),
		figure(mapped.Passes), inMemory.time(), mapped.time(), megabytes(heap), yesNo(same), small(difference))
	return nil
}

// fitAndSave draws a problem and fits it, and keeps its matrix only as a file.
func (s *session) fitAndSave(shape synth.AR, path string) (fit, []float64, error) {
	d, err := dense(shape.Draw(seed))
	if err != nil {
		return fit{}, nil, err
	}
	f, err := s.timeFit(d.x, d.y, nil)
	if err != nil {
		return fit{}, nil, err
	}
	_, values := d.x.Raw()
	return f, d.y, writeFloats(path, npyHeader(shape), values)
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
