package parquet

import (
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

// maxNesting is several times the depth of Parquet's own records.
const maxNesting = 32

var errNesting = errors.New("its records are nested in a way that Parquet's never are")

// A recordDecoder decodes one record after another in the same memory.
type recordDecoder[T footer | pageHeader] struct {
	record  T
	reader  guardedReader
	decoder *thrift.Decoder
}

// decode returns the Thrift record that starts data, and its length.
func (d *recordDecoder[T]) decode(data []byte) (*T, int, error) {
	r := &d.reader
	if d.decoder == nil {
		r.BytesReader = new(thrift.CompactProtocol).NewReaderFromBytes(nil)
		d.decoder = thrift.NewDecoder(r)
	}
	var blank T
	d.record, r.size, r.pending = blank, len(data), r.pending[:0]
	r.ResetBytes(data)
	err := d.decoder.Decode(&d.record)
	return &d.record, r.BytesRead(), err
}

// A guardedReader keeps the decoder from allocating a list that the data cannot
// hold, and from recursing until the stack overflows.
type guardedReader struct {
	thrift.BytesReader
	size    int
	pending []int32 // at each depth, the records that have yet to end
}

func (r *guardedReader) enter(records int32) error {
	r.pending = append(r.pending, records)
	if len(r.pending) > maxNesting {
		return errNesting
	}
	return nil
}

func (r *guardedReader) ReadField() (thrift.Field, error) {
	field, err := r.BytesReader.ReadField()
	switch last := len(r.pending) - 1; {
	case err != nil:
	case field.Type == thrift.STRUCT:
		err = r.enter(1)
	case field.Type == thrift.SET || field.Type == thrift.MAP:
		err = errNesting
	case field.Type == thrift.STOP && last >= 0:
		r.pending[last]--
		if r.pending[last] == 0 {
			r.pending = r.pending[:last]
		}
	}
	return field, err
}

func (r *guardedReader) ReadList() (thrift.List, error) {
	list, err := r.BytesReader.ReadList()
	switch {
	case err != nil || list.Size == 0:
	case int(list.Size) > r.size-r.BytesRead():
		err = io.ErrUnexpectedEOF
	case list.Type == thrift.STRUCT:
		err = r.enter(list.Size)
	case list.Type == thrift.LIST || list.Type == thrift.SET || list.Type == thrift.MAP:
		err = errNesting
	}
	return list, err
}

// Discard keeps the fast way of skipping a string, which the embedded interface hides.
func (r *guardedReader) Discard(n int) (int, error) {
	return r.BytesReader.(interface{ Discard(int) (int, error) }).Discard(n)
}
