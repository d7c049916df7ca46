package parquet

import (
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	meta "github.com/parquet-go/parquet-go/format"
)

// maxNesting is several times the depth of Parquet's own records.
const maxNesting = 32

var errNesting = errors.New("its records are nested in a way that Parquet's never are")

// decodeRecord decodes the Thrift record that starts data, and returns its length.
func decodeRecord[T footer | meta.PageHeader](data []byte, record *T) (int, error) {
	var protocol thrift.CompactProtocol
	r := &guardedReader{BytesReader: protocol.NewReaderFromBytes(data), size: len(data)}
	err := thrift.NewDecoder(r).Decode(record)
	return r.BytesRead(), err
}

// A guardedReader keeps the decoder from allocating a list that the data cannot
// hold, and from recursing until the stack overflows.
type guardedReader struct {
	thrift.BytesReader
	size    int
	pending []int32 // at each depth, the records that have yet to end
}

func (r *guardedReader) enter(records int32) error {
	if r.pending = append(r.pending, records); len(r.pending) > maxNesting {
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
		if r.pending[last]--; r.pending[last] == 0 {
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
