package parquet

import (
	"encoding/binary"
	"fmt"

	meta "github.com/parquet-go/parquet-go/format"
)

var errValues = damaged("the values of a page do not agree with its header")

func unsupported(encoding meta.Encoding) error {
	return fmt.Errorf("the encoding %v (number %d) is not supported here: save the file with the writer's defaults", encoding, int(encoding))
}

// values lie one after another, whatever their encoding was.
type values struct {
	count int
	data  []byte
	width int     // of each, or 0
	ends  []int32 // if it is 0, value k is data[ends[k]:ends[k+1]]

	buffer            []byte // holds data, unless the page does
	prefixes, lengths []int32
	words             []int64
}

func (v *values) at(k int) []byte {
	if v.width > 0 {
		return v.data[k*v.width:][:v.width]
	}
	return v.data[v.ends[k]:v.ends[k+1]]
}

// decode reads count values. It asks claim before it takes more memory than data does.
func (v *values) decode(f *field, encoding meta.Encoding, data []byte, count int, claim func(bytes int64) error) (err error) {
	v.count, v.width = count, f.width
	isBytes := f.physical == meta.ByteArray || f.physical == meta.FixedLenByteArray
	switch {
	case count < 0:
		return errValues
	case count == 0:
		return nil
	case encoding == meta.Plain && f.physical == meta.Boolean:
		err = v.decodePackedBooleans(data)
	case encoding == meta.Plain && f.width == 0:
		err = v.decodeCounted(data)
	case encoding == meta.Plain:
		v.data = data
		if len(data)/f.width < count {
			return errValues
		}
		return nil
	case encoding == meta.RLE && f.physical == meta.Boolean:
		data, _, err = cutCounted(data)
		if err == nil {
			v.buffer, err = decodeBits(v.buffer, data, count)
		}
	case encoding == meta.ByteStreamSplit && f.width > 0 && f.physical != meta.Boolean:
		err = v.decodeStreams(data)
	case encoding == meta.DeltaBinaryPacked && (f.physical == meta.Int32 || f.physical == meta.Int64):
		err = v.decodeDeltaIntegers(data)
	case (encoding == meta.DeltaLengthByteArray || encoding == meta.DeltaByteArray) && isBytes:
		err = v.decodeDeltaStrings(data, encoding == meta.DeltaByteArray, claim)
	default:
		return unsupported(encoding)
	}
	v.data = v.buffer
	return err
}

func (v *values) decodePackedBooleans(data []byte) error {
	if (v.count-1)/8 >= len(data) {
		return errValues
	}
	v.buffer = resize(v.buffer, v.count)
	for k := range v.buffer {
		v.buffer[k] = data[k/8] >> (k % 8) & 1
	}
	return nil
}

// cutCounted cuts off bytes that follow their own count.
func cutCounted(data []byte) (counted, rest []byte, err error) {
	if len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4) {
		return nil, nil, errValues
	}
	end := 4 + binary.LittleEndian.Uint32(data)
	return data[4:end], data[end:], nil
}

func (v *values) decodeCounted(data []byte) (err error) {
	v.buffer = resize(v.buffer, len(data))[:0]
	v.ends = append(v.ends[:0], 0)
	for range v.count {
		var value []byte
		value, data, err = cutCounted(data)
		if err != nil {
			return err
		}
		v.buffer = append(v.buffer, value...)
		v.ends = append(v.ends, int32(len(v.buffer)))
	}
	return nil
}

// decodeStreams reads the first bytes of all values, then the second bytes, and so on.
func (v *values) decodeStreams(data []byte) error {
	if int64(len(data)) != int64(v.count)*int64(v.width) {
		return errValues
	}
	v.buffer = resize(v.buffer, len(data))
	for stream := range v.width {
		for k, b := range data[stream*v.count:][:v.count] {
			v.buffer[k*v.width+stream] = b
		}
	}
	return nil
}

// decodeDeltaIntegers takes integers of 4 bytes as the low halves of 8. That is
// right, since differences wrap around.
func (v *values) decodeDeltaIntegers(data []byte) (err error) {
	v.words, err = decodeDeltaWords(v.words, data, v.count)
	if err != nil {
		return err
	}
	v.buffer = resize(v.buffer, v.width*v.count+4)
	for k, word := range v.words {
		binary.LittleEndian.PutUint64(v.buffer[v.width*k:], uint64(word))
	}
	return nil
}

// decodeDeltaStrings reads the lengths of all strings, and then their bytes.
// With prefixes, each string starts with so many bytes of the one before.
func (v *values) decodeDeltaStrings(data []byte, withPrefixes bool, claim func(bytes int64) error) (err error) {
	if withPrefixes {
		v.prefixes, data, err = decodeDeltaLengths(v.prefixes, data, v.count)
		if err != nil {
			return err
		}
	} else {
		v.prefixes = resize(v.prefixes, v.count)
		clear(v.prefixes)
	}
	v.lengths, data, err = decodeDeltaLengths(v.lengths, data, v.count)
	if err != nil {
		return err
	}
	var shared, own, previous int64
	for k := range v.count {
		prefix, length := int64(v.prefixes[k]), int64(v.lengths[k])
		if prefix < 0 || length < 0 || prefix > previous || v.width > 0 && prefix+length != int64(v.width) {
			return errValues
		}
		shared, own, previous = shared+prefix, own+length, prefix+length
		if own > int64(len(data)) {
			return errValues
		}
	}
	if err := claim(shared + own); err != nil {
		return err
	}
	v.buffer = resize(v.buffer, int(shared+own))[:0]
	v.ends = append(v.ends[:0], 0)
	for k, length := range v.lengths {
		before := v.buffer[v.ends[max(k-1, 0)]:]
		v.buffer = append(append(v.buffer, before[:v.prefixes[k]]...), data[:length]...)
		v.ends = append(v.ends, int32(len(v.buffer)))
		data = data[length:]
	}
	return nil
}
